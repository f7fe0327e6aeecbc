"""An equation's solution at a time between two of its steps."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats
from ..base import Sample, Snapshot, State, StopReason, coarsened, joined

_FAINTEST_SHOWN = 1e-30


@dataclass(frozen=True)
class Solution:
    """The density after a whole step, on the cells from number `first` outwards. Before them it is 1."""

    sample: Sample
    first: int
    density: Floats

    def on_cells(self, first: int, end: int) -> Floats:
        """The density on a wider range of cells."""
        behind = self.first - first
        return np.concatenate([np.ones(behind), self.density, np.zeros(end - self.first - self.density.size)])


@dataclass(frozen=True)
class Interpolation(State):
    """Linear in time, which conserves the population, keeps it positive, and is second order like the steps."""

    earlier: Solution
    later: Solution
    fraction: float
    time: float
    width: float
    # The farthest position that the solution can have reached; the outermost cell may lie partly beyond it.
    light_cone: float
    stop_reason: StopReason | None

    def observe(self) -> Sample:
        before, after = self.earlier.sample, self.later.sample
        # An edge that appears or vanishes within the step has no positions in between.
        edge = self._between(before.right, after.right) if before.right and after.right else before.right
        edge = min(edge, self.light_cone)
        return Sample(self.time, self._between(before.bulk, after.bulk), -edge, edge)

    def snapshot(self, points: int | None = None) -> Snapshot:
        both = self.earlier, self.later
        first, end = min(each.first for each in both), max(each.first + each.density.size for each in both)
        before, after = (each.on_cells(first, end) for each in both)
        density, back = before + self.fraction * (after - before), first * self.width
        if points:
            density = density[: density.size - int((density[::-1] > _FAINTEST_SHOWN).argmax())]
        x, density = coarsened(density, back, self.width, points)
        x = np.minimum(x, self.light_cone)
        return joined(self.time, (-x, density), (x, density), (-back, back) if back else None, 1.0)

    def _between(self, before: float, after: float) -> float:
        return before + self.fraction * (after - before)
