"""The window of cells that a continuum kernel updates.

Behind it the density has reached 1. Ahead of it the density is exactly 0, since round-off would ignite.
"""

import math

from ...common.arrays import Floats, Integers
from ..compiling import brief_kernel, inlined

# Places in the array of a window's bounds.
# RETREATS says whether the back may have to move inwards, and REAR how many cells must be free behind it for that.
BACK, TIP, STEPS, WORK, REAR, RETREATS = range(6)


@inlined
def has_room(bounds: Integers, cells: int, steps: int, work: int) -> bool:
    """Whether another step fits the arrays, and is within the steps and the work asked for."""
    return bounds[TIP] + 3 < cells and bounds[BACK] >= bounds[REAR] and bounds[STEPS] < steps and bounds[WORK] < work


@inlined
def close_step(
    bounds: Integers, first: Floats, second: Floats, floor: float, settled: float, tail_ratio: float, cutoff: float
) -> None:
    """Moves the window after a step. The density is the mean of `first` and `second`."""
    back, tip = bounds[BACK], bounds[TIP]
    bounds[STEPS] += 1
    bounds[WORK] += 2 * (tip - back) + 50
    if cutoff > 0 and tail_ratio > 0:
        # Below a cutoff a shallow tail stays exponential until the front comes near, so it needs no cells. Some must
        # remain even below the floor, or the tip would continue the front itself.
        fall = tail_ratio**16
        while tip > back + 32:
            inner, outer = first[tip - 17] + second[tip - 17], first[tip - 1] + second[tip - 1]
            if inner > 2 * cutoff or (inner > 2 * floor and abs(inner * fall - outer) > 1e-10 * outer):
                break
            tip -= 1
            first[tip] = second[tip] = 0.0
    else:
        while tip > back + 2 and first[tip - 1] + second[tip - 1] < 2 * floor:
            tip -= 1
            first[tip] = second[tip] = 0.0
        while tail_ratio * (first[tip - 1] + second[tip - 1]) > 2 * floor and tip + 3 < first.size:
            first[tip], second[tip] = tail_ratio * first[tip - 1], tail_ratio * second[tip - 1]
            tip += 1
    # The back follows a point some way ahead of it, where its own mirror has no effect.
    while back + 16 < tip and abs(first[back] - 1) + abs(second[back + 8] - 1) < settled:
        back += 1
    while bounds[RETREATS] and back > 0 and abs(first[back] - 1) + abs(second[back + 8] - 1) > 2 * settled:
        back -= 1
        first[back] = second[back] = 1.0
    bounds[BACK], bounds[TIP] = back, tip


@brief_kernel
def read_density(fields: Floats, unknowns: int, back: int, density: Floats) -> None:
    """Fills `density` from the window's back on."""
    first, second = fields[0, back:], fields[unknowns - 1, back:]
    for i in range(density.size):
        density[i] = (first[i] + second[i]) / 2


@brief_kernel
def survey(fields: Floats, unknowns: int, bounds: Integers, threshold: float) -> tuple[float, float, float]:
    """Measures, in cells, the mass and where the density falls through `threshold` (0 if nowhere).

    Then a bound on the density that is at most `threshold` only if the density can never exceed it again.
    """
    back, tip = bounds[BACK], bounds[TIP]
    first, second = fields[0, back:tip], fields[unknowns - 1, back:tip]
    mass = 0.0
    for i in range(first.size):
        mass += first[i] + second[i]
    following = peak = 0.0
    for i in range(first.size - 1, -1, -1):
        density, peak = (first[i] + second[i]) / 2, max(peak, first[i], second[i])
        if density > threshold:
            crossing = math.log(density / threshold) / math.log(density / following) if following > 0 else 0.5
            return back + mass / 2, back + i + 0.5 + crossing, peak
        following = density
    return back + mass / 2, 0.0, peak
