"""From a table to fitted fronts, with an account of every row that was left out."""

import math
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..common.arrays import Floats
from ..common.cells import is_missing
from ..common.errors import TableError, quoted
from ..common.estimate import Estimate
from .axes import TimeAxis, position_axis, time_axis
from .choices import Choices
from .guessing import guessed
from .regression import Line, change_of_pace, outlier, position_on_time, runs_in_streaks, time_on_distance
from .tables.table import LARGEST_FILE, Table, read_table

_MOST_FRONTS = 200


@dataclass(frozen=True)
class FrontFit:
    name: str
    # Of the speed; empty if the table does not say.
    unit: str
    time: Floats = field(repr=False)
    position: Floats = field(repr=False)
    # The line asked for, and both regressions; the second may not exist.
    line: Line = field(repr=False)
    position_on_time: Line = field(repr=False)
    time_on_distance: Line | None = field(repr=False)
    warnings: list[str]
    # The lines of the file that were left out, by reason.
    left_out: dict[str, list[int]] = field(repr=False)

    @property
    def speed(self) -> Estimate:
        return self.line.speed

    @property
    def points(self) -> int:
        return self.time.size

    @property
    def residuals(self) -> Floats:
        return self.position - self.line.at(self.time)

    def left_out_text(self) -> str:
        parts = [
            f"{len(lines)} {reason} (line{'s' * (len(lines) > 1)} "
            f"{', '.join(map(str, lines[:6]))}{', …' * (len(lines) > 6)})"
            for reason, lines in self.left_out.items()
        ]
        return "; ".join(parts)

    def to_dict(self) -> dict[str, Any]:
        return {
            "speed": self.speed.to_dict(),
            "points": self.points,
            "name": self.name,
            "unit": self.unit or None,
            "interval": list(self.line.interval),
            "position_on_time": self.position_on_time.speed.to_dict(),
            "time_on_distance": self.time_on_distance and self.time_on_distance.speed.to_dict(),
            "left_out": {reason: len(lines) for reason, lines in self.left_out.items()},
            "warnings": self.warnings,
        }


@dataclass(frozen=True)
class Fits:
    fronts: list[FrontFit]
    time_label: str
    position_label: str
    # What was guessed or assumed, and fronts that could not be fitted.
    notes: list[str]


def _groups(table: Table, choices: Choices) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Each group's rows, and the rows without a group."""
    if choices.group == "none":
        return {"": np.ones(len(table.rows), bool)}, np.zeros(len(table.rows), bool)
    labels = table.column(table.find(choices.group, "group"))
    spelling: dict[str, tuple[int, str]] = {}
    codes = np.array(
        [
            -1 if is_missing(label) else spelling.setdefault(label.casefold(), (len(spelling), label))[0]
            for label in labels
        ]
    )
    if len(spelling) * len(choices.positions) > _MOST_FRONTS:
        raise TableError(
            f"{quoted(choices.group)} has {len(spelling)} labels, and the limit is {_MOST_FRONTS} fronts.", "group"
        )
    return {label[:200]: codes == code for code, label in spelling.values()}, codes == -1


def fit_table(table: Table, choices: Choices) -> Fits:
    """`choices` must name the columns; see `guessed`."""
    axis, (groups, ungrouped) = time_axis(table, choices), _groups(table, choices)
    within, lines = axis.within(choices.start, choices.end), np.array(table.lines)
    fronts, notes, faults = [], [*table.notes, axis.note], []
    for name in choices.positions:
        position, unit, note = position_axis(table, name, choices)
        notes.append(note)
        reasons = {
            "without a group": ungrouped,
            **_unread(table, choices.time, axis.values, "time"),
            "outside the time range": ~within,
            **_unread(table, name, position, "position"),
        }
        for label, rows in groups.items():
            kept, left_out = rows | ungrouped, {}
            for reason, applies in reasons.items():
                if (kept & applies).any():
                    left_out[reason] = lines[kept & applies].tolist()
                kept = kept & ~applies
            title = name if not label else label if len(choices.positions) == 1 else f"{label}: {name}"
            try:
                fronts.append(
                    _fitted(
                        title,
                        f"{unit}/{axis.unit}" if unit and axis.unit else "",
                        axis,
                        position,
                        kept,
                        left_out,
                        choices.method,
                    )
                )
            except TableError as fault:
                faults.append(fault)
    if not fronts:
        raise faults[0] if faults else TableError(f"{quoted(choices.group)} holds no labels.", "group")
    single = len(choices.positions) == 1 and not note
    label = name if single else ("Radius" if note else "Position") + (f" ({unit})" if unit else "")
    return Fits(fronts, axis.label, label, [text for text in (*notes, *map(str, faults)) if text])


