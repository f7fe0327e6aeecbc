"""Every use of Panel beyond its documented interface. tests/app/test_internals.py fails if one of them changes."""

from typing import Any

from bokeh.document import Document
from panel.auth import BasicAuthProvider, BasicLoginHandler
from panel.command.serve import Serve
from panel.custom import JSComponent
from panel.io.application import Application
from panel.io.resources import get_dist_path, parse_template
from panel.io.state import set_curdoc

__all__ = [
    "Application",
    "BasicAuthProvider",
    "BasicLoginHandler",
    "MessagingComponent",
    "Serve",
    "parse_template",
    "set_curdoc",
    "use_local_stylesheets",
]


class MessagingComponent(JSComponent):
    """Exchanges plain messages with its script."""

    def send(self, message: dict[str, Any]) -> None:
        self._send_msg(message)

    def on_message(self, document: Document, message: object) -> None:
        raise NotImplementedError

    def _server_event(self, doc: Document, event: Any) -> None:
        # Panel's own route keeps a process-wide busy count, which costs 3 ms for each message.
        with set_curdoc(doc):
            self.on_message(doc, getattr(event, "data", None))


def use_local_stylesheets(document: Document) -> None:
    """Panel sets this when it serves a page. A session made by a websocket alone would take its styles from a CDN."""
    document.template_variables["dist_url"] = get_dist_path(cdn=False)
