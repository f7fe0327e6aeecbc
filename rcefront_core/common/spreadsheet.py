"""CSV that is safe to open in a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

from .numerals import exact_text


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """Writes rows as CSV. Text that a spreadsheet would take for a formula is marked as text."""
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows([map(_cell, row) for row in (header, *rows)])
    return output.getvalue().encode()


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r") else value
    if isinstance(value, int):
        return str(value)
    return "" if value is None or math.isnan(value) else exact_text(value)
