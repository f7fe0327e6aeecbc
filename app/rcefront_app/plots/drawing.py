"""A plot as plain data: marks on two axes. It can be made in any thread, and pickled."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Limits = tuple[float, float]


@dataclass(frozen=True)
class Style:
    kind: str
    colour: str
    dash: str = "solid"
    width: float = 2.0
    alpha: float = 1.0
    marker: str = "circle"


@dataclass(frozen=True)
class Mark:
    """Columns are named as Bokeh's glyphs name them. A mark with a label and data appears in the legend."""

    style: Style
    columns: dict[str, Any]
    label: str = ""

    @property
    def is_empty(self) -> bool:
        return not len(next(iter(self.columns.values())))


@dataclass(frozen=True)
class Axis:
    label: str
    # None fits the data.
    limits: Limits | None = None
    log: bool = False


@dataclass(frozen=True)
class Drawing:
    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark] = field(repr=False)
    # What the plot shows, for those who cannot see it.
    summary: str = ""
    note: str = ""

    def limits(self, axis_name: str) -> Limits:
        axis: Axis = getattr(self, axis_name)
        if axis.limits:
            return axis.limits
        columns = [column for m in self.marks for name, column in m.columns.items() if name[0] == axis_name]
        values = np.concatenate([np.zeros(0), *columns])
        values = np.log10(values[values > 0]) if axis.log else values
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
        margin = 0.05 * ((high - low) or abs(high) or 1)
        return (10 ** (low - margin), 10 ** (high + margin)) if axis.log else (low - margin, high + margin)


def _columns(**columns: ArrayLike) -> dict[str, Any]:
    """Single numbers are repeated to the length of the other columns."""
    arrays = {name: np.asarray(column, float) for name, column in columns.items()}
    size = next((array.size for array in arrays.values() if array.ndim), 1)
    return {name: array if array.ndim else np.full(size, array) for name, array in arrays.items()}


def line(x: ArrayLike, y: ArrayLike, colour: str, label: str = "", **style: Any) -> Mark:
    return Mark(Style("line", colour, **style), _columns(x=x, y=y), label)


def theory_line(x: ArrayLike, y: ArrayLike, colour: str, label: str = "", dash: str = "dashed") -> Mark:
    """Theory is dashed; measurements are solid."""
    return line(x, y, colour, label, dash=dash, width=1.5)


def area(x: ArrayLike, y: ArrayLike, colour: str, label: str = "", alpha: float = 0.16) -> Mark:
    return Mark(Style("area", colour, alpha=alpha), _columns(x=x, y=y), label)


def band(x: Limits | None, y: Limits, colour: str, label: str = "") -> Mark:
    left, right = x or ([], [])
    return Mark(Style("band", colour, alpha=0.16), _columns(left=left, bottom=y[0], right=right, top=y[1]), label)


def segments(
    x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, colour: str, label: str = "", **style: Any
) -> Mark:
    return Mark(Style("segments", colour, **style), _columns(x0=x0, y0=y0, x1=x1, y1=y1), label)


def points(
    x: ArrayLike, y: ArrayLike, colour: str, label: str = "", tips: Sequence[str] | None = None, **style: Any
) -> Mark:
    """`tips` are plain text, shown on hovering."""
    columns = _columns(x=x, y=y)
    if tips is not None:
        columns["tip"] = list(tips)
    return Mark(Style("points" if tips is None else "targets", colour, **{"width": 8, **style}), columns, label)


def picture(levels: np.ndarray, x: Limits, y: Limits, colour: str) -> Mark:
    """An image of bytes, from clear at 0 to the full colour at 255; its first row is at the bottom."""
    columns = {"image": levels, **_columns(x=x[0], y=y[0], dw=x[1] - x[0], dh=y[1] - y[0])}
    return Mark(Style("picture", colour), columns)
