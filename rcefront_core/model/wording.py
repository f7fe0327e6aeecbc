"""Settings in the words and symbols that people read."""

from typing import Any

from ..common.fields import Choice
from ..common.numerals import short_text
from .parameters import FIELDS


def setting_text(name: str, value: Any) -> str:
    """Formats a setting for a reader, as in `Nₚ = 100` or `ε off`."""
    field = FIELDS[name]
    if isinstance(field, Choice):
        return f"{str(field.label).lower()}: {field.options[value]}"
    symbol, text = field.symbol or str(field.label).lower(), field.text(value)
    if isinstance(value, tuple):
        return f"{symbol} = {', '.join(short_text(each, 3) for each in value)}"
    if text.isalpha():
        return f"{symbol} {text}"
    return f"{symbol} = {text if isinstance(value, int) else short_text(value)}"
