// The browser's own storage. A record has a small label and, apart from it, a content, so that listing the records
// reads no content.

/** @import {RecordLabel} from "./types.js" */

export class RecordStore {
  static MOST_RECORDS = 40
  static MOST_BYTES = 200e6
  static DAYS = 30
  static OPENING_MS = 8000

  constructor() {
    // Two dashboards behind one proxy keep their records apart.
    this.name = `rcefront:${location.pathname}`
  }

  /** Whether the visitor has asked that nothing be kept. */
  get declined() {
    try {
      return localStorage.getItem(this.name) === "declined"
    } catch {
      return false
    }
  }

  set declined(declined) {
    if (declined) localStorage.setItem(this.name, "declined")
    else localStorage.removeItem(this.name)
  }

  /** @returns {Promise<IDBDatabase>} */
  open() {
    return new Promise((resolve, reject) => {
      const request = indexedDB.open(this.name, 1)
      request.onupgradeneeded = () => {
        request.result.createObjectStore("labels", {keyPath: "id"})
        request.result.createObjectStore("contents")
      }
      request.onsuccess = () => resolve(request.result)
      request.onerror = () => reject(request.error)
      setTimeout(reject, RecordStore.OPENING_MS, new Error("The storage does not answer."))
    })
  }

  /**
   * Runs `work` on the two stores as one transaction, and returns the result of the request that it returns.
   * @template Result
   * @param {IDBTransactionMode} mode
   * @param {(labels: IDBObjectStore, contents: IDBObjectStore) => IDBRequest<Result> | void} work
   * @returns {Promise<Result>}
   */
  async transact(mode, work) {
    const database = await this.open()
    return new Promise((resolve, reject) => {
      const transaction = database.transaction(["labels", "contents"], mode)
      transaction.onabort = () => reject(transaction.error)
      try {
        const request = work(transaction.objectStore("labels"), transaction.objectStore("contents"))
        transaction.oncomplete = () => resolve(/** @type {Result} */ (request?.result))
      } catch (error) {
        transaction.abort()
        reject(error)
      }
    }).finally(() => database.close())
  }

  /**
   * Returns all labels, the newest first, and last those that a later record has replaced.
   * @returns {Promise<RecordLabel[]>}
   */
  async labels() {
    const labels = await this.transact("readonly", (labels) => labels.getAll())
    return labels.sort((a, b) => Number(a.replaced ?? false) - Number(b.replaced ?? false) || b.saved - a.saved)
  }

  /**
   * @param {string} id
   * @returns {Promise<ArrayBuffer>}
   */
  content(id) {
    return this.transact("readonly", (_, contents) => contents.get(id))
  }

  /**
   * Stores a record. Without a content, it keeps the one that it has. A replaced record stays, for another tab may show
   * it.
   * @param {RecordLabel} label
   * @param {ArrayBuffer | null} content
   * @param {RecordLabel} [replaced]
   */
  write(label, content, replaced) {
    return this.transact("readwrite", (labels, contents) => {
      if (content) contents.put(content, label.id)
      labels.put(label)
      if (replaced) labels.put({...replaced, replaced: true})
    })
  }

  /** @param {string[]} ids */
  remove(ids) {
    return this.transact("readwrite", (...stores) => ids.forEach((id) => stores.forEach((store) => store.delete(id))))
  }

  clear() {
    return this.transact("readwrite", (...stores) => stores.forEach((store) => store.clear()))
  }

  /** Removes what is past the limits, and returns the labels that are left. */
  async prune() {
    const labels = await this.labels(), oldest = Date.now() - RecordStore.DAYS * 86_400_000
    let bytes = 0
    const staying = labels.filter(({size, saved}, place) =>
      (bytes += size) <= RecordStore.MOST_BYTES && place < RecordStore.MOST_RECORDS && saved > oldest)
    if (staying.length < labels.length) await this.remove(labels.filter((label) => !staying.includes(label)).map(({id}) => id))
    return staying
  }
}
