"""Every use of Bokeh beyond its documented interface. tests/app/test_internals.py fails if one of them changes.

assets/web/bokeh-internals.js is the same for the browser.
"""

from collections.abc import Callable
from typing import Any

from bokeh.document import Document
from bokeh.server.connection import ServerConnection


def socket_closers(document: Document) -> list[Callable[[], None]]:
    """For each websocket of the document's session, the function that closes it."""
    context: Any = document.session_context
    connections = context.session._subscribed_connections if context and context.session else ()
    return [connection._socket.close for connection in connections]


def withhold_tracebacks() -> None:
    """Bokeh's own reply to a bad message holds the traceback, which it has already logged."""

    def error(connection: ServerConnection, message: Any, text: str) -> Any:
        reply = connection.protocol.create("ERROR", message.header["msgid"], "The server could not use that message.")
        reply.content["traceback"] = None
        return reply

    ServerConnection.error = error  # type: ignore[method-assign,assignment]
