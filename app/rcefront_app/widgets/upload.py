"""Uploads, which arrive in pieces so that no message is large and no other tab waits."""

import base64
import binascii
from dataclasses import dataclass, field
from typing import Any

from rcefront_core import RcefrontError
from rcefront_core.common.errors import quoted


@dataclass
class Upload:
    """A file from the browser, with as much of its content as has arrived."""

    name: str
    size: int
    # The browser's own name for this sending of the file.
    ticket: str = ""
    content: bytearray = field(default_factory=bytearray)


def with_piece(upload: Upload | None, piece: Any, limit: float) -> Upload:
    """Return the upload with this piece added. The first piece has the name, size and ticket, and no data."""
    try:
        if "size" in piece:
            upload = Upload(str(piece["name"])[:200], int(piece["size"]), str(piece.get("ticket", ""))[:40])
        elif upload is not None and piece.get("ticket", "") != upload.ticket:
            # Of a file that this one has replaced.
            return upload
        elif upload is not None:
            upload.content += base64.b64decode(piece["data"], validate=True)
    except (TypeError, KeyError, AttributeError, ValueError, OverflowError, binascii.Error):
        upload = None
    if upload is None or len(upload.content) > upload.size:
        raise RcefrontError("The upload was interrupted. Please choose the file again.")
    if upload.size > limit:
        raise RcefrontError(
            f"{quoted(upload.name)} has {upload.size / 1e6:.3g} MB, and the limit is {limit / 1e6:g} MB."
        )
    return upload
