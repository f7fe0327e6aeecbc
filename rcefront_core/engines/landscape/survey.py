"""Reading a population's extent off its density."""

import math

from ...common.arrays import Floats, Mask
from ..compiling import inlined, kernel


@inlined
def _crossing(above: float, below: float, threshold: float) -> float:
    """The share of the way from a density `above` the threshold to one `below` it at which it is crossed."""
    if below > 0:
        return math.log(above / threshold) / math.log(above / below)
    return (above - threshold) / (above - below)


@kernel
def survey(
    density: Floats,
    earlier: Floats,
    distance: Floats,
    wall: Mask,
    threshold: float,
    time: float,
    elapsed: float,
    arrival: Floats,
) -> tuple[int, float]:
    """The bins from `threshold` on, and the largest `distance` that they reach. Fills in their `arrival`."""
    (rows, columns), occupied, reach = density.shape, 0, 0.0
    for y in range(rows):
        for x in range(columns):
            here = density[y, x]
            if here < threshold:
                continue
            occupied += 1
            if math.isnan(arrival[y, x]):
                late = _crossing(here, earlier[y, x], threshold) if earlier[y, x] < threshold else 1.0
                arrival[y, x] = time - elapsed * late
            if distance[y, x] + 1 > reach:
                reach = max(reach, distance[y, x])
                for row, column in ((y, x - 1), (y, x + 1), (y - 1, x), (y + 1, x)):
                    inside = 0 <= row < rows and 0 <= column < columns
                    if inside and density[row, column] < threshold and not wall[row, column]:
                        further = distance[row, column] - distance[y, x]
                        reach = max(reach, distance[y, x] + further * _crossing(here, density[row, column], threshold))
    return occupied, reach
