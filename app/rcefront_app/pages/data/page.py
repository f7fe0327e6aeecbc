"""The Your data page: a real invasion set against the models."""

from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import parse_qsl, urlencode

from rcefront_core import FrontFit, RcefrontError
from rcefront_core.common.fields import Words, by_key, read_choice
from rcefront_core.field_data.choices import Choices
from rcefront_core.field_data.comparison import SYMBOLS, UNKNOWNS, Organism, read_known
from rcefront_core.field_data.preview import Preview, fits_csv, preview, warm_up

from ...content.examples import EXAMPLES, organisms
from ...content.markup import tag
from ...plots.field_data import SLOTS
from ...plots.screen import pack
from ...runtime.background import as_job
from ...runtime.faults import explained
from ...runtime.offload import READERS
from ...session.context import Context
from ...session.keeping import Found, Record
from ...widgets.component import Box, Text
from ...widgets.form import Form, control
from ...widgets.upload import Upload
from ..page import Page
from . import forms, report
from .forms import COMPARING, READING


class DataPage(Page):
    """The page that reads a user's table, fits its front, and compares the speed with the models."""

    key, title = "data", "Your data"
    link_fields = by_key(Words("", key="data", label="Your data's settings"))

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.source = Form(self._on_source, "sidebar", forms.source_controls())
        self.models = Form(self._on_model, "fields", forms.model_controls())
        buttons = [
            control("button", "simulate", "Open this simulation in Explore", icon="play", primary=True),
            control("button", "save", "Points and residuals (CSV)", icon="download"),
        ]
        self.buttons = Form(self._on_button, "toolbar", buttons)
        self.fits, self.verdicts, self.table = (Text(kind="prose") for _ in range(3))
        self.heading = Text(self._on_source, "prose")
        self.plots = context.plots(None, "panels low", [*SLOTS, *report.ANSWER_SLOTS], private=True)
        invitation = tag("h2", "Against the models") + tag(
            "p", "Give r and two of D, u and τ, in the table's own units.", kind="quiet"
        )
        content = (
            self.heading,
            self.plots,
            self.fits,
            Text(kind="prose", html=invitation),
            self.models,
            self.verdicts,
            self.buttons,
            self.table,
        )
        self.layout = Box("with-sidebar menu-first", self.source, Box("sheet", *content))
        # What the visitor has set; the rest is guessed.
        self._form: dict[str, str] = {}
        self._file: tuple[str, bytes] = ("", b"")
        self._seen = Preview(Choices())
        # The visitor's own table without its content, and its place in the browser's storage.
        self._own: tuple[Upload, Record] | None = None
        self._has_begun = False

    @property
    def link_caveat(self) -> str:
        return "A link cannot hold your own table. To share it, send its file." if self._own else ""

    def enter(self) -> None:
        if not self._has_begun:
            self._has_begun = True
            linked = {
                key: value
                for key, value in parse_qsl(self.context.address.options["data"])
                if key in ("example", *READING, *COMPARING)
            }
            if self.context.storage.id_for(self.key) and not linked.get("example"):
                self.heading.html = tag("p", "Opening your table…", kind="quiet")
                self.context.storage.fetch(self.key, partial(self._resume, linked), self._go_on_without)
            else:
                self._choose_example(linked.get("example", ""), linked)
            # Starts the reading process while the visitor looks for a file.
            self.context.work.offload("warm reader", READERS, lambda _: None, warm_up)

    def _resume(self, linked: dict[str, str], found: Found) -> None:
        kept = {key: text[: Words.LONGEST] for key, text in found.details.items() if key in (*READING, *COMPARING)}
        self._form = kept | linked
        self._take(found.upload, found.record)
        self._read()

    def _go_on_without(self, reason: str) -> None:
        self._choose_example("", {})
        self.context.shell.notify(f"The table that this link names was left out, and an example is shown. {reason}")

    def _take(self, upload: Upload, record: Record) -> None:
        self._file = upload.name or "Table", bytes(upload.content)
        self._own = replace(upload, content=bytearray()), record

    def _keep(self) -> None:
        if self._own:
            self.context.storage.keep(self.key, self._own[1], self._file[0], self._own[0], self._form)

    def _choose_example(self, key: str, changes: dict[str, str]) -> None:
        self._own = None
        self.context.storage.name(self.key, "")
        key = key if key in EXAMPLES else next(iter(EXAMPLES))
        self._form = {**EXAMPLES[key].form, **changes, "example": key}
        self._file = EXAMPLES[key].title, EXAMPLES[key].content()
        self._read()

    def _on_source(self, name: str, value: Any) -> None:
        if isinstance(value, Upload):
            # The example's r and D are not the visitor's; their own are kept.
            self._form = {
                key: text for key, text in self._form.items() if key in COMPARING and not self._form.get("example")
            }
            # A table that is being typed comes again with each pause.
            is_retyped = name == "paste" and self._own and self._own[0].name == value.name
            self._take(value, self._own[1] if self._own and is_retyped else Record())
        elif name == "example":
            if value:
                self._choose_example(str(value), {})
            return
        elif name in READING:
            # With nothing ticked, nothing is guessed either.
            form = {**self._form, name: Words("", key=name, label=name).read(value) or "none" * (name == "group")}
            # Other columns call for other guesses.
            for stale in {"sheet": {*READING} - {"sheet"}, "time": ("start", "end")}.get(name, ()):
                form.pop(stale, None)
            if name == "time":
                form["positions"] = "\n".join(each for each in form.get("positions", "").split("\n") if each != value)
            forms.choices_of(form)
            self._form = form
        self._read()

    def _read(self) -> None:
        self._keep()
        self.heading.html = tag("h2", self._file[0]) + tag("p", "Reading…", kind="quiet")
        try:
            choices = forms.choices_of(self._form)
        except RcefrontError as fault:
            self._fail(fault)
            return
        if self._form.get("example"):
            self.context.work.run("table", [as_job(preview, self._file[1], choices)], lambda _, seen: self._show(seen))
        else:
            self.context.work.offload(
                "table", READERS, self._show, preview, self._file[1], choices, on_error=self._fail
            )

    def _fail(self, error: Exception) -> None:
        self._show(Preview(Choices(), fault=explained(error)))

    def _show(self, seen: Preview) -> None:
        self._seen, example = seen, self._form.get("example", "")
        remark = (
            tag("p", seen.fault, kind="warning")
            if seen.fault
            else tag("p", EXAMPLES[example].credit, kind="quiet")
            if example
            else ""
        )
        self.heading.html = tag("h2", self._file[0]) + remark + report.reading_html(seen)
        self.source.update(example={"value": example}, **forms.source_states(seen))
        choice = forms.CONTROL_OF.get(seen.fault_choice, seen.fault_choice)
        self.source.show_error(choice, "Please choose." if choice in READING else "")
        self.fits.html, self.table.html = report.fits_html(seen), report.preview_html(seen)
        self.buttons.update(save={"disabled": seen.fits is None})
        self._draw()
        self._compare()

    def _draw(self) -> None:
        seen, front = self._seen, self._front()
        job = as_job(lambda: pack(report.drawings(seen, front), alone=True))
        self.context.work.run("table plots", [job], lambda _, packet: self.plots.draw(packet))

    def _on_model(self, name: str, value: Any) -> None:
        text = str(value)[:400]
        if name == "organism" and text in organisms():
            self._form.update(organisms()[text][0])
        elif name in SYMBOLS:
            read_known({name: text})
            self._form["organism"] = ""
        self._form[name] = text
        self._keep()
        if name == "front":
            self._draw()
        self._compare()

    def _front(self) -> FrontFit | None:
        fronts = self._seen.fits.fronts if self._seen.fits else []
        return next((front for front in fronts if front.name == self._form.get("front")), fronts[0] if fronts else None)

    def _known(self) -> dict[str, float]:
        return read_known({name: self._form.get(name) for name in SYMBOLS})

    def _compare(self) -> None:
        form, front = self._form, self._front()
        names = [[each.name] * 2 for each in self._seen.fits.fronts] if self._seen.fits else []
        self.models.update(
            **{name: {"value": form.get(name, "none" if name == "unknown" else "")} for name in COMPARING}
        )
        self.models.update(front={"options": names, "value": front.name if front else "", "disabled": not names})
        # Nothing of an upload, not even a column's name, goes into the address.
        defaults = EXAMPLES[form["example"]].form if form.get("example") else None
        shared = {
            key: text
            for key, text in form.items()
            if (text != defaults.get(key, "") if defaults else key in (*SYMBOLS, "unknown"))
        }
        self.context.set_option("data", urlencode(shared))

        def verdicts() -> str:
            try:
                unknown = read_choice("unknown", form.get("unknown", "none"), dict.fromkeys(("none", *UNKNOWNS)))
                return report.models_html(self._known(), front, unknown, form.get("organism", ""))
            except RcefrontError as fault:
                return tag("p", str(fault), kind="warning")

        self.context.work.run("verdicts", [as_job(verdicts)], lambda _, html: setattr(self.verdicts, "html", html))

    def _on_button(self, name: str, _: object) -> None:
        if name == "save":
            self.context.export("rcefront-fit.csv", fits_csv, self._file[1], forms.choices_of(self._form))
            return
        animal = Organism.of(self._known())
        self.context.explore(animal.simulation())
        if animal.u is None:
            self.context.shell.notify(
                "With only r and D known, this simulation is set near the diffusive limit, at rτ = 0.01."
            )

    def close(self) -> None:
        self._file = ("", b"")
