"""Walks of gamma-distributed length, which lie between exponential and fixed ones."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...common.arrays import Floats
from ...common.fields import Quantity, Range
from .base import WalkLaw

# The cumulative hazards −ln S(s) at which the walk length is tabulated. Beyond them, the odds are below 1e-17.
_HAZARDS = np.geomspace(1e-17, 600, 4096)


@dataclass(frozen=True)
class GammaWalk(WalkLaw):
    """P(s) = (k/T)^k s^(k−1) e^(−ks/T)/Γ(k), with mean T and shape k, so τ = T (1 + 1/k)/2.

    Shape 1 is the exponential law, and a large shape approaches the fixed one. For whole k it is Erlang's law, the time
    taken by k exponential stages in a row.
    """

    gamma_shape: float

    key, label = "gamma", "Gamma"
    fields = {
        "gamma_shape": Quantity(
            2.0,
            Range(0.1, 10_000),
            slider=(0.2, 100),
            symbol="k",
            label="Gamma shape",
            doc="1 is exponential; the larger it is, the more alike the walks.",
        )
    }

    def unit_moment(self, order: int) -> float:
        return math.prod(1 + j / self.gamma_shape for j in range(order))

    def sampler_constants(self) -> Floats:
        """Returns the tabulated hazards, followed by the walk lengths that they belong to."""
        return np.concatenate([_HAZARDS, _lengths(self.gamma_shape)])

    @staticmethod
    def walk_length(hazard: float, age: float, time: float, constants: Floats) -> float:
        """Samples from the table, since S(s) has no closed inverse: from the age to its hazard, and then back."""
        count = constants.size // 2
        hazards, lengths = constants[:count], constants[count:]
        if age > 0:
            i = min(max(int(np.searchsorted(lengths, age / time)), 1), count - 1)
            share = (age / time - lengths[i - 1]) / (lengths[i] - lengths[i - 1])
            hazard += max(0.0, hazards[i - 1] + share * (hazards[i] - hazards[i - 1]))
        place = math.log(max(hazard / hazards[0], 1.0)) / math.log(hazards[1] / hazards[0])
        i = min(int(place), count - 2)
        share = (hazard - hazards[i]) / (hazards[i + 1] - hazards[i])
        return max(age, time * (lengths[i] + share * (lengths[i + 1] - lengths[i])))

    def survival_transform(self, z: float) -> float:
        """Returns (1 − P̃)/z, with P̃ = (1 + z/k)^−k."""
        k = self.gamma_shape
        if z <= -k:
            return math.inf
        return -math.expm1(min(-k * math.log1p(z / k), 700)) / z if z else 1.0


@lru_cache(maxsize=32)
def _lengths(shape: float) -> Floats:
    """The roots s of S(s) = e^−hazard at T = 1, each from the tail in which it is precise."""
    from scipy.special import gammainccinv, gammaincinv

    short, long = _HAZARDS[_HAZARDS < 1], _HAZARDS[_HAZARDS >= 1]
    return np.concatenate([gammaincinv(shape, -np.expm1(-short)), gammainccinv(shape, np.exp(-long))]) / shape
