"""The data that the walkers' kernels share. The map has a rim of wall, and its bins are numbered row by row."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Floats, Indices, Singles
from ..draws import LANES, Stream, new_lanes, new_stream

Bytes = NDArray[np.uint8]
# The rows of `Herd.state`: the position in bins, the velocity in units of u, and the time left of the present walk.
X, Y, VX, VY, TURN = range(5)
LINEAGES = 8
BLOCK = 8 * LANES
# Two herds, and the four arrays of a `Roster`.
WALKER_BYTES = 2 * (5 * 4 + 1) + 4 * 4
# Directions are drawn from this many, evenly spaced and off the axes.
DIRECTIONS = 1024
_ANGLES = 2 * np.pi * (np.arange(DIRECTIONS) + 0.5) / DIRECTIONS


class Herd(NamedTuple):
    """One column for each walker. The lineage is handed down, and has no effect."""

    state: Singles
    lineage: Bytes

    @classmethod
    def empty(cls, capacity: int) -> "Herd":
        return cls(np.zeros((5, capacity), np.float32), np.zeros(capacity, np.uint8))


class Roster(NamedTuple):
    """Who is in which bin."""

    # By walker: its bin, and its place among that bin's walkers.
    bin: Indices
    rank: Indices
    # Walkers' numbers in the order of their bins, before births and deaths and after them.
    before: Indices
    after: Indices
    # By bin: its count, and where it begins in `before`.
    counts: Indices
    starts: Indices

    @classmethod
    def empty(cls, capacity: int, bins: int) -> "Roster":
        return cls(*(np.zeros(size, np.int32) for size in 4 * [capacity] + 2 * [bins]))


class Ground(NamedTuple):
    """By bin: the habitat's death rate r·m, whether it is a wall, and whether a wall is within one step of it."""

    death_rate: Floats
    wall: Bytes
    near_wall: Bytes
    columns: int


class Walk(NamedTuple):
    """u in bins per unit time, and the walk law as in `compiled_laws`."""

    speed: float
    number: int
    is_random: bool
    time: float
    constants: Floats
    gaussian: bool


class Dice(NamedTuple):
    """A run's random streams, the table of directions, and scratch arrays."""

    stream: Stream
    lanes: Stream
    directions: Singles
    bits: Stream
    numbers: Floats
    # Of one block: the walkers that turn, those near a wall, and the state of these after their step.
    due: Indices
    near: Indices
    held: Singles

    @classmethod
    def seeded(cls, seed: int) -> "Dice":
        directions = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]).astype(np.float32)
        draws, (due, near) = (np.zeros(LANES, np.uint64), np.zeros((3, LANES))), np.zeros((2, BLOCK + 1), np.int32)
        return cls(new_stream(seed), new_lanes(seed), directions, *draws, due, near, np.zeros((5, BLOCK), np.float32))
