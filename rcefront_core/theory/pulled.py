"""Fronts of the RCE, τ n_tt + (1 − τF′) n_t = D n_xx + F with F = r n (1 − n) and D = u²τ, and of FKPP."""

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
    """The equations' three constants, and what follows from them in closed form."""

    r: float
    u: float
    tau: float

    @classmethod
    def of(cls, parameters: Parameters) -> Self:
        if parameters.relaxation_time is None:
            raise NotApplicableError(
                "These walks are not diffusive, so they have no D or τ: use alpha above 3, or set tau."
            )
        return cls(parameters.r, parameters.u, parameters.relaxation_time)

    @property
    def a(self) -> float:
        """rτ: fronts are pulled below 1 and ballistic from 1 on."""
        return self.r * self.tau

    @property
    def diffusivity(self) -> float:
        return self.u**2 * self.tau

    @property
    def fkpp_speed(self) -> float:
        self._need_growth()
        return 2 * math.sqrt(self.r * self.diffusivity)

    @property
    def speed(self) -> float:
        """v₀, the speed that a localized start selects."""
        return self.fkpp_speed / (1 + self.a) if self.a < 1 else self.u

    @property
    def decay_rate(self) -> float:
        """λ₀, where the dispersion relation has its minimum."""
        self._need_pulled_front()
        return math.sqrt(self.r / self.diffusivity) * (1 + self.a) / (1 - self.a)

    @property
    def cutoff_constant(self) -> float:
        """A = π² λ₀² v″(λ₀)/2."""
        self._need_pulled_front()
        return math.pi**2 * self.u * math.sqrt(self.a) * (1 - self.a) ** 2 / (1 + self.a) ** 3

    @property
    def jump_height(self) -> float:
        """The density at which a compact ballistic front ends."""
        if self.a <= 1:
            raise NotApplicableError("Only a ballistic front, rτ > 1, ends in a jump.")
        return 1 - 1 / self.a

    def clears(self, cutoff: float) -> bool:
        """Whether the RCE's front is ballistic with a jump above the cutoff, so that it moves at exactly u."""
        return self.a * (1 - cutoff) > 1

    def dispersion(self, decay_rate: ArrayLike) -> Floats:
        """v(λ), the speed of a leading edge exp(−λx): the root of τ(λv)² + (1 − a) λv = r + Dλ²."""
        rate = np.asarray(decay_rate, dtype=float)
        source = self.r + self.diffusivity * rate**2
        root = np.sqrt((1 - self.a) ** 2 + 4 * self.tau * source)
        # Each branch is the form that subtracts no nearly equal numbers.
        growth = 2 * source / (root + 1 - self.a) if self.a < 1 else (root + self.a - 1) / (2 * self.tau)
        return growth / rate

    def fkpp_dispersion(self, decay_rate: ArrayLike) -> Floats:
        rate = np.asarray(decay_rate, dtype=float)
        return self.r / rate + self.diffusivity * rate

    def brunet_derrida_speed(self, cutoff: float) -> float:
        """v₀ − A/ln²ε, the limit of small cutoffs."""
        if cutoff == 0:
            raise NotApplicableError("There is no cutoff.")
        speed = self.speed - self.cutoff_constant / math.log(cutoff) ** 2
        if speed <= 0:
            raise NotApplicableError("The cutoff is too large for this small-ε formula.")
        return speed

    def mean_square_displacement(self, time: ArrayLike) -> Floats:
        """⟨x²⟩ of the telegraph equation, the RCE without growth."""
        elapsed = np.asarray(time, dtype=float)
        return 2 * self.diffusivity * (elapsed + self.tau * np.expm1(-elapsed / self.tau))

    def _need_growth(self) -> None:
        if self.r == 0:
            raise NotApplicableError("Without growth there is no front.")

    def _need_pulled_front(self) -> None:
        self._need_growth()
        if self.a >= 1:
            raise NotApplicableError("For rτ ≥ 1 the front is ballistic: it has no exponential leading edge.")
