"""From a table to fitted fronts, with an account of how it was read and of every row that was left out."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..common.arrays import Ints
from ..common.errors import TableError, quoted
from ..common.estimate import Estimate
from .cautions import NO_FRONT, cautions, differing_directions, shows_no_front
from .choices import NONE, Choices
from .fronts import FrontFit, Reading
from .labels import MOST_FRONTS, rows_by_label
from .regression import Line, mean_line, position_on_time, time_on_distance
from .shapes import Layout, laid_out
from .shapes.base import Observed, Points, Series
from .tables.table import LARGEST_FILE, read_table


@dataclass(frozen=True)
class Fits:
    """The fronts that were fitted to one table, with an account of how it was read."""

    fronts: list[FrontFit]
    reading: Reading
    # What was assumed, and fronts that could not be fitted.
    notes: list[str]


def _reading(layout: Layout, observed: Observed) -> Reading:
    choices, roles = layout.choices, dict(observed.roles)
    roles |= {name: "a label of fronts" for name in choices.groups if name != NONE}
    roles |= {choices.replicate: "the replicate"} if choices.replicate != NONE else {}
    names = layout.table.names
    spans = [[*map(names.index, key.split(" … "))] for key in roles if key not in names]
    unused = [name for n, name in enumerate(names) if name not in roles and not any(a <= n <= b for a, b in spans)]
    added = [
        name for name in unused if name.casefold() in observed.axis.note.casefold() and "added" in observed.axis.note
    ]
    roles |= {name: "a part of the time" if name in added else "not used" for name in unused}
    return Reading(layout.shape.key, layout.shape.label, roles, observed.axis.label, observed.label)


def _is_enough(points: Points) -> bool:
    return points.time.size >= 3 and bool(np.ptp(points.time) > 1e-50)


def _speed_if_any(points: Points) -> Estimate | None:
    line = position_on_time(points.time, points.position) if _is_enough(points) else None
    return line.speed if line and not shows_no_front(points.time, points.position, line) else None


class _Fitter:
    def __init__(self, layout: Layout) -> None:
        self.table, self.choices = layout.table, layout.choices
        self.observed = layout.shape.observed(self.table, self.choices)
        self.reading = _reading(layout, self.observed)
        self.lines = np.array(self.table.lines)
        self.notes = [*self.table.notes, self.observed.axis.note, *self.observed.notes]

    def groups(self) -> tuple[dict[str, Ints], Ints]:
        rows, names = np.arange(len(self.table.rows)), [name for name in self.choices.groups if name != NONE]
        if self.observed.row_names is None or names or self.choices.replicate != NONE:
            return rows_by_label(self.table, names, rows, "group")
        if rows.size > MOST_FRONTS:
            raise TableError(f"There are {rows.size} rows, and the limit is {MOST_FRONTS} fronts. Group them.", "group")
        return {name[:200]: rows[row : row + 1] for row, name in enumerate(self.observed.row_names)}, rows[:0]

    def _replicates(self, rows: Ints, left_out: dict[str, list[int]]) -> dict[str, Ints]:
        if self.choices.replicate != NONE:
            found, unlabelled = rows_by_label(self.table, [self.choices.replicate], rows, "replicate")
            left_out |= {"without a replicate": self.lines[unlabelled].tolist()} if unlabelled.size else {}
            return found
        names = self.observed.row_names
        return {names[row]: rows[rows == row] for row in rows.tolist()} if names else {"": rows}

    def fitted(self, name: str, series: Series, rows: Ints, ungrouped: Ints) -> FrontFit:
        left_out = {"without a group": self.lines[ungrouped].tolist()} if ungrouped.size else {}
        for reason, applies in series.unusable.items():
            if applies[rows].any():
                left_out[reason], rows = self.lines[rows[applies[rows]]].tolist(), rows[~applies[rows]]
        parts = {key: series.points(own) for key, own in self._replicates(rows, left_out).items() if own.size}
        usable = {key: points for key, points in parts.items() if _is_enough(points)}
        if not usable:
            count = max((points.time.size for points in parts.values()), default=0)
            dropped = "".join(f" Left out: {len(lines)} {reason}." for reason, lines in left_out.items())
            raise TableError(
                f"{quoted(name)} has {count} usable row(s){' in a replicate' * (len(parts) > 1)}. "
                f"A speed with an error needs at least 3, not all at one time.{dropped}"
            )
        self.notes += [
            f"{quoted(name)}: replicate {quoted(key)} has too few times." for key in parts if key not in usable
        ]
        self.notes += [points.note for points in usable.values()]
        return self._regressed(name, series.unit, usable, left_out)

    def _regressed(self, name: str, unit: str, parts: dict[str, Points], left_out: dict[str, list[int]]) -> FrontFit:
        axis, first = self.observed.axis, next(iter(parts.values()))
        time, position = (np.concatenate([getattr(p, each) for p in parts.values()]) for each in ("time", "position"))
        order = np.lexsort((position, time))
        time, position = time[order], position[order]
        forwards = [position_on_time(points.time, points.position) for points in parts.values()]
        reverses = [time_on_distance(points.time, points.position) for points in parts.values()]
        forward, reverse = mean_line(forwards), mean_line([*filter(None, reverses)]) if all(reverses) else None
        line, own = (forward, forwards) if self.choices.method == "position" else (reverse, reverses)
        if line is None:
            raise TableError(
                f"In {quoted(name)}, time does not clearly depend on distance, so that fit gives no speed.", "method"
            )
        return FrontFit(
            name,
            f"{unit}/{axis.unit}" if unit and axis.unit else "",
            time,
            position,
            line,
            forward,
            reverse,
            self._warnings(parts, forwards, reverse),
            left_out,
            self.reading,
            {key: each.speed for key, each in zip(parts, own, strict=True) if each and len(parts) > 1},
            {rule: _speed_if_any(points) for rule, points in first.by_rule.items() if len(parts) == 1},
            first.picture,
        )

    def _warnings(self, parts: dict[str, Points], lines: list[Line], reverse: Line | None) -> list[str]:
        found = {}
        for (key, points), line in zip(parts.items(), lines, strict=True):
            order = np.lexsort((points.position, points.time))
            found[key] = cautions(
                self.observed.axis,
                points.time[order],
                points.position[order],
                line,
                reverse if len(parts) == 1 else None,
            )
        if len(parts) == 1:
            if points.sectors is not None and found[key] != [NO_FRONT]:
                found[key] += differing_directions(points.time, points.position, points.sectors, line)
            crowded = self.reading.shape == "positions" and np.unique(points.time).size < 0.7 * points.time.size
            advice = "Many rows share a time. If they belong to different fronts, choose the column to group by."
            return found[key] + [advice] * (crowded and self.choices.method == "position")
        if all(texts == [NO_FRONT] for texts in found.values()):
            return [NO_FRONT]
        # The error comes from the slopes, so alike residuals do not matter; and a rare warning would be chance.
        told = [(key, text) for key, texts in found.items() for text in texts if "residuals" not in text]
        grave = [each for each in told if "misleads" not in each[1]] or told * (2 * len(told) > len(parts))
        return [f"In replicate {quoted(key)}: {text}" for key, text in grave[:3]]


def fit_layout(layout: Layout, insist: bool = False) -> Fits:
    """Fits the fronts of a table whose columns are settled.

    Data that show no front are refused, unless the caller `insist`s on columns of its own choosing.
    """
    fitter, fronts, faults = _Fitter(layout), [], []
    series, (groups, ungrouped) = fitter.observed.series, fitter.groups()
    if len(groups) * len(series) > MOST_FRONTS:
        raise TableError(f"That makes {len(groups) * len(series)} fronts, and the limit is {MOST_FRONTS}.", "group")
    for each in series:
        for label, rows in groups.items():
            name = each.name if not label else label if len(series) == 1 else f"{label}: {each.name}"
            try:
                fronts.append(fitter.fitted(name, each, rows, ungrouped))
            except TableError as fault:
                if fault.answers:
                    raise
                faults.append((label, fault))
    if not fronts:
        raise faults[0][1] if faults else TableError("The column to group by holds no labels.", "group")
    if not insist and all(NO_FRONT in front.warnings for front in fronts):
        raise TableError(f"{NO_FRONT} {fitter.reading}", "position" * (layout.shape.key == "positions"))
    skipped = (f"{label}: {fault}" if label not in str(fault) else str(fault) for label, fault in faults)
    notes = [*filter(None, dict.fromkeys([*fitter.notes, *skipped]))]
    return Fits([replace(front, notes=notes) for front in fronts], fitter.reading, notes)


def fit_content(content: bytes, choices: Choices) -> Fits:
    layout = laid_out(read_table(content, choices.sheet, choices.encoding), choices)
    return fit_layout(layout, insists(layout, choices))


def insists(layout: Layout, asked: Choices) -> bool:
    """Whether the user named the positions of an ordinary table, whose front may then also stand still."""
    return layout.shape.key == "positions" and bool(asked.positions)


def read_file(path: str | PathLike[str]) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise TableError(f"{quoted(str(path), 200)} could not be read: {error.strerror}.") from None


def fit_fronts(
    path: str | PathLike[str],
    *,
    position: str | list[str] | None = None,
    group: str | list[str] | None = None,
    **choices: object,
) -> list[FrontFit]:
    """Fit a speed to each front in a CSV, TSV or xlsx file.

    The choices are the flags of `rcefront fit`, with `_` for `-`, and `start` and `end` for the time range. What is
    left out is guessed; where that is in doubt, a `TableError` names the choice in its `choice`.
    """
    positions, groups = (
        tuple(map(str, given)) if isinstance(given, list | tuple) else (str(given),) * (given not in (None, ""))
        for given in (position, group)
    )
    texts: dict[str, Any] = {
        name: ";".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        for name, value in choices.items()
        if value is not None
    }
    return fit_content(read_file(path), Choices(positions=positions, groups=groups, **texts)).fronts
