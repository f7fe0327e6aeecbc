"""The window of cells that a continuum kernel updates.

Behind it the density has reached 1. Ahead of it the density is exactly 0, since round-off would ignite.
"""

from typing import Any

from ...arrays import Floats
from ..compiling import inlined

# Places in the array of a window's bounds.
BACK, TIP, STEPS, WORK = range(4)


@inlined
def has_room(bounds: Any, cells: int, steps: int, work: int) -> bool:
    return bounds[TIP] + 3 < cells and bounds[STEPS] < steps and bounds[WORK] < work


@inlined
def close_step(bounds: Any, first: Floats, second: Floats, floor: float, settled: float, tail_ratio: float) -> None:
    """Moves the window after a step. The density is the mean of `first` and `second`."""
    back, tip = bounds[BACK], bounds[TIP]
    bounds[STEPS] += 1
    bounds[WORK] += 2 * (tip - back) + 50
    while tip > back + 2 and first[tip - 1] + second[tip - 1] < 2 * floor:
        tip -= 1
        first[tip] = second[tip] = 0.0
    while tail_ratio * (first[tip - 1] + second[tip - 1]) > 2 * floor and tip + 3 < first.size:
        first[tip], second[tip] = tail_ratio * first[tip - 1], tail_ratio * second[tip - 1]
        tip += 1
    # The back follows a point some way ahead of it, where its own mirror has no effect.
    while back + 16 < tip and abs(first[back] - 1) + abs(second[back + 8] - 1) < settled:
        back += 1
    bounds[BACK], bounds[TIP] = back, tip
