"""Starting profiles, all of height ½, as exact cell averages."""

import math

import numpy as np
from scipy.special import erfc

from ...arrays import Floats
from ...parameters import Parameters
from ...theory.scales import start_decay_rate


def block_edge(p: Parameters) -> float:
    """The particles start in ten bins."""
    return 5 * p.bin_size


def start_extent(p: Parameters, floor: float) -> float:
    """Where the start falls below the density `floor`."""
    if p.start == "block":
        return block_edge(p)
    depth = -math.log(floor)
    return math.sqrt(2 * depth) if p.start == "gaussian" else depth / start_decay_rate(p)


def start_profile(p: Parameters, width: float, floor: float) -> Floats:
    """A block, exp(−x²/2)/2 or exp(−λ|x|)/2, on cells of the given width from x = 0."""
    faces = width * np.arange(math.ceil(start_extent(p, floor) / width - 1e-9) + 1)
    if p.start == "block":
        mass_beyond = np.maximum(block_edge(p) - faces, 0)
    elif p.start == "gaussian":
        mass_beyond = math.sqrt(math.pi / 2) * erfc(faces / math.sqrt(2))
    else:
        mass_beyond = np.exp(-start_decay_rate(p) * faces) / start_decay_rate(p)
    return -np.diff(mass_beyond) / (2 * width)