def _unread(table: Table, name: str, values: Floats, what: str) -> dict[str, np.ndarray]:
    cells, unread = table.column(table.find(name, what)), np.isnan(values)
    missing = np.zeros_like(unread)
    missing[unread] = [is_missing(cells[place]) for place in np.flatnonzero(unread)]
    example = next((cells[place] for place in np.flatnonzero(unread & ~missing)), "")
    return {f"without a {what}": missing, f"with an unusable {what}, such as {quoted(example, 20)}": unread}


def _fitted(
    name: str,
    unit: str,
    axis: TimeAxis,
    positions: Floats,
    kept: np.ndarray,
    left_out: dict[str, list[int]],
    method: str,
) -> FrontFit:
    order = np.lexsort((positions[kept], axis.values[kept]))
    time, position = axis.values[kept][order], positions[kept][order]
    if time.size < 3 or not np.ptp(time) > 1e-50:
        dropped = "".join(f" Left out: {len(lines)} {reason}." for reason, lines in left_out.items())
        raise TableError(
            f"{quoted(name)} has {time.size} usable row(s). "
            f"A speed with an error needs at least 3, not all at one time.{dropped}"
        )
    forward, reverse = position_on_time(time, position), time_on_distance(time, position)
    line = forward if method == "position" else reverse
    if line is None:
        raise TableError(
            f"In {quoted(name)}, time does not clearly depend on distance, so that fit gives no speed.", "method"
        )
    warnings, residuals = [], position - forward.at(time)
    exact = np.abs(residuals).max() <= 1e-9 * np.ptp(position)
    if not exact and (far := outlier(time, residuals)) is not None:
        warnings.append(
            f"The value {position[far]:g} at {axis.text(time[far])} lies far off the rest. "
            "If it marks a missing value, replace it by NA."
        )
    elif change := change_of_pace(time, position):
        warnings.append(change.text(axis.text(change.time) if change.time is not None else ""))
    elif not exact and runs_in_streaks(residuals):
        warnings.append("Neighbouring residuals are alike, so the true uncertainty is larger than the interval shows.")
    if np.unique(time).size < 0.7 * time.size and method == "position":
        warnings.append("Many rows share a time. If they belong to different fronts, choose the column to group by.")
    if reverse and not math.isclose(reverse.speed.value, forward.speed.value, rel_tol=0.1):
        warnings.append(
            "The two regressions differ by over 10%. Use time on distance if the dates, not the places, are uncertain."
        )
    return FrontFit(name, unit, time, position, line, forward, reverse, warnings, left_out)


def read_file(path: str | PathLike[str]) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise TableError(f"{quoted(str(path), 200)} could not be read: {error.strerror}.") from None


def fit_fronts(
    path: str | PathLike[str], *, position: str | list[str] | None = None, **choices: object
) -> list[FrontFit]:
    """Fit a speed to each front in a CSV, TSV or xlsx file.

    The choices are those of `rcefront fit`: `time`, `position`, `group`, `sheet`, `start`, `end`, `kind`,
    `time_kind`, `time_unit`, `decimal`, `date_order`, `method` and `encoding`. Columns left out are guessed.
    """
    positions = (position,) if isinstance(position, str) else tuple(position or ())
    asked = Choices(positions=positions, **{name: str(value) for name, value in choices.items() if value is not None})
    table = read_table(read_file(path), asked.sheet, asked.encoding)
    return fit_table(table, guessed(table, asked)).fronts
