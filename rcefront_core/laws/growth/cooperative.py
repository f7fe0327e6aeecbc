"""Cooperative growth: a weak Allee effect."""

from dataclasses import dataclass

from ...common.fields import Quantity, Range
from .base import Density, GrowthLaw


@dataclass(frozen=True)
class CooperativeGrowth(GrowthLaw):
    """A law in which company raises births by B: b = 1 + Bn, d = n (1 + Bn), F = r n (1 − n)(1 + Bn).

    FKPP's front is pulled for B ≤ 2, and otherwise pushed, at √(rD) (√(B/2) + √(2/B)) (Hadeler and Rothe 1975).
    """

    cooperation: float

    key, label, rank = "cooperative", "Cooperative", 1
    formula = r"r\,n\,(1-n)(1+Bn)"
    fields = {
        "cooperation": Quantity(
            8.0,
            Range(0, 1000),
            slider=(0.5, 30),
            symbol="B",
            label="Cooperation",
            doc="How much company raises births.",
        )
    }

    def births(self, n: Density) -> Density:
        return 1 + self.cooperation * n

    def deaths(self, n: Density) -> Density:
        return n * (1 + self.cooperation * n)
