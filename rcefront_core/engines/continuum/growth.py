"""The growth law of both equations: F = r n (1 − n) Θ(n − ε)."""

import math

from ..compiling import inlined


def growth_law(r: float, time: float, cutoff: float) -> tuple[float, float]:
    """The arguments of `grown` for a step of this length.

    A cell is tested just before it grows, when it lags the solution by half a step's growth if it is above the
    cutoff, and not at all if it is below. Lowering the threshold by the mean of the two removes a first-order error.
    """
    gain = math.expm1(r * time)
    return gain, cutoff / (1 + gain * (1 - cutoff) / 4)


@inlined
def grown(density: float, gain: float, cutoff: float) -> float:
    """The exact solution of n′ = F after a time t, where gain = e^(rt) − 1."""
    logistic = density * (1 + gain) / (1 + gain * density)
    return logistic if density > cutoff else density
