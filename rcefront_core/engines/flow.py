"""Births and deaths over a short time, for laws that have no closed form for it."""

import math
from collections.abc import Callable

import numpy as np

from ..common.arrays import Floats

# Tables have this many entries to a unit of density, which puts one at n = 1.
NODES_PER_DENSITY = 1024
Rate = Callable[[Floats], Floats]


def table_densities(start_height: float) -> Floats:
    """From 0 to well above any density that a run reaches."""
    return np.arange(NODES_PER_DENSITY * (math.ceil(start_height) + 2) + 1) / NODES_PER_DENSITY


def integrated_rates(births: Rate, deaths: Rate, densities: Floats, time: float) -> tuple[Floats, Floats]:
    """∫b dt and ∫d dt along the solution of n′ = n (b − d) from each density, by the classical Runge–Kutta method."""

    def rates(totals: Floats) -> Floats:
        n = densities * np.exp(totals[0] - totals[1])
        return np.array([births(n), deaths(n)])

    totals = np.zeros((2, densities.size))
    substeps = 1 + math.ceil(4 * time * rates(totals).max())
    step = time / substeps
    for _ in range(substeps):
        first = rates(totals)
        second = rates(totals + step / 2 * first)
        third = rates(totals + step / 2 * second)
        totals += step / 6 * (first + 2 * second + 2 * third + rates(totals + step * third))
    return totals[0], totals[1]
