"""The conductance of each face between two cells, by which the equations' flux −D ∇n through it is multiplied.

It is 0 into a wall and 1 in the open. Where the density is not smooth, a difference between two cells' centres is a
poor gradient, and the conductance makes up for that: at the edge of hostile ground, and at a wall's corner.
"""

import numpy as np
from scipy import ndimage
from scipy.special import exprel

from ...common.arrays import Floats, Mask
from ...model.landscape.habitat import Habitat
from .state import Bytes

# Conductances are kept as bytes, in which this is 1.
OPEN = 100
# Round a corner that juts out, the density varies as ρ^(2/3) with the distance ρ. A plain grid lets too little
# through, by an error of order dx^(4/3). This factor on the two faces that meet there makes up for it: it is the
# ratio of that solution's true flux through such a face to its difference between the two centres.
AT_A_CORNER = 2 ** (1 / 3)
# In bins.
_SQUARE = 16


def corner_density(wall: Mask) -> float:
    """The most corners to an open bin, in any square of the map. It is 1 in a staircase."""
    if not (found := _corners(wall)[1:, 1:]).any():
        return 0.0
    count, room = (
        ndimage.uniform_filter(layer.astype(np.float32), _SQUARE, mode="constant") for layer in (found, ~wall)
    )
    return float((count / np.maximum(room, 2 / _SQUARE)).max())


def _corners(blocked: Mask) -> Mask:
    """Whether exactly one of the four bins that meet at each point is blocked, the map's sides included."""
    padded = np.pad(blocked, 1, constant_values=True).view(np.uint8)
    return padded[:-1, :-1] + padded[:-1, 1:] + padded[1:, :-1] + padded[1:, 1:] == 1


def conductances(habitat: Habitat, cells: int, decay: Floats, corner_factor: float) -> Bytes:
    """The conductance from each cell to the next along x, then along y, on a grid with a rim of wall.

    `decay` is κ·dx for each bin, where a steady density falls as e^(−κx) in hostile ground.
    """
    wall, resistance = habitat.wall, _resistance(decay)
    # Round a corner of deadly ground the density has the same power of the distance, on all four faces.
    excess = np.where(_corners(wall), corner_factor - 1, (AT_A_CORNER - 1) * _jutting(1 - 2 * resistance, wall) ** 2)
    faces = np.zeros((2, *(side * cells + 2 for side in wall.shape)), np.uint8)
    faces[0, 1:-1, 1:-1] = _along_x(wall, resistance, 1 + excess, cells)
    faces[1, 1:-1, 1:-1] = _along_x(wall.T, resistance.T, 1 + excess.T, cells).T
    return faces


def _jutting(deadliness: Floats, wall: Mask) -> Floats:
    """By how much one of the four bins that meet at each point is deadlier than all the others; 0 beside a wall."""
    padded = np.pad(np.where(wall, np.nan, deadliness), 1, constant_values=np.nan)
    if not np.nanmax(padded, initial=0):
        return np.zeros(np.add(wall.shape, 1))
    four = np.sort([padded[:-1, :-1], padded[:-1, 1:], padded[1:, :-1], padded[1:, 1:]], axis=0)
    return np.nan_to_num(four[3] - four[2])


def _along_x(wall: Mask, resistance: Floats, at_corner: Floats, cells: int) -> Bytes:
    between_bins = np.zeros(wall.shape)
    between_bins[:, :-1] = ~(wall[:, :-1] | wall[:, 1:]) / (1 - np.abs(np.diff(resistance)))
    between_bins = between_bins.repeat(cells, 0)
    between_bins[::cells] *= at_corner[:-1, 1:]
    between_bins[cells - 1 :: cells] *= at_corner[1:, 1:]
    faces = (~wall * np.uint8(OPEN)).repeat(cells, 1).repeat(cells, 0)
    # A cell that is a whole bin may have two such faces, and FKPP's step would overshoot with more.
    faces[:, cells - 1 :: cells] = np.round(OPEN * np.minimum(between_bins, 2 if cells == 1 else 2.55))
    return faces


def _resistance(decay: Floats) -> Floats:
    """The resistance from a hostile cell's face to its centre, in cells: 1/x − 1/(eˣ − 1) with x = κ·dx.

    With it the grid absorbs exactly as the ground does, where −n′ = κn at its edge. It falls from ½ to 0, so that the
    density vanishes at the edge of deadly ground, and not half a cell within it.
    """
    resistance, hostile = np.full(decay.shape, 0.5), decay > 1e-4
    resistance[hostile] = (1 - 1 / exprel(decay[hostile])) / decay[hostile]
    return resistance
