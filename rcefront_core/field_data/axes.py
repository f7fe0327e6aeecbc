"""The time and position columns as numbers in known units."""

import datetime
import math
import re
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats
from ..common.cells import MONTHS
from ..common.errors import TableError, quoted
from ..common.numerals import parse_number, short_text
from .choices import Choices
from .guessing import is_area, time_kind, unit_in
from .tables.dates import SERIAL, days_of, read_dates
from .tables.numeric import read_numbers
from .tables.table import Table

_YEAR = 365.25
_TIME_UNITS = {
    "yr": r"year|yr|jahr|\bad\b|\bce\b",
    "day": r"day|^d$",
    "week": "week",
    "month": "month",
    "h": r"hour|^h$",
}


@dataclass(frozen=True)
class TimeAxis:
    """`values` always grow with time: years before present are negated."""

    values: Floats
    kind: str
    label: str
    unit: str
    note: str
    # For dates: the day since 1970 at which `values` are 0, the days in their unit, and how they were written.
    origin: float = 0.0
    days: float = 1.0
    order: str = ""

    def text(self, value: float) -> str:
        if self.kind == "date":
            return str(datetime.date(1970, 1, 1) + datetime.timedelta(round(self.origin + value * self.days)))
        return short_text(-value if self.kind == "bp" else value, 6)

    def within(self, start: str, end: str) -> np.ndarray:
        low, high = (self._bound(text.strip(), name) for text, name in ((start, "from"), (end, "to")))
        if low is not None and high is not None and low > high:
            if self.kind != "bp":
                raise TableError(f"The range from {quoted(start)} to {quoted(end)} ends before it starts.", "start")
            low, high = high, low
        return (self.values >= (-math.inf if low is None else low)) & (
            self.values <= (math.inf if high is None else high)
        )

    def _bound(self, text: str, name: str) -> float | None:
        if not text:
            return None
        try:
            if self.kind != "date":
                return parse_number(text) * (-1 if self.kind == "bp" else 1)
            date = text + ("-01-01" if name == "from" else "-12-31") if re.fullmatch("[0-9]{4}", text) else text
            if not (date[:4].isdigit() or self.order) or math.isnan(day := days_of(date, self.order)):
                raise ValueError
            return (day + (0.99999 if name == "to" and day % 1 == 0 else 0) - self.origin) / self.days
        except ValueError:
            example = "a date such as 2020-03-31, or a year" if self.kind == "date" else "a number"
            raise TableError(
                f"{name} = {quoted(text)} is not allowed: use {example}.", "start" if name == "from" else "end"
            ) from None


def time_axis(table: Table, choices: Choices) -> TimeAxis:
    number, name = table.find(choices.time, "time"), choices.time
    kind = time_kind(table, number) if choices.time_kind == "auto" else choices.time_kind
    if kind == "date":
        days, order = read_dates(table, number, choices.date_order)
        note = {"dmy": "Dates were read with the day first.", "mdy": "Dates were read with the month first."}.get(
            order, ""
        )
        if any(map(SERIAL.fullmatch, table.sample(number))):
            note = f"{quoted(name)} was read as a spreadsheet's day numbers."
        if choices.time_unit == "years":
            return TimeAxis(1970 + days / _YEAR, kind, f"{name} (year)", "yr", note, -1970 * _YEAR, _YEAR, order)
        first = float(np.floor(days[np.isfinite(days)].min(initial=1e7)))
        return TimeAxis(days - first, kind, f"{name} (days since the first)", "day", note, first, 1, order)
    values, unit = read_numbers(table, number, choices.decimal)
    unit = unit or unit_in(name)
    if kind == "bp":
        thousands = re.search(r"(?<![a-z])k(y|yr|a|ya|bp|ybp)(?![a-z])", f"{name} {unit}".lower())
        return TimeAxis(
            -values, kind, f"−{name}", "kyr" if thousands else "yr", f"{quoted(name)} was read as time before present."
        )
    unit = next((short for short, words in _TIME_UNITS.items() if re.search(words, (unit or name).lower())), unit)
    months = [n for n, other in enumerate(table.names) if other.casefold() == "month" and n != number]
    if unit == "yr" and months and np.all(values[np.isfinite(values)] % 1 == 0):
        month = np.array([_month_number(cell) for cell in table.column(months[0])])
        return TimeAxis(values + (month - 0.5) / 12, kind, name, unit, "The column of months was added to the years.")
    return TimeAxis(values, kind, name, unit, "")


def _month_number(cell: str) -> float:
    word = cell[:3].lower()
    number = MONTHS.index(word) + 1 if word in MONTHS else int(cell) if re.fullmatch("[0-9]{1,2}", cell) else 0
    return number if 1 <= number <= 12 else math.nan


def position_axis(table: Table, name: str, choices: Choices) -> tuple[Floats, str, str]:
    """The positions, their unit, and a note. An area becomes the radius of a circle."""
    values, unit = read_numbers(table, table.find(name, "position"), choices.decimal)
    unit = unit or unit_in(name)
    if choices.kind == "position" or (choices.kind == "auto" and not is_area(f"{name} {unit}")):
        return values, unit, ""
    radius, note = (
        np.sqrt(np.where(values >= 0, values, np.nan) / math.pi),
        f"{quoted(name)} was read as an area, and turned into the radius √(area/π).",
    )
    if unit.lower() in ("ha", "hectares"):
        return radius / 10, "km", note
    length = re.sub(r"^(square|sq)[_ .]*| ?\^?[2²]$", "", unit)
    return radius, length if length != unit else unit and f"√{unit}", note
