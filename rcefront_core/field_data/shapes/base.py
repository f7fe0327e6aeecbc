"""What every shape of table provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from ...common.arrays import Floats, Ints, Mask
from ...common.cells import is_missing
from ...common.errors import quoted
from ..axes import TimeAxis
from ..choices import Choices
from ..tables.table import Table


@dataclass(frozen=True)
class RecordMap:
    """A sample of the records, east and north of the origin, with the speed by compass direction in degrees."""

    east: Floats
    north: Floats
    time: Floats
    unit: str
    directions: dict[int, tuple[float, float]]


@dataclass(frozen=True)
class Profiles:
    """A sample of the density profiles, with the level that marks the front."""

    time: Floats
    position: Floats
    values: Floats
    level: float
    quantity: str


@dataclass(frozen=True)
class Points:
    """The times and positions of one front, which go into the regression."""

    time: Floats
    position: Floats
    picture: RecordMap | Profiles | None = None
    # The speed by each way of finding the front, where a shape has several.
    by_rule: Mapping[str, "Points"] = field(default_factory=dict)
    note: str = ""
    # Each point's direction from the origin, as the number of a sector, where a shape has places.
    sectors: Ints | None = None


@dataclass(frozen=True)
class Series:
    """One measured quantity. `points` takes the numbers of the usable rows of one front."""

    name: str
    unit: str
    unusable: Mapping[str, Mask]
    points: Callable[[Ints], Points]


@dataclass(frozen=True)
class Observed:
    """What a shape has read from a table: the time axis, the measured series, and each column's role."""

    axis: TimeAxis
    label: str
    series: list[Series]
    # By column.
    roles: dict[str, str]
    notes: list[str]
    # Where each row is a front or a replicate of its own, their names.
    row_names: list[str] | None = None


class Shape(ABC):
    """A way of laying out a front in a table."""

    key: ClassVar[str]
    label: ClassVar[str]

    @abstractmethod
    def recognizes(self, table: Table, choices: Choices) -> bool:
        """Whether the choices, or else the table itself, call for this shape."""

    @abstractmethod
    def completed(self, table: Table, choices: Choices) -> Choices:
        """Returns the choices with the columns filled in under their own names.

        Where one is in doubt, raises a `TableError` that asks.
        """

    @abstractmethod
    def observed(self, table: Table, choices: Choices) -> Observed:
        """Reads the times and the series from the table, by choices that `completed` has filled in."""


def unread(table: Table, name: str, values: Floats, what: str) -> dict[str, Mask]:
    """Returns masks of the rows that have no value in a column, by reason."""
    cells, failed = table.column(table.find(name, what)), np.isnan(values)
    missing = np.zeros_like(failed)
    missing[failed] = [is_missing(cells[place]) for place in np.flatnonzero(failed)]
    example = next((cells[place] for place in np.flatnonzero(failed & ~missing)), "")
    return {f"without a {what}": missing, f"with an unusable {what}, such as {quoted(example, 20)}": failed}


def untimely(table: Table, choices: Choices, axis: TimeAxis) -> dict[str, Mask]:
    outside = ~axis.within(choices.start, choices.end)
    return {**unread(table, choices.time, axis.values, "time"), "outside the time range": outside}


def labelled(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
