"""Lévy walks: mostly short, now and then very long."""

import math
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats
from ...common.fields import Quantity, Range
from ..elementary import exp
from .base import WalkLaw

# A walk of e^40 walk times outlasts any run, and still fits single precision.
_LONGEST_LOG = 40.0


@dataclass(frozen=True)
class LevyWalk(WalkLaw):
    """P(s) = (α − 1) T^(α−1) s^−α for s ≥ T. It is diffusive for α > 3, and has no mean for α ≤ 2.

    As in Vergni, Berti, Vulpiani and Cencini (arXiv:1809.06137); reviewed by Zaburdaev, Denisov and Klafter (2015).
    """

    alpha: float

    key, label, rank = "levy", "Lévy", 2
    is_heavy_tailed = True
    fields = {
        "alpha": Quantity(
            4.0,
            Range(1, 100, open_low=True),
            slider=(1.1, 10),
            symbol="α",
            label="Lévy exponent",
            doc="The smaller it is, the more long walks.",
        )
    }

    def unit_moment(self, order: int) -> float:
        return (self.alpha - 1) / (self.alpha - 1 - order) if self.alpha > order + 1 else math.inf

    def sampler_constants(self) -> Floats:
        return np.array([1 / (self.alpha - 1)])

    @staticmethod
    def walk_length(hazard: float, age: float, time: float, constants: Floats) -> float:
        return max(age, time) * exp(min(_LONGEST_LOG, constants[0] * hazard))

    def survival_transform(self, z: float) -> float:
        from scipy.integrate import quad

        if z <= 0:
            return self.unit_moment(1) if z == 0 else math.inf
        return -math.expm1(-z) / z + quad(lambda s: math.exp(-z * s) * s ** (1 - self.alpha), 1, math.inf)[0]

    @property
    def spreading_exponent(self) -> float:
        """γ in ⟨x²⟩ ∝ t^γ is 4 − α between the ballistic and the diffusive range, logarithms at α = 2 and 3 aside."""
        return min(2.0, max(1.0, 4 - self.alpha))
