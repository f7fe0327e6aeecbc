"""Which columns hold what, going by their names and their cells."""

import re
from collections import Counter
from dataclasses import replace

from ..common.cells import is_date, is_value, tidied
from ..common.errors import TableError
from .choices import Choices
from .tables.dates import COMPACT, SERIAL
from .tables.table import NEEDS, Table

MOST_GUESSED_FRONTS = 8
_TIME = {
    "time",
    "t",
    "year",
    "years",
    "yr",
    "date",
    "day",
    "days",
    "week",
    "month",
    "hour",
    "hours",
    "age",
    "bp",
    "generation",
    "jahr",
    "datum",
    "zeit",
    "année",
    "año",
}
_POSITION = {
    "position",
    "distance",
    "dist",
    "radius",
    "advance",
    "front",
    "range",
    "area",
    "extent",
    "x",
    "km",
    "m",
    "north",
    "south",
    "east",
    "west",
}
_NEITHER = {
    "id",
    "index",
    "no",
    "n",
    "error",
    "err",
    "sd",
    "se",
    "stderr",
    "sigma",
    "lat",
    "lon",
    "latitude",
    "longitude",
    "count",
}
_GROUP = {"front", "group", "site", "direction", "region", "species", "side", "transect", "replicate", "population"}
_AREA = re.compile(
    r"area|fläche|surface|hectare|acre|(?<![a-z])(ha|sq|k?m ?\^?[2²]|mi ?\^?[2²])(?![a-z])", re.IGNORECASE
)
_BEFORE_PRESENT = re.compile(r"(?<![a-z])((cal|y|yrs?|ky?)?b\.?p|bce?|kya|ago)(?![a-z])|before.present", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[]([^()\[\]]{1,20})[)\]]|[_ ]((?:sq[_ .]*)?(?:[ckm]?m|mi|miles)[2²]?|ha|days|years|yr|h|hours)$", re.IGNORECASE
)


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))


def unit_in(name: str) -> str:
    match = _UNIT.search(name)
    return (match[1] or match[2]).strip() if match else ""


def is_area(name: str) -> bool:
    return bool(_AREA.search(name))


def time_kind(table: Table, number: int) -> str:
    cells = [*map(tidied, table.sample(number))]
    if 2 * sum(map(is_date, cells)) > len(cells):
        return "date"
    if _BEFORE_PRESENT.search(" ".join([table.names[number], *cells[:1]])):
        return "bp"
    named_date = _words(table.names[number]) & {"date", "datum"}
    return (
        "date"
        if cells and all(COMPACT.fullmatch(c) or (named_date and SERIAL.fullmatch(c)) for c in cells)
        else "number"
    )


def guessed(table: Table, choices: Choices) -> Choices:
    """The choices, with the columns filled in under their own names."""
    names, samples = table.names, [table.sample(number) for number in range(len(table.names))]
    numeric = [number for number, cells in enumerate(samples) if cells and 2 * sum(map(is_value, cells)) >= len(cells)]
    positions = list(dict.fromkeys(table.find(name, "position") for name in choices.positions))
    group = table.find(choices.group, "group") if choices.group not in ("", "none") else None
    if len(numeric) < 2:
        found = f"Only '{names[numeric[0]]}' holds numbers" if numeric else "No column holds numbers"
        raise TableError(f"{found}. {NEEDS}")
    free = [number for number in numeric if number not in (*positions, group)] or numeric
    if choices.time:
        time = table.find(choices.time, "time")
    else:
        time = max(
            free,
            key=lambda n: (time_kind(table, n) != "number", bool(_words(names[n]) & _TIME), _plausible(table, n), -n),
        )
    if choices.group == "":
        group = _group(table, time, [n for n in range(len(names)) if n not in (time, *positions)], numeric)
    if not positions:
        left = [n for n in numeric if n not in (time, group) and time_kind(table, n) != "date"]
        likely = [n for n in left if _plausible(table, n) and not _words(names[n]) & _TIME] or left
        positions = [n for n in likely if _words(names[n]) & _POSITION or is_area(names[n])] or likely
        positions = positions[: 1 if group is not None else MOST_GUESSED_FRONTS]
    if not positions or time in positions:
        raise TableError(f"Time and position must be different columns. {NEEDS}", "position")
    return replace(
        choices,
        sheet=table.sheet,
        time=names[time],
        positions=tuple(names[n] for n in positions),
        group="none" if group is None else names[group],
    )


def _plausible(table: Table, number: int) -> bool:
    """Not an error, a coordinate, or the row numbers that some programs add in a column without a name."""
    name = table.names[number]
    counts_rows = (
        name == "column 1"
        and table.column(0)[:3] in (["0", "1", "2"], ["1", "2", "3"])
        and table.names[1:2] != ["column 2"]
    )
    return not (_words(name) & _NEITHER or counts_rows)


def _group(table: Table, time: int, candidates: list[int], numeric: list[int]) -> int | None:
    """A column of a few labels, if its name suggests fronts, or if it tells repeated times apart."""
    times = table.column(time)
    for number in candidates:
        named = bool(_words(table.names[number]) & _GROUP)
        if number in numeric and not (named and len(numeric) > 2):
            continue
        labels = table.column(number)
        sizes = Counter(label.casefold() for label in labels if label)
        if 2 <= len(sizes) <= 50 and sorted(sizes.values())[-2] >= 3 and len(labels) >= 2 * len(sizes):
            separates = len(set(times)) < 0.8 * len(set(zip(times, labels, strict=True)))
            if separates or (named and number not in numeric):
                return number
    return None
