"""How far the lattice puts the speed of a pulled front off, from the growth of a leading edge exp(σt − λx).

With S the survival function of the walk times and f(s) = e^(−σs)⟨e^(λvs)⟩, real walkers obey ∫ S (f′ + r f) ds = 0,
which is `WalkLaw.limiting_front`'s renewal equation integrated by parts. On the lattice, where walks end and walkers
are born at whole steps, it reads Σₖ Sₖ₋₁ (e^r fₖ − fₖ₋₁) = 0. Times are in steps, lengths in cells.

The result only chooses the step and enters the error bar. Nothing is corrected with it.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ....common.arrays import Floats
from ....laws.walks import WalkLaw
from .lattice import lattice_survival, true_survival

# A finite population makes no walk that is rarer than about one over its number. Cutting the walks off there also gives
# heavy tails and Gaussian velocities a pulled front. These stand for a small population and a large one.
_RAREST_OF_FEW, _RAREST_OF_MANY = 1e-3, 1e-12
_LONGEST_WALK, _PIECES_OF_A_STEP = 1000, 16


@lru_cache(maxsize=1024)
def speed_error(law: WalkLaw, growth: float, gaussian: bool) -> float:
    """Relative, for a law whose time is in steps, and the `growth` r·dt."""
    on_lattice = lattice_survival(law, _LONGEST_WALK)
    middles = (np.arange(_LONGEST_WALK * _PIECES_OF_A_STEP) + 0.5) / _PIECES_OF_A_STEP
    true, errors = true_survival(law, middles), []
    # With slow growth each walker makes many walks.
    depths = _RAREST_OF_FEW * min(1, growth * law.time), _RAREST_OF_MANY
    for longest in {max(1, int(np.count_nonzero(on_lattice > rarest))) for rarest in depths}:
        lattice = _Renewal(on_lattice[:longest], 1.0, math.expm1(growth), 0.0, gaussian)
        pieces = true[: longest * _PIECES_OF_A_STEP], 1 / _PIECES_OF_A_STEP, growth / _PIECES_OF_A_STEP
        decay_rate = lattice.selected_decay_rate(math.sqrt(2 * growth / longest))
        exact = _Renewal(*pieces, 0.5, gaussian).growth_rate(decay_rate)
        errors.append(abs(lattice.growth_rate(decay_rate) / exact - 1))
    return max(errors)


class _Renewal:
    """Walks whose `survival` is constant over each `piece` of time, in which each gives so many `births`.

    The births happen the share `early` of a piece before its end.
    """

    def __init__(self, survival: Floats, piece: float, births: float, early: float, gaussian: bool) -> None:
        ends = piece * np.arange(1.0, survival.size + 1)
        weights = np.concatenate([-np.diff(survival, append=0), births * survival]) / survival[0]
        # Each new walk, after a turn or a birth: how long after the old one it begins, and how likely that is.
        self._delays = np.concatenate([ends, ends - early * piece])[weights > 0]
        self._log_weights, self._gaussian = np.log(weights[weights > 0]), gaussian

    def growth_rate(self, decay_rate: float) -> float:
        """σ(λ), at which each walk is replaced by exactly one."""
        flight = decay_rate * self._delays
        gain = self._log_weights + (flight**2 / 2 if self._gaussian else np.logaddexp(flight, -flight) - math.log(2))
        highest = float(((gain + math.log(gain.size)) / self._delays).max())

        def log_of_new_walks(rate: float) -> float:
            exponents = gain - rate * self._delays
            return (top := exponents.max()) + math.log(np.exp(exponents - top).sum())

        return brentq(log_of_new_walks, 0, highest + 1, xtol=1e-300, rtol=1e-9)

    def selected_decay_rate(self, guess: float) -> float:
        """The λ at which σ/λ is least."""
        bounds = math.log(guess) - 4, math.log(guess) + 6
        best = minimize_scalar(
            lambda log: self.growth_rate(math.exp(log)) / math.exp(log), bounds=bounds, options={"xatol": 0.02}
        )
        return math.exp(best.x)
