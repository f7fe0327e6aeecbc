"""The growth law of both equations: F = r n (1 − n) Θ(n − ε)."""

import math

from ..compiled_laws import logistic_step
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
    """The density after a time t, where gain = e^(rt) − 1."""
    logistic = logistic_step(density, gain)
    return logistic if density > cutoff else density
