"""Our symbols on a console whose code page lacks them."""

import codecs
import io
import sys
import unicodedata

_SPELLED = {
    **{"−": "-", "–": "-", "√": "sqrt", "→": "->", "∞": "inf", "≤": "<=", "≥": ">=", "≈": "~", "⟨": "<", "⟩": ">"},
    **{"±": "+-", "×": "x", "·": "*", "²": "^2", "½": "1/2", "…": "...", "′": "'", "°": " deg"},
}


def _spelled(character: str) -> str:
    if character in _SPELLED:
        return _SPELLED[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER "):
        return name.split()[-1].lower().replace("lamda", "lambda")
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore")
    return (plain or character.encode("ascii", "backslashreplace")).decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def spell_out_missing_symbols() -> None:
    """τ becomes tau, and Nₚ becomes Np."""
    codecs.register_error("rcefront", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="rcefront")
