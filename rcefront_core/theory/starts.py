"""The start's size. Unless it is set, it is the paper's, or one that a bistable law survives."""

import math
from functools import lru_cache

from ..model.parameters import Parameters
from ..model.starts import START_BINS, START_HEIGHT, gaussian_width, start_decay_rate
from .outline import large_half_width, needs_large_start


@lru_cache(maxsize=256)
def block_edge(p: Parameters) -> float:
    """The half-width of the starting block. Unless set, it is a whole number of bins."""
    if p.start_width:
        return p.start_width / 2
    return (math.ceil(large_half_width(p) / p.bin_size) if needs_large_start(p) else START_BINS / 2) * p.bin_size


def start_height(p: Parameters) -> float:
    """The starting density at x = 0."""
    return p.start_height or (1.0 if needs_large_start(p) else START_HEIGHT)


def start_extent(p: Parameters, density: float) -> float:
    """The rough distance at which the equations' start falls below `density`.

    The start is the block, exp(−x²/2W²) or exp(−λ|x|).
    """
    if p.start == "block":
        return block_edge(p)
    depth = max(math.log(max(1, start_height(p)) / density), 1e-3)
    return gaussian_width(p) * math.sqrt(2 * depth) if p.start == "gaussian" else depth / start_decay_rate(p)
