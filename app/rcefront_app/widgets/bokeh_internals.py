"""The shortcuts into Bokeh's server, each with its public fallback.

Those that write to a websocket are in socket_internals.py, and the browser's are in assets/web/bokeh-internals.js.
"""

import inspect
from collections.abc import Callable
from typing import Any

from bokeh.document import Document
from bokeh.server.connection import ServerConnection

from .shortcuts import Shortcut


def _error_reply_fits() -> bool:
    return [*inspect.signature(ServerConnection.error).parameters] == ["self", "message", "text"]


CLOSING = Shortcut("closing websockets", "A dismissed tab stops its work, but stays connected until it is closed.")
ERROR_REPLIES = Shortcut(
    "plain error replies", "A malformed message gets Bokeh's own reply, which holds a traceback.", _error_reply_fits
)


def sockets_of(document: Document) -> list[Any]:
    """Return Bokeh's handlers of the document's websockets. Raises AttributeError if their private names change."""
    context: Any = document.session_context
    session = context and context.session
    return [connection._socket for connection in tuple(session._subscribed_connections)] if session else []


def socket_closers(document: Document) -> list[Callable[[], None]]:
    """Return a function for each websocket of the document, which closes it. Without the shortcut there are none."""
    try:
        return [socket.close for socket in sockets_of(document)] if CLOSING.usable else []
    except (AttributeError, TypeError) as error:
        CLOSING.give_up(repr(error))
        return []


def withhold_tracebacks() -> None:
    """Keep the traceback out of Bokeh's reply to a bad message. Bokeh has already logged it."""

    def error(connection: ServerConnection, message: Any, text: str) -> Any:
        reply = connection.protocol.create("ERROR", message.header["msgid"], "The server could not use that message.")
        reply.content["traceback"] = None
        return reply

    if ERROR_REPLIES.usable:
        ServerConnection.error = error  # type: ignore[method-assign,assignment]
