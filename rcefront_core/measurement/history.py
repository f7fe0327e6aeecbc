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
        self._columns = np.zeros((len(Sample._fields), CAPACITY + 1))
        self._count = 0
        # The farthest from the origin that any sample has been.
        self.reach = 0.0

    @property
    def next_step(self) -> int:
        """The step after which the next sample is due."""
        return self._count * self.stride

    def record(self, sample: Sample) -> None:
        self._columns[:, self._count] = sample
        self.reach = max(self.reach, -sample.left, sample.right)
        self._count += 1
        if self._count > CAPACITY:
            self._count = CAPACITY // 2 + 1
            # In a new array, since the histories that were handed out are views of the old one.
            self._columns = np.pad(self._columns[:, ::2], ((0, 0), (0, CAPACITY // 2)))
            self.stride *= 2

    def history(self) -> History:
        return History(*self._columns[:, : self._count])
