"""Pulled fronts, whose speed the leading edge sets: that of the Reactive Cattaneo Equation (RCE) and of FKPP.

    RCE:   τ n_tt + (1 − τF′) n_t = D n_xx + F
    FKPP:  n_t = D n_xx + F            (Fisher 1937; Kolmogorov, Petrovsky and Piskunov 1937)

n is the density, F → r n its growth at low density, τ the relaxation time and D = u²τ. Equation numbers are those of
Vergni, Berti, Vulpiani and Cencini (arXiv:1809.06137), "the paper", whose eq. 8 is the RCE.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Floats
from ..common.errors import NotApplicableError
from ..model.parameters import Parameters


@dataclass(frozen=True)
class Continuum:
    """The equations' constants: the growth rate r, the walkers' speed u and the relaxation time τ."""

    r: float
    u: float
    tau: float

    @classmethod
    def of(cls, parameters: Parameters) -> Self:
        """Takes the constants from the parameters. Raises `NotApplicableError` for walks that are not diffusive."""
        if parameters.relaxation_time is None:
            raise NotApplicableError(
                "These walks are not diffusive, so they have no D or τ: use alpha above 3, or set tau."
            )
        return cls(parameters.r, parameters.u, parameters.relaxation_time)

    @property
    def a(self) -> float:
        """The product a = rτ. Fronts are pulled below 1, and ballistic from 1 on."""
        return self.r * self.tau

    @property
    def diffusivity(self) -> float:
        """The diffusivity D = u²τ (the paper's eq. 2)."""
        return self.u**2 * self.tau

    @property
    def fkpp_speed(self) -> float:
        """FKPP's speed 2√(rD), which has no upper limit."""
        self._need_growth()
        return 2 * math.sqrt(self.r * self.diffusivity)

    @property
    def speed(self) -> float:
        """The speed that a localized start selects: v₀ = 2u√a/(1 + a) for a = rτ < 1, and u beyond (eq. 13)."""
        return self.fkpp_speed / (1 + self.a) if self.a < 1 else self.u

    @property
    def decay_rate(self) -> float:
        """The decay rate λ₀ = √(r/D) (1 + a)/(1 − a), at which the dispersion relation has its minimum (eq. 12)."""
        self._need_pulled_front()
        return math.sqrt(self.r / self.diffusivity) * (1 + self.a) / (1 - self.a)

    @property
    def cutoff_constant(self) -> float:
        """A = π² λ₀² v″(λ₀)/2 = π² u √a (1 − a)²/(1 + a)³, the factor of 1/ln²ε in eq. 14."""
        self._need_pulled_front()
        return math.pi**2 * self.u * math.sqrt(self.a) * (1 - self.a) ** 2 / (1 + self.a) ** 3

    @property
    def jump_height(self) -> float:
        """The density 1 − 1/a at which a compact ballistic front ends: there growth just makes up for turning."""
        if self.a <= 1:
            raise NotApplicableError("Only a ballistic front, rτ > 1, ends in a jump.")
        return 1 - 1 / self.a

    def clears(self, cutoff: float) -> bool:
        """Whether the RCE's front is ballistic with a jump above the cutoff, so that it moves at exactly u."""
        return self.a * (1 - cutoff) > 1

    def dispersion(self, decay_rate: ArrayLike) -> Floats:
        """v(λ), the speed of a leading edge exp(−λx): the root of τ(λv)² + (1 − a) λv = r + Dλ² (eqs. 10 and 11)."""
        rate = np.asarray(decay_rate, dtype=float)
        source = self.r + self.diffusivity * rate**2
        root = np.sqrt((1 - self.a) ** 2 + 4 * self.tau * source)
        # Each branch is the form that subtracts no nearly equal numbers.
        growth = 2 * source / (root + 1 - self.a) if self.a < 1 else (root + self.a - 1) / (2 * self.tau)
        return growth / rate

    def fkpp_dispersion(self, decay_rate: ArrayLike) -> Floats:
        """v(λ) = r/λ + Dλ, the limit of `dispersion` for τ → 0."""
        rate = np.asarray(decay_rate, dtype=float)
        return self.r / rate + self.diffusivity * rate

    def brunet_derrida_speed(self, cutoff: float) -> float:
        """v₀ − A/ln²ε, the speed for a small cutoff ε (eq. 14, after Brunet and Derrida 1997)."""
        if cutoff == 0:
            raise NotApplicableError("There is no cutoff.")
        speed = self.speed - self.cutoff_constant / math.log(cutoff) ** 2
        if speed <= 0:
            raise NotApplicableError("The cutoff is too large for this small-ε formula.")
        return speed

    def mean_square_displacement(self, time: ArrayLike) -> Floats:
        """⟨x²⟩ = 2D [t − τ(1 − e^(−t/τ))] of the telegraph equation, the RCE without growth (Taylor 1921)."""
        elapsed = np.asarray(time, dtype=float)
        return 2 * self.diffusivity * (elapsed + self.tau * np.expm1(-elapsed / self.tau))

    def _need_growth(self) -> None:
        if self.r == 0:
            raise NotApplicableError("Without growth there is no front.")

    def _need_pulled_front(self) -> None:
        self._need_growth()
        if self.a >= 1:
            raise NotApplicableError("For rτ ≥ 1 the front is ballistic: it has no exponential leading edge.")
