"""Walks that end at a constant rate."""

import math
from dataclasses import dataclass

from ...common.arrays import Floats
from .base import LimitingFront, WalkLaw


@dataclass(frozen=True)
class ExponentialWalk(WalkLaw):
    """P(s) = e^(−s/T)/T, so τ = T. The telegraph process of Goldstein (1951) and Kac (1974)."""

    key, label, rank = "exponential", "Exponential", 1

    def unit_moment(self, order: int) -> float:
        return math.factorial(order)

    @staticmethod
    def walk_length(hazard: float, age: float, time: float, constants: Floats) -> float:
        return age + time * hazard

    def survival_transform(self, z: float) -> float:
        return 1 / (1 + z) if z > -1 else math.inf

    def limiting_front(self, r: float, gaussian: bool) -> LimitingFront:
        """Returns the RCE's front, which is exact here: v = 2√r/(1 + r) at λ = √r (1 + r)/(1 − r)."""
        if gaussian or self.is_ballistic(r):
            return super().limiting_front(r, gaussian)
        return LimitingFront(2 * math.sqrt(r) / (1 + r), math.sqrt(r) * (1 + r) / (1 - r))
