"""The samples of a run on the plane, in bounded memory."""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats

CAPACITY = 1024


class Reading(NamedTuple):
    """A run at one time."""

    time: float
    # In walkers; for an equation, Nₚ times the sum of n over the bins.
    population: float
    area: float
    # The farthest distance of an occupied bin from the start, in a straight line.
    reach: float
    # The effective number of lineages at the front, 1/Σp²; NaN if it has too few walkers, or is an equation's.
    diversity: float


class Course:
    """Keeps every `stride`-th reading, and the latest. When it is full it drops every other one."""

    def __init__(self) -> None:
        self._rows = np.zeros((CAPACITY + 2, len(Reading._fields)))
        self._kept, self._offered, self._stride = 0, -1, 1

    def record(self, reading: Reading) -> None:
        """A reading at the time of the latest one replaces it."""
        if self._offered < 0 or reading.time > self.latest.time:
            self._kept += self._offered >= 0 and self._offered % self._stride == 0
            self._offered += 1
        if self._kept > CAPACITY:
            self._kept, self._stride = CAPACITY // 2 + 1, 2 * self._stride
            self._rows[: self._kept] = self._rows[: CAPACITY + 1 : 2].copy()
        self._rows[self._kept] = reading

    @property
    def latest(self) -> Reading:
        return Reading(*self._rows[self._kept].tolist())

    def columns(self) -> dict[str, Floats]:
        """Copies, by the names of a reading's fields."""
        return dict(zip(Reading._fields, self._rows[: self._kept + 1].T.copy(), strict=True))
