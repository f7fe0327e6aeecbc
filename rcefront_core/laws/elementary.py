"""Functions for laws that get compiled. The engines swap in versions that keep a loop vectorized."""

import math


def exp(value: float) -> float:
    """Returns e^value, for 0 ≤ value < 700."""
    return math.exp(value)
