"""A strong Allee effect: a sparse population declines."""

from dataclasses import dataclass

from ...common.fields import Quantity, Range
from .base import Density, GrowthLaw


@dataclass(frozen=True)
class AlleeGrowth(GrowthLaw):
    """A law with a threshold A below which deaths prevail: b = (1 + A) n, d = A + n², F = r n (1 − n)(n − A).

    FKPP's front moves at √(rD) (1 − 2A)/√2, and so retreats for A > ½ (Lewis and Kareiva 1993).
    """

    allee_threshold: float

    key, label, rank = "allee", "Allee", 2
    formula = r"r\,n\,(1-n)(n-A)"
    fields = {
        "allee_threshold": Quantity(
            0.2,
            Range(0, 1, open_low=True, open_high=True),
            slider=(0.05, 0.8),
            symbol="A",
            label="Allee threshold",
            doc="Below this density, deaths outrun births.",
        )
    }

    def births(self, n: Density) -> Density:
        return (1 + self.allee_threshold) * n

    def deaths(self, n: Density) -> Density:
        return self.allee_threshold + n * n

    @property
    def threshold(self) -> float:
        return self.allee_threshold
