"""A run's samples, at even steps and in bounded memory."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats
from ..engines.base import Sample

CAPACITY = 1024


@dataclass(frozen=True)
class History:
    """Positions against time. The last two columns are running totals over the settled bins."""

    time: Floats
    bulk: Floats
    left: Floats
    right: Floats
    settled_walkers: Floats
    settled_bins: Floats

    @property
    def edge(self) -> Floats:
        """(x_M − x_m)/2, half the distance between the outermost walkers."""
        return (self.right - self.left) / 2

    def until(self, time: float) -> "History":
        """The samples up to a time."""
        count = int(np.searchsorted(self.time, time, side="right"))
        return History(*(column[:count] for column in vars(self).values()))


class Recorder:
    """Keeps every `stride`-th step. When it is full it drops every other sample and doubles the stride."""

    def __init__(self, stride: int) -> None:
        self.stride = stride
        self._rows = np.zeros((CAPACITY + 1, len(Sample._fields)))
        self._count = 0

    @property
    def next_step(self) -> int:
        """The step after which the next sample is due."""
        return self._count * self.stride

    def record(self, sample: Sample) -> None:
        self._rows[self._count] = sample
        self._count += 1
        if self._count > CAPACITY:
            self._count = CAPACITY // 2 + 1
            self._rows[: self._count] = self._rows[::2].copy()
            self.stride *= 2

    def history(self) -> History:
        return History(*self._rows[: self._count].T.copy())
