"""What the hybrid shows: its walkers and its field together, at a step or between two."""

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Floats
from ...base import Sample, Snapshot, State, StopReason, coarsened, joined


@dataclass(frozen=True)
class Profile:
    """After a whole step. `density` is by cell, from number `first`, counted from the seam of the window."""

    sample: Sample
    first: int
    density: Floats
    # The positions between which the field stands for the walkers.
    averaged: tuple[float, float] | None

    def on_cells(self, first: int, end: int) -> Floats:
        return np.pad(self.density, (self.first - first, end - self.first - self.density.size))


@dataclass(frozen=True)
class Blend(State):
    """Linear in time between two steps, like an equation's solution, and cut off at the light cone."""

    earlier: Profile
    later: Profile
    fraction: float
    time: float
    width: float
    # The lengths cut out to the left and to the right of the seam, and the density credited there.
    cuts: tuple[float, float]
    level: float
    light_cone: float
    stop_reason: StopReason | None

    def observe(self) -> Sample:
        before, after = self.earlier.sample, self.later.sample
        bulk, left, right = (a + self.fraction * (b - a) for a, b in zip(before[1:4], after[1:4], strict=True))
        return before._replace(
            time=self.time, bulk=bulk, left=max(left, -self.light_cone), right=min(right, self.light_cone)
        )

    def front(self) -> float:
        first, density = self._density()
        return self.cuts[1] + self.width * float(density[-first:].sum()) / self.level

    def snapshot(self, points: int | None = None) -> Snapshot:
        first, density = self._density()
        frozen = -self.cuts[0], self.cuts[1]
        left_x, left = coarsened(np.trim_zeros(density[:-first][::-1], "b"), frozen[0], -self.width, points)
        right_x, right = coarsened(np.trim_zeros(density[-first:], "b"), frozen[1], self.width, points)
        halves = (np.maximum(left_x, -self.light_cone), left), (np.minimum(right_x, self.light_cone), right)
        return joined(self.time, *halves, frozen if any(self.cuts) else None, self.level, self.earlier.averaged)

    def _density(self) -> tuple[int, Floats]:
        """On cells that reach both sides of the seam."""
        both = self.earlier, self.later
        first, end = min(-1, *(each.first for each in both)), max(1, *(e.first + e.density.size for e in both))
        before, after = (each.on_cells(first, end) for each in both)
        return first, before + self.fraction * (after - before)
