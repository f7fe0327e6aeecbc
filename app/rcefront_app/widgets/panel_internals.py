"""The shortcuts into Panel, each with its public fallback."""

import inspect
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.custom import JSComponent

from .shortcuts import Shortcut


def _direct_messages_fit() -> bool:
    from panel.models.esm import DataEvent

    takes_events = [*inspect.signature(JSComponent._server_event).parameters] == ["self", "doc", "event"]
    is_called = "_server_event" in JSComponent._register_events.__code__.co_names
    return takes_events and is_called and "data" in inspect.signature(DataEvent).parameters


def _set_curdoc(document: Document) -> AbstractContextManager[None]:
    from panel.io.state import set_curdoc

    return set_curdoc(document)


def _set_curdoc_fits() -> bool:
    with _set_curdoc(document := Document()):
        return pn.state.curdoc is document


def _local_dist_path() -> str:
    from panel.io.resources import get_dist_path

    return get_dist_path(cdn=False)


DIRECT_MESSAGES = Shortcut("direct messages", "Each message takes Panel's slower route.", _direct_messages_fit)
CURRENT_DOCUMENT = Shortcut("set_curdoc", "The document is set through pn.state.curdoc.", _set_curdoc_fits)
LOCAL_STYLESHEETS = Shortcut(
    "local stylesheets",
    "A page whose session expired while it loaded asks a CDN for Panel's own stylesheets.",
    lambda: "://" not in _local_dist_path(),
)


class MessagingComponent(JSComponent):
    """A component that exchanges plain messages with its script.

    `_send_msg` and `_handle_msg` are Panel's documented way to do that, in spite of their underscores.
    """

    def send(self, message: dict[str, Any]) -> None:
        self._send_msg(message)

    def on_message(self, document: Document, message: object) -> None:
        raise NotImplementedError

    def _handle_msg(self, data: Any) -> None:
        if document := pn.state.curdoc:
            self.on_message(document, data)

    @property
    def _server_event(self) -> Any:  # type: ignore[override]
        # Panel's own route to `_handle_msg` keeps a process-wide busy count, which costs 3 ms for each message.
        return self._handle_event_directly if DIRECT_MESSAGES.usable else super()._server_event

    def _handle_event_directly(self, document: Document, event: Any) -> None:
        with current_document(document):
            self.on_message(document, getattr(event, "data", None))


@contextmanager
def current_document(document: Document) -> Iterator[None]:
    """Make this the document that Panel takes as the current one, until the block ends."""
    if CURRENT_DOCUMENT.usable:
        with _set_curdoc(document):
            yield
        return
    previous: Any = pn.state.curdoc
    pn.state.curdoc = document
    try:
        yield
    finally:
        pn.state.curdoc = previous


def use_local_stylesheets(document: Document) -> None:
    """Have Panel's stylesheets come from this server, also in a session that a websocket alone has made.

    For any other session, Panel does the same when it serves the page.
    """
    if LOCAL_STYLESHEETS.usable:
        document.template_variables["dist_url"] = _local_dist_path()
