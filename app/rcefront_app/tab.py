"""One browser tab: its address, its pages, and the way back to it from background threads."""

import contextlib
import logging
import re
import time
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc
from tornado.websocket import WebSocketClosedError

from rcefront_core import Parameters, RcefrontError
from rcefront_core.engines import compile_kernels

from .address import OPTIONS, PAGES, Address
from .content.library import library
from .exports.pictures import picture
from .faults import explained
from .live.frames import prepare_charts
from .offload import EXPORTS
from .pages import Page, build_page
from .resources import web_text
from .runner import shared_runner
from .widgets.component import Listener
from .widgets.plots import Plots
from .widgets.shell import Shell
from .work import Work


class Tab:
    def __init__(self, document: Document, query: list[tuple[str, str]]) -> None:
        self._document: Document | None = document
        self.library = library()
        self.address, faults = Address.parse(query, self.library.presets["paper"].parameters)
        self.opened_on = self.address.options["page"]
        self._linked_time = self.address.options["at"]
        self.shell = Shell(self.guarded(self._on_message), links=list(PAGES.items()))
        self.work = Work(self.post)
        self._pages: dict[str, Page] = {}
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

    def later(self, callback: Callable[..., None], *arguments: object) -> None:
        """Calls back in half a second."""
        shared_runner().submit(partial(self.post, callback, *arguments), time.monotonic() + 0.5)

    def post(self, callback: Callable[..., None], *arguments: object) -> None:
        """Calls back on the event loop, from any thread. Only there may widgets be touched."""
        document = self._document

        def call() -> None:
            if self._document is not None:
                with set_curdoc(self._document):
                    self.guarded(callback)(*arguments)

        # The tab may close at any moment.
        with contextlib.suppress(AttributeError, RuntimeError):
            if document is not None:
                document.add_next_tick_callback(call)

    def guarded(self, callback: Callable[..., None]) -> Callable[..., None]:
        """Whatever the callback raises becomes a notice in this tab."""
        return partial(self._call_guarded, callback)

    def close(self) -> None:
        self._document = None
        self.work.close()
        for page in self._pages.values():
            page.close()

    def _call_guarded(self, callback: Callable[..., None], *arguments: object) -> None:
        try:
            callback(*arguments)
        except Exception as error:
            self.shell.notify(explained(error))

    def _open(self, name: str) -> None:
        page = self.page(name)
        for other in self._pages.values():
            if other is not page:
                other.leave()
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


def open_tab(document: Document) -> None:
    """Builds the page. No simulation starts until a browser shows it, since any GET gets this far."""
    context: Any = document.session_context
    arguments = context.request.arguments if context and context.request else {}
    query = [(key, value.decode(errors="replace")) for key, values in arguments.items() for value in values]
    with set_curdoc(document):
        pn.extension("katex")
        # The shell has its own notice of a lost connection, which reconnects to the address.
        document.config.update(reconnect_session=False, notify_connection_status=False)
        tab = Tab(document, query)
        document.template = pn.io.resources.parse_template(web_text("page.html"))
        document.template_variables.update(styles=web_text("page.css"), logo=web_text("logo.svg"))
        # Without a location, since Panel's own reading of the address fails on values such as `²`.
        tab.shell.server_doc(document, title="rcefront", location=False)
    document.on_session_destroyed(lambda _: tab.close())


def _is_news(record: logging.LogRecord) -> bool:
    """A tab that closes while a frame is on its way is no fault."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


logging.getLogger("asyncio").addFilter(_is_news)
# A browser describes a page that was added later in full with its first message, which is harmless.
warnings.filterwarnings("ignore", "reference already known")


def warm_up() -> None:
    """Does once what the first visitor would otherwise wait for."""
    compile_kernels()
    prepare_charts()
