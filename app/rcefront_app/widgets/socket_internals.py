"""Messages written straight to a tab's websocket. Bokeh's own way locks and serializes the document for each.

tests/browser/test_stage.py fails if Bokeh's protocol or these private names change.
"""

import struct
from collections.abc import Callable
from typing import Any

from bokeh.document import Document

_HEADER = '{"msgid": "direct", "msgtype": "PATCH-DOC"}'
_CONTENT = (
    '{"events":[{"kind":"MessageSent","msg_type":"bokeh_event","msg_data":{"type":"event","name":"esm_event",'
    '"values":{"type":"map","entries":[["model",{"id":"%s"}],["data",{"type":"map","entries":[["packet",%s]]}]]}}}]}'
)


def _sockets(document: Document) -> list[Any]:
    session = getattr(document.session_context, "session", None)
    return [connection._socket for connection in tuple(session._subscribed_connections)] if session else []


def call_on_loop(document: Document, callback: Callable[[], None]) -> bool:
    """From any thread, without the document's lock. False if the tab has no connection."""
    for socket in _sockets(document):
        if connection := socket.ws_connection:
            connection.stream.io_loop.add_callback(callback)
            return True
    return False


def write_packet(document: Document, component: Any, packet: str) -> bool:
    """On the event loop. False if another message is half written, whose three parts must stay together."""
    sockets = _sockets(document)
    if len(sockets) != 1 or not sockets[0].ws_connection or not sockets[0].write_lock._block._value:
        return False
    connection = sockets[0].ws_connection
    if connection.is_closing():
        return False
    for model, _ in component._models.values():
        parts = _HEADER, "{}", _CONTENT % (model.id, _as_json_string(packet))
        # In one write, since each is a system call that wakes the reader.
        connection.stream.write(b"".join(map(_text_frame, parts))).add_done_callback(_ignore_closing)
    return True


def _as_json_string(text: str) -> str:
    """JSON text holds no control characters, so two replacements do, at a fraction of the cost of `json.dumps`."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _text_frame(text: str) -> bytes:
    """As a server sends it, uncompressed (RFC 6455, section 5.2)."""
    size = len(data := text.encode())
    if size < 126:
        return struct.pack("!BB", 0x81, size) + data
    return (struct.pack("!BBH", 0x81, 126, size) if size < 2**16 else struct.pack("!BBQ", 0x81, 127, size)) + data


def _ignore_closing(written: Any) -> None:
    if not written.cancelled():
        written.exception()
