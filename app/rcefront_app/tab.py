"""One browser tab: its address and its pages."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from bokeh.document import Document

from rcefront_core import Parameters, RcefrontError

from .address import OPTIONS, PAGES, Address
from .connection import Connection
from .content.library import library
from .exports.pictures import picture
from .faults import explained
from .offload import EXPORTS
from .pages import Page, build_page
from .widgets.component import Listener
from .widgets.plots import Plots
from .widgets.shell import Shell


class Tab:
    def __init__(self, document: Document, query: list[tuple[str, str]]) -> None:
        self.library = library()
        self.address, faults = Address.parse(query, self.library.presets["top-speed"].parameters)
        self.opened_on = self.address.options["page"]
        self._linked_time = self.address.options["at"]
        self.shell = Shell(self.guarded(self._on_message), links=list(PAGES.items()))
        connection = Connection(document, self.shell, self.guarded, self._close)
        self.work, self.post, self.later = connection.work, connection.post, connection.later
        self._pages: dict[str, Page] = {}
        self._shown: Page | None = None
        if faults:
            self.shell.notify("Part of this link was left out. " + " ".join(faults))
        self._open(self.address.options["page"])

    def page(self, name: str) -> Any:
        """Pages are built on their first visit."""
        if name not in self._pages:
            self._pages[name] = build_page(name, self)
        return self._pages[name]

    def set_option(self, key: str, given: object) -> None:
        self.address.options[key] = OPTIONS[key].read(given)
        if key == "page":
            self._open(self.address.options["page"])
        self._publish()

    def set_parameters(self, parameters: Parameters) -> None:
        self.address.parameters = parameters
        self._publish()

    def take_linked_time(self) -> float | None:
        """The time at which the link had its run paused; only the first run shown goes there."""
        time, self._linked_time = self._linked_time, None
        return time

    def explore(self, parameters: Parameters) -> None:
        self._linked_time = None
        self.address.options["aside"] = ""
        self.set_parameters(parameters)
        self.set_option("at", None)
        self.set_option("page", "explore")

    def plots(self, listener: Listener | None, kind: str, slots: Sequence[str]) -> Plots:
        """Plots that can be saved, each as its visitor has zoomed it."""

        def receive(name: str, value: Any) -> None:
            if name == "save":
                drawing, kind = plots.requested(value)
                self.export(
                    f"rcefront-{re.sub(r'[^a-z0-9]+', '-', drawing.title.lower()).strip('-')}.{kind}",
                    picture,
                    drawing,
                    kind,
                )
            elif listener:
                listener(name, value)

        plots = Plots(self.guarded(receive), kind, slots)
        return plots

    def export(self, name: str, function: Callable[..., bytes], *arguments: object) -> None:
        """Makes a file in the export process, and hands it to the browser."""
        slot = next((slot for slot in ("export", "second export") if not self.work.is_busy(slot)), None)
        if slot is None:
            raise RcefrontError("Two files are being made for you already. Please wait for them.")

        def fail(error: Exception) -> None:
            self.shell.busy = ""
            raise error

        self.shell.busy = f"Making {name}…"
        self.work.offload(slot, EXPORTS, partial(self.shell.download, name), function, *arguments, on_error=fail)

    def guarded(self, callback: Callable[..., None]) -> Callable[..., None]:
        """Whatever the callback raises becomes a notice in this tab."""
        return partial(self._call_guarded, callback)

    def _close(self) -> None:
        for page in self._pages.values():
            page.close()
        self._pages.clear()
        self._shown = None

    def _call_guarded(self, callback: Callable[..., None], *arguments: object) -> None:
        try:
            callback(*arguments)
        except Exception as error:
            self.shell.notify(explained(error))

    def _open(self, name: str) -> None:
        if self._shown is not None:
            if self._shown is self._pages.get(name):
                return
            self._shown.leave()
        if self.address.take_back():
            self._linked_time = None if "explore" in self._pages else self.address.options["at"]
        page = self._shown = self.page(name)
        page.enter()
        self.shell.turn_to(name, page.layout)
        self._publish()

    def _publish(self) -> None:
        options = self.address.options
        self.shell.param.update(
            query=self.address.query(),
            theme=options["theme"],
            projector=options["projector"],
            embedded=options["embed"],
        )

    def _on_message(self, name: str, value: object) -> None:
        if name in ("page", "theme", "projector"):
            self.set_option(name, value)
        elif name == "key":
            self.page(self.address.options["page"]).press(str(value))
