// The browser's end of session/keeping.py: stores what the server asks it to, and sends it back after a reload.

class Keeper {
  static HELD_FILES = 8
  static MOST_UPLOAD_BYTES = 20e6

  // `onChange` is called when `labels` or `usable` may have changed.
  constructor(send, onChange) {
    Object.assign(this, {send, onChange, store: new RecordStore(), labels: [], usable: true, asked: new Set(), queue: Promise.resolve()})
    // The latest uploads by their tickets, so that the server need not send one back to have it kept.
    this.files = new Map()
    document.addEventListener("rcefront:upload", ({detail}) => this.hold(detail.ticket, detail.file))
    this.refresh()
  }

  hold(ticket, file) {
    this.files.set(ticket, file)
    if (this.files.size > Keeper.HELD_FILES) this.files.delete(this.files.keys().next().value)
  }

  // One thing at a time, so that a later version of a record is never overwritten by an earlier one.
  enqueue(work = () => {}) {
    const list = async () => Object.assign(this, {labels: await this.store.prune(), usable: true})
    this.queue = this.queue.then(work).then(list).catch(() => { this.usable = false }).then(() => this.onChange())
    return this.queue
  }

  refresh() {
    return this.enqueue()
  }

  keep({number, ...record}) {
    return this.enqueue(async () => {
      const outcome = this.store.declined ? "declined" : await this.write(record).then(() => "kept", () => "failed")
      this.send("kept", {number, outcome})
    })
  }

  async write({text, replaces, ifDetailsHold, ...label}) {
    const labels = await this.store.labels(), old = labels.find(({id}) => id === label.id)
    const isStored = text === undefined && old?.ticket === label.ticket
    const content = isStored ? null : await (text === undefined ? this.files.get(label.ticket) : new Blob([text])).arrayBuffer()
    const dated = {...label, size: content?.byteLength ?? old.size, saved: Date.now()}
    const predecessor = old ? null : labels.find(({id, details}) => id === replaces && details.includes(ifDetailsHold))
    const write = () => this.store.write(dated, content, predecessor)
    // When the storage is full, only records that others have replaced make way.
    await write().catch(() => this.store.remove(labels.filter(({replaced}) => replaced).map(({id}) => id)).then(write))
  }

  fetch(ids) {
    for (const id of ids.filter((each) => !this.asked.has(each))) {
      this.asked.add(id)
      this.enqueue(() => this.sendBack(id).catch(() => this.send("found", {ticket: id, missing: true})))
    }
  }

  async sendBack(id) {
    const {title, details} = (await this.store.prune()).find((label) => label.id === id)
    const file = new File([await this.store.content(id)], title)
    this.hold(id, file)
    await sendPieces(file, id, Keeper.MOST_UPLOAD_BYTES, (piece) => this.send("found", piece))
    this.send("found", {ticket: id, data: "", details: String(details)})
  }

  // One record with those that it has replaced, or without an id all of them.
  forget(id = null) {
    return this.enqueue(async () => {
      const labels = await this.store.labels(), {page, title} = labels.find((label) => label.id === id) ?? {}
      const versions = labels.filter((label) => label.id === id || (label.replaced && label.page === page && label.title === title))
      await (id ? this.store.remove(versions.map((label) => label.id)) : this.store.clear())
      this.send("forgotten", id)
    })
  }
}
