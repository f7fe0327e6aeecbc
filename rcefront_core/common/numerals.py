"""Numbers as people type and read them."""

import math
import re

_DECIMAL = r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)"
_PLAIN = re.compile(rf"{_DECIMAL}(?:e[+-]?[0-9]+)?")
_POWER = re.compile(rf"(?:({_DECIMAL}) ?[*x×·] ?)?(10|2) ?(?:\^|\*\*) ?\(?([+-]?[0-9]{{1,3}})\)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([, _])[0-9]{3}(?:\1[0-9]{3})*(?:\.[0-9]+)?")
_LONGEST = 64


class AmbiguousNumberError(ValueError):
    """The error for a number such as 1,000, which can be read in two ways."""


def parse_number(text: str) -> float:
    """Read `1e-4`, `0,5`, `10^6` or `2×10^3`. Raises ValueError for anything else."""
    if len(text) > _LONGEST:
        raise ValueError("too long for a number")
    text = " ".join(text.lower().replace("−", "-").split())
    if _AMBIGUOUS.fullmatch(text):
        raise AmbiguousNumberError(f"write {text.replace(',', '')} or {float(text.replace(',', '.')):g}")
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], ""))
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if power := _POWER.fullmatch(text):
        factor, base, exponent = power[1] or "1", power[2], power[3]
        if base == "2":
            return parse_number(factor) * 2.0 ** int(exponent)
        return float(f"{parse_number(factor):.17f}e{exponent}")
    raise ValueError("not a number")


def exact_text(value: float) -> str:
    """Returns the shortest text that reads back as the same number."""
    text = repr(float(value)).removesuffix(".0")
    if abs(value) >= 1e5 or 0 < abs(value) < 1e-3:
        scientific = next(s for digits in range(18) if float(s := f"{value:.{digits}e}") == value)
        text = min(text, re.sub(r"e\+?(-?)0*", r"e\1", scientific), key=len)
    return text


def short_text(value: float, digits: int = 4) -> str:
    """Formats a number with so many significant digits."""
    return exact_text(float(f"{value:.{digits}g}")) if math.isfinite(value) else str(value)


def text_with_error(value: float, error: float | None) -> str:
    """Formats a value with the digits that its error allows, as in `0.405 ± 0.003` or `(6.93 ± 0.05)e-7`.

    Below 1e5 there are never more than seven, to which the error is rounded up. Above, an occupancy needs them all.
    """
    if error is None or not math.isfinite(error):
        return short_text(value)
    if error <= 0 or error < abs(value) * 1e-14:
        return short_text(value, 7)
    magnitude = math.floor(math.log10(error))
    last = magnitude - (error < 3 * 10.0**magnitude)
    power = math.floor(math.log10(max(abs(value), error)))
    if power < 5 and last < power - 6:
        last = power - 6
        error = max(error, 10.0**last)
    # A power of ten takes the place of zeros that only hold a place.
    if power >= -3 and (power < 5 or last <= 0):
        return _to_the_place(value, error, last)
    return f"({_to_the_place(value / 10.0**power, error / 10.0**power, last - power)})e{power}"


def _to_the_place(value: float, error: float, last: int) -> str:
    """Rounds a value and its error to multiples of 10^last.

    Adding zero removes the sign of a value that rounds to it.
    """
    return " ± ".join(f"{round(each, -last) + 0.0:.{max(0, -last)}f}" for each in (value, error))


def listed(text: str) -> list[str]:
    """Splits a typed list of numbers into its items.

    Commas separate them, unless semicolons or spaces alone already do.
    """
    text = text.strip().strip("[]()")
    separator = ";" if ";" in text else r"\s+" if re.search(r"[^,\s]\s+[^,\s]", text) and ", " not in text else ","
    return [item for item in re.split(separator, text) if item.strip()]
