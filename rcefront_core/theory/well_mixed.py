"""The logistic birth–death process in one bin, given that its last individual cannot die."""

import math

import numpy as np
from scipy.special import expi, gammaln

from ..common.arrays import Floats

# Above this, the asymptotic series of Ei is exact to round-off long before it diverges.
_LARGE = 100


def mean_deficit(n_p: float) -> float:
    """The mean deficit Nₚ − ⟨n⟩, which tends to 1. Subtracting ⟨n⟩ instead would lose it at large Nₚ."""
    if n_p < _LARGE:
        return n_p - math.expm1(n_p) / (expi(n_p) - np.euler_gamma - math.log(n_p))
    tail = sum(math.factorial(k) * n_p**-k for k in range(1, 20))
    return n_p * tail / (1 + tail)


def mean_occupancy(n_p: float) -> float:
    """⟨n⟩ = (e^Nₚ − 1) P(1), the mean count n of a bin of capacity Nₚ (the paper's eq. B4)."""
    return float(n_p - mean_deficit(n_p))


def distribution(n_p: float, most_points: int = 100_000) -> tuple[Floats, Floats]:
    """Counts n and their probabilities P(n) ∝ Nₚⁿ/(n·n!), over all n that matter (the paper's eq. B2)."""
    reach = 8 * math.sqrt(n_p) + 10
    stride = math.ceil(2 * reach / most_points)
    counts = np.arange(max(1, round(n_p - reach)), n_p + reach, stride, dtype=float)
    if n_p < 1e7:
        log_weight = counts * math.log(n_p) - gammaln(counts + 1)
    else:
        # Stirling's form, arranged so that the huge terms cancel before rounding.
        excess = counts - n_p
        log_weight = excess - counts * np.log1p(excess / n_p) - np.log(counts) / 2
    weight = np.exp(log_weight - log_weight.max()) / counts
    return counts, weight / (weight.sum() * stride)
