"""One step of growth in both equations: n′ = F(n) Θ(n − ε), solved exactly or from a table.

`grown` is for vector loops. Where it cannot give the answer without looking one up, it returns −n, which `deferred`
recognizes, and a second, scalar pass calls `looked_up`.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...laws.growth import GrowthLaw
from ...model.parameters import Parameters
from ...theory.starts import start_height
from ..compiled_laws import logistic_step
from ..compiling import method
from ..flow import NODES_PER_DENSITY, integrated_rates, table_densities

# The polynomial may miss the gain by this share of the largest gain.
_FIT_TOLERANCE = 1e-6
# A law such as n^½ has no power series at n = 0. Below _THIN its gain is tabulated in equal steps of ln n.
_THIN, _LEAST_LOG, _NODES_PER_LOG = 1 / 16, -64.0, 32


class LogisticStep(NamedTuple):
    # e^(r dt) − 1
    gain: float
    cutoff: float

    def grown(self, density: float) -> float:
        logistic = logistic_step(density, self.gain)
        return logistic if density > self.cutoff else density

    def deferred(self, result: float) -> bool:
        return False

    def looked_up(self, density: float) -> float:
        return density


class TabulatedStep(NamedTuple):
    """The gain G, where n becomes n (1 + G): (1 − n) times a polynomial up to `smooth_until`, and a table beyond."""

    coefficients: tuple[float, float, float, float, float, float]
    smooth_until: float
    gains: Floats
    cutoff: float
    # Against ln n, or empty if the polynomial serves for thin populations.
    thin_gains: Floats

    def grown(self, density: float) -> float:
        c, n = self.coefficients, density
        square = n * n
        polynomial = (c[0] + c[1] * n) + square * ((c[2] + c[3] * n) + square * (c[4] + c[5] * n))
        smooth = n + (n - square) * polynomial if n <= self.smooth_until else -n
        return smooth if n > self.cutoff else n

    def deferred(self, result: float) -> bool:
        return result < -self.smooth_until

    def looked_up(self, density: float) -> float:
        gains, place = self.gains, min(density * NODES_PER_DENSITY, self.gains.size - 1.5)
        if self.thin_gains.size and density < _THIN:
            gains, place = self.thin_gains, max(math.log(density) - _LEAST_LOG, 0.0) * _NODES_PER_LOG
        i = np.uint32(place)
        return density * (1 + gains[i] + (place - i) * (gains[i + 1] - gains[i]))


GrowthStep = LogisticStep | TabulatedStep
grown, deferred, looked_up = method("grown"), method("deferred"), method("looked_up")


def growth_step(p: Parameters, time: float) -> GrowthStep:
    """The growth of a density over a step of this length.

    A cell is tested just before it grows, when it lags the solution by half a step's growth if it is above the
    cutoff, and not at all if it is below. Lowering the threshold by the mean of the two removes a first-order error.
    """
    if p.is_logistic:
        gain = math.expm1(p.r * time)
        return LogisticStep(gain, p.epsilon / (1 + gain * (1 - p.epsilon) / 4))
    cutoff = p.epsilon / (1 + p.r * time * p.growth_law.net(float(p.epsilon)) / 4)
    return _tabulated(p.growth_law, p.r * time, start_height(p))._replace(cutoff=cutoff)


@lru_cache(maxsize=64)
def _tabulated(law: GrowthLaw, time: float, height: float) -> TabulatedStep:
    n = table_densities(height)
    births, deaths = integrated_rates(law.births, law.deaths, n, time)
    gains = np.expm1(births - deaths)
    tolerance = _FIT_TOLERANCE * np.abs(gains[: NODES_PER_DENSITY + 1]).max()
    # A table has kinks, before the first of which the fit must stop.
    end = round(1.05 * NODES_PER_DENSITY)
    while True:
        basis = (1 - n[:end, None]) * (n[:end, None] / n[end]) ** np.arange(6)
        fit = np.linalg.lstsq(basis, gains[:end], rcond=None)[0]
        if end < 8 or np.abs(basis @ fit - gains[:end]).max() <= tolerance:
            break
        end = 2 * end // 3
    coefficients: Any = tuple((fit / n[end] ** np.arange(6)).tolist())
    thin = np.exp(np.arange(_LEAST_LOG, math.log(2 * _THIN), 1 / _NODES_PER_LOG))
    thin_gains = np.expm1(np.subtract(*integrated_rates(law.births, law.deaths, thin, time)))
    misses = np.abs((1 - thin) * np.polyval(coefficients[::-1], thin) - thin_gains)[thin < n[1]]
    if misses.max() <= 100 * tolerance:
        return TabulatedStep(coefficients, float(n[end - 1]), gains, 0.0, np.zeros(0))
    level_until = thin[np.abs(thin_gains - thin_gains[0]) <= tolerance].max()
    return TabulatedStep((float(thin_gains[0]), 0.0, 0.0, 0.0, 0.0, 0.0), float(level_until), gains, 0.0, thin_gains)
