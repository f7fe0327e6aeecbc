"""Logistic growth."""

import math
from dataclasses import dataclass

from .base import Density, GrowthLaw


@dataclass(frozen=True)
class LogisticGrowth(GrowthLaw):
    """The logistic law, b = 1 and d = n, so that F = r n (1 − n) (Verhulst 1838).

    In a bin of k walkers, r k are born and r k²/Nₚ die per unit time.
    """

    key, label, rank = "logistic", "Logistic", 0
    formula = r"r\,n\,(1-n)"

    def births(self, n: Density) -> Density:
        return 0 * n + 1

    def deaths(self, n: Density) -> Density:
        return n

    @staticmethod
    def exact_step(density: float, gain: float) -> float:
        """The solution of n′ = F after a time t, where gain = e^(rt) − 1. The engines compile it."""
        return density * (1 + gain) / (1 + gain * density)

    @staticmethod
    def competition_coefficient(growth: float) -> float:
        """What takes the place of r·dt = `growth` in the deaths, when a step is split into deaths, births, deaths.

        With it, the three parts together follow `exact_step` when Nₚ is large. The engines compile it.
        """
        return 2 * math.tanh(growth / 2)
