"""Walks that all last the same time."""

import math
from dataclasses import dataclass

from ...common.arrays import Floats
from .base import LimitingFront, WalkLaw, slowest_front


@dataclass(frozen=True)
class FixedWalk(WalkLaw):
    """P(s) = δ(s − T), so τ = T/2. The walk of Vergni, Berti, Vulpiani and Cencini (arXiv:1809.06137)."""

    key, label, rank = "fixed", "Fixed", 0
    is_random = False

    def unit_moment(self, order: int) -> float:
        return 1.0

    @staticmethod
    def walk_length(hazard: float, age: float, time: float, constants: Floats) -> float:
        return time

    def survival_transform(self, z: float) -> float:
        return -math.expm1(-z) / z if z else 1.0

    def limiting_front(self, r: float, gaussian: bool) -> LimitingFront:
        """Returns the front for Nₚ → ∞.

        With bounded walks Gaussian velocities have one too: ⟨e^(λvs)⟩ = e^(λ²s²/2) gives Dawson's integral.
        """
        from scipy.special import dawsn, exprel

        def two_speed_balance(growth_rate: float, decay_rate: float) -> float:
            exponents = (decay_rate - growth_rate, -decay_rate - growth_rate)
            return sum(math.expm1(exponent) + r * exprel(exponent) for exponent in exponents) / 2

        def gaussian_balance(growth_rate: float, decay_rate: float) -> float:
            exponent, width = decay_rate**2 / 2 - growth_rate, decay_rate * math.sqrt(2)
            ends = math.exp(exponent) * dawsn((decay_rate**2 - growth_rate) / width) + dawsn(growth_rate / width)
            return math.expm1(exponent) + r * (2 / width * ends)

        if gaussian:
            return slowest_front(gaussian_balance, r, math.sqrt(2 * r * (1 + r)), lambda decay_rate: decay_rate**2 / 2)
        if self.is_ballistic(r):
            return LimitingFront(1.0, None)
        return slowest_front(two_speed_balance, r, math.sqrt(2 * r) / (1 - r), lambda decay_rate: decay_rate)
