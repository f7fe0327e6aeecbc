"""What the hybrid shows: its walkers and its field together, at a step or between two."""

from dataclasses import dataclass
from typing import NamedTuple

from ...base import Sample, Snapshot, State, StopReason
from ...profiles import Cells, Layout, profile


class Profile(NamedTuple):
    """After a whole step."""

    sample: Sample
    # The individuals in each cell.
    cells: Cells
    # The positions between which the field stands for the walkers.
    averaged: tuple[float, float] | None


@dataclass
class Blend(State):
    """Linear in time between two steps, like an equation's solution, and cut off at the light cone."""

    earlier: Profile
    later: Profile
    fraction: float
    time: float
    layout: Layout
    stop_reason: StopReason | None

    def observe(self) -> Sample:
        before, after, cone = self.earlier.sample, self.later.sample, self.layout.light_cone
        bulk, left, right = (a + self.fraction * (b - a) for a, b in zip(before[1:4], after[1:4], strict=True))
        return Sample(self.time, bulk, max(left, -cone), min(right, cone), *before[4:])

    def front(self) -> float:
        layout = self.layout
        before, after = (values[max(0, -first) :].sum() for values, first in (self.earlier.cells, self.later.cells))
        individuals = float(before + self.fraction * (after - before))
        return layout.right_cut + layout.width * individuals / (layout.capacity * layout.level)

    def snapshot(self, points: int | None = None) -> Snapshot:
        x, density = profile(self.earlier.cells, self.later.cells, self.fraction, self.layout, points)
        return Snapshot(self.time, x, density, self.layout.frozen, self.earlier.averaged)
