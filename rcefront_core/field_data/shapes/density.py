"""A density by time and position. The front is where it crosses half its plateau."""

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import TableError
from ...common.numerals import short_text
from ..choices import Choices
from ..tables.table import Table
from .base import Observed, Points, Series, Shape, labelled
from .grid import Block, read_grid
from .grid_layouts import completed_grid, layout_of


def _plateau(block: Block) -> float:
    """Estimates the density behind the front.

    It is the typical value among the high ones of the later times, so that noise and a low start do not move it.
    """
    late = block.values[block.time.size // 2 :]
    late = late[np.isfinite(late)]
    top = np.quantile(late, 0.98) if late.size else 0.0
    if not top > 0:
        raise TableError("The density is nowhere above 0, so there is no front.")
    rough = np.median(late[late >= top / 2])
    return float(np.median(late[late >= 0.8 * rough]))


def _crossing(position: Floats, values: Floats, level: float) -> float:
    """Interpolates the position at which the values fall through the level for good; NaN if they do not."""
    position, values = position[np.isfinite(values)], values[np.isfinite(values)]
    # Counting cells above against cells below ignores a stray one far ahead.
    score = np.cumsum(np.where(values >= level, 1, -1))
    if not (values >= level).any():
        return np.nan
    first = int((values >= level).argmax())
    last = first + int(score[first:].argmax())
    if last == values.size - 1:
        return np.nan
    share = (values[last] - level) / (values[last] - values[last + 1])
    return float(position[last] + share * (position[last + 1] - position[last]))


def _front(block: Block) -> Points:
    level = _plateau(block) / 2
    rising = np.array([_crossing(block.position, row, level) for row in block.values])
    falling = np.array([_crossing(-block.position[::-1], row[::-1], level) for row in block.values])
    found = [np.isfinite(each).sum() for each in (rising, falling)]
    notes, front = [f"The front is where the density crosses {short_text(level, 3)}, half its plateau."], rising
    if found[1] > 2 * found[0]:
        front = falling
        notes.append("It faces lower positions.")
    elif found[1] > found[0] / 2:
        notes.append("There is a second front; this is the one that faces higher positions.")
    known = np.isfinite(front)
    if known.sum() < 3:
        raise TableError(f"The density crosses half its plateau at {known.sum()} time(s), so the data show no front.")
    notes += [f"{(~known).sum()} time(s) without a crossing were left out."] * (not known.all())
    return Points(block.time[known], front[known], block.profiles(level, "Density"), note=" ".join(notes))


class Density(Shape):
    """The shape of a table that holds a density by time and position."""

    key, label = "density", "a density by time and position"

    def recognizes(self, table: Table, choices: Choices) -> bool:
        return bool(layout_of(table, choices))

    def completed(self, table: Table, choices: Choices) -> Choices:
        return completed_grid(table, choices)

    def observed(self, table: Table, choices: Choices) -> Observed:
        grid = read_grid(table, choices)

        def points(rows: Ints) -> Points:
            return _front(grid.block(rows))

        series, roles = Series("Front", grid.unit, grid.unusable, points), {**grid.roles, grid.measured: "densities"}
        return Observed(grid.axis, labelled("Half-plateau position", grid.unit), [series], roles, [])
