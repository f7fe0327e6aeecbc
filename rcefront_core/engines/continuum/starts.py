"""The starting profiles as exact cell averages."""

import math

import numpy as np
from scipy.special import erfc

from ...common.arrays import Floats
from ...model.parameters import Parameters
from ...model.starts import gaussian_width, start_decay_rate
from ...theory.starts import block_edge, start_extent, start_height


def start_profile(p: Parameters, width: float, floor: float) -> Floats:
    """A block, H exp(−x²/2W²) or H exp(−λ|x|), on cells of the given width from x = 0."""
    faces = width * np.arange(math.ceil(start_extent(p, floor) / width - 1e-9) + 1)
    if p.start == "exponential":
        # Differences of the mass would be too noisy for the window to recognize a shallow tail.
        rate = start_decay_rate(p)
        return np.exp(-rate * faces[:-1]) * -math.expm1(-rate * width) / (rate * width / start_height(p))
    if p.start == "block":
        mass_beyond = np.maximum(block_edge(p) - faces, 0)
    else:
        mass_beyond = gaussian_width(p) * math.sqrt(math.pi / 2) * erfc(faces / (math.sqrt(2) * gaussian_width(p)))
    return -np.diff(mass_beyond) / (width / start_height(p))
