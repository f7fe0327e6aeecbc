"""The shortcut that writes a frame straight to a tab's websocket.

The fallback is Bokeh's own way, which locks and serializes the document for each message. Callers take it whenever
a function here returns False.
"""

import json
import struct
from collections.abc import Callable
from typing import Any

from bokeh.document import Document

from .bokeh_internals import sockets_of
from .shortcuts import Shortcut

_HEADER = '{"msgid": "direct", "msgtype": "PATCH-DOC", "num_buffers": 0}'
_CONTENT = (
    '{"events":[{"kind":"MessageSent","msg_type":"bokeh_event","msg_data":{"type":"event","name":"esm_event",'
    '"values":{"type":"map","entries":[["model",{"id":"%s"}],["data",{"type":"map","entries":[["packet",%s]]}]]}}}]}'
)


def _format_fits() -> bool:
    """Return whether Bokeh itself would write the message that `write_packet` writes."""
    from bokeh.document.events import MessageSentEvent
    from bokeh.models import Range1d
    from bokeh.protocol import Protocol
    from panel.models.esm import ESMEvent

    (document := Document()).add_root(model := Range1d())
    # From here on the model counts as known to the browser, and is named by its id alone.
    document.to_json()
    event = MessageSentEvent(document, "bokeh_event", ESMEvent(model, data={"packet": "text"}))
    message = Protocol().create("PATCH-DOC", [event])
    theirs = json.loads(message.header_json) | {"msgid": "direct"}, message.metadata, json.loads(message.content_json)
    return theirs == (json.loads(_HEADER), {}, json.loads(_CONTENT % (model.id, '"text"')))


DIRECT_FRAMES = Shortcut("direct frames", "Frames go through the document, which takes more CPU.", _format_fits)


def call_on_loop(document: Document, callback: Callable[[], None]) -> bool:
    """Schedule a callback from any thread, without the document's lock, and return whether that was possible."""
    try:
        for socket in sockets_of(document) if DIRECT_FRAMES.usable else ():
            if connection := socket.ws_connection:
                connection.stream.io_loop.add_callback(callback)
                return True
    except (AttributeError, TypeError) as error:
        # A tab that closes meanwhile loses these attributes too, which says nothing of Bokeh's version.
        if document.session_context and not document.session_context.destroyed:
            DIRECT_FRAMES.give_up(repr(error))
    return False


def write_packet(document: Document, component: Any, packet: str) -> bool:
    """Write a packet to the tab's websocket, and return whether that was possible. Call it on the event loop.

    It is not possible while another message is half written, since a message's three parts must stay together.
    """
    try:
        sockets = sockets_of(document) if DIRECT_FRAMES.usable else []
        if len(sockets) != 1 or not sockets[0].ws_connection or not sockets[0].write_lock._block._value:
            return False
        connection = sockets[0].ws_connection
        if connection.is_closing():
            return False
        write, model_ids = connection.stream.write, [model.id for model, _ in component._models.values()]
    except (AttributeError, TypeError, ValueError) as error:
        DIRECT_FRAMES.give_up(repr(error))
        return False
    for model_id in model_ids:
        parts = _HEADER, "{}", _CONTENT % (model_id, _as_json_string(packet))
        # In one write, since each is a system call that wakes the reader.
        write(b"".join(map(_text_frame, parts))).add_done_callback(_ignore_closing)
    return True


def _as_json_string(text: str) -> str:
    """Quote JSON text as a JSON string. It holds no control characters, so this is much quicker than `json.dumps`."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _text_frame(text: str) -> bytes:
    """Return an uncompressed websocket text frame, as a server sends it (RFC 6455, section 5.2)."""
    size = len(data := text.encode())
    if size < 126:
        return struct.pack("!BB", 0x81, size) + data
    return (struct.pack("!BBH", 0x81, 126, size) if size < 2**16 else struct.pack("!BBQ", 0x81, 127, size)) + data


def _ignore_closing(written: Any) -> None:
    if not written.cancelled():
        written.exception()
