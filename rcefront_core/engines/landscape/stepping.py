"""The compiled entry points of the walkers on the plane."""

import numpy as np

from ...common.arrays import Floats, Indices, Integers, Singles
from ..compiling import kernel, routine
from ..draws import Stream, uniform
from .demography import NEAR_WALL, NEWBORN, breed_and_die, sort_by_bin
from .herd import BLOCK, LINEAGES, TURN, Bytes, Dice, Ground, Herd, Roster, Walk, X, Y
from .motion import INSIDE_BIN, fly_in_the_open, turn_in_the_open, walk_among_walls


@routine
def _inherit(old: Herd, numbers: Indices, new: Herd, start: int, duration: float, dice: Dice) -> tuple[int, int]:
    """A newborn is a copy of its parent whose walk ends at once, so that it draws a fresh one.

    This loop waits for memory, and so has time to list those who turn in this step, and those near a wall.
    """
    due, near = np.uint64(0), 0
    for k in range(numbers.size):
        source, target = np.uint32(numbers[k] & (NEAR_WALL - 1)), np.uint64(start + k)
        for row in range(TURN):
            new.state[row, target] = old.state[row, source]
        turn = old.state[TURN, source] * np.float32(np.int32(numbers[k] < NEWBORN))
        new.state[TURN, target], new.lineage[target] = turn, old.lineage[source]
        if numbers[k] & NEAR_WALL:
            dice.near[near], near = target, near + 1
        else:
            dice.due[due] = target
            due += np.uint64(turn < np.float32(duration))
    return int(np.int64(due)), near


@routine
def _locate(state: Singles, start: int, columns: int, bins: Indices) -> None:
    x, y = state[X, start:], state[Y, start:]
    for k in range(bins.size):
        bins[k] = np.int32(y[k]) * np.int32(columns) + np.int32(x[k])


@routine
def _enrol(state: Singles, start: int, end: int, columns: int, roster: Roster) -> None:
    bins, rank = roster.bin[start:end], roster.rank[start:end]
    _locate(state, start, columns, bins)
    for k in range(bins.size):
        place = np.uint32(bins[k])
        rank[k] = roster.counts[place]
        roster.counts[place] = rank[k] + 1


@kernel
def take_census(state: Singles, count: int, columns: int, roster: Roster) -> None:
    """Counts the walkers into their bins."""
    roster.counts[:] = 0
    _enrol(state, 0, count, columns, roster)


@routine
def _move(
    state: Singles,
    start: int,
    end: int,
    listed: tuple[int, int],
    ground: Ground,
    walk: Walk,
    duration: float,
    dice: Dice,
) -> None:
    """All fly as in the open. Those near a wall first take their true step, whose outcome is put back afterwards."""
    if walk.gaussian:
        for i in range(start, end):
            walk_among_walls(state, i, walk, duration, ground, dice)
        return
    (due, count), near = listed, dice.near
    for k in range(count):
        walk_among_walls(state, near[k], walk, duration, ground, dice)
        for row in range(state.shape[0]):
            dice.held[row, k] = state[row, near[k]]
    turn_in_the_open(state, due, walk, duration, dice)
    for axis in (X, Y):
        fly_in_the_open(state[axis, start:end], state[axis + 2, start:end], np.float32(walk.speed * duration))
    turn = state[TURN, start:end]
    for k in range(turn.size):
        turn[k] -= np.float32(duration)
    for k in range(count):
        for row in range(state.shape[0]):
            state[row, near[k]] = dice.held[row, k]


@kernel
def take_step(
    old: Herd,
    new: Herd,
    count: int,
    roster: Roster,
    ground: Ground,
    rates: Floats,
    walk: Walk,
    duration: float,
    dice: Dice,
) -> int:
    """Births and deaths, then the walk, from the `old` herd into the `new`. Returns the number of walkers."""
    sort_by_bin(roster, count)
    count = breed_and_die(roster, ground, rates, duration, dice)
    roster.counts[:] = 0
    for start in range(0, count, BLOCK):
        end = min(count, start + BLOCK)
        listed = _inherit(old, roster.after[start:end], new, start, duration, dice)
        _move(new.state, start, end, listed, ground, walk, duration, dice)
        _enrol(new.state, start, end, ground.columns, roster)
    return count


@kernel
def add_founders(herd: Herd, count: int, wanted: Floats, columns: int, stream: Stream) -> int:
    """Places the `wanted` number at random in each bin, with lineages in turn. Fractions carry over to the next bin."""
    owed = uniform(stream)
    for place in range(wanted.size):
        owed += wanted[place]
        while owed >= 1:
            herd.state[X, count] = place % columns + INSIDE_BIN * uniform(stream)
            herd.state[Y, count] = place // columns + INSIDE_BIN * uniform(stream)
            herd.state[TURN, count], herd.lineage[count] = 0, count % LINEAGES
            owed, count = owed - 1, count + 1
    return count


@kernel
def count_lineages(lineage: Bytes, bins: Indices, chosen: Bytes, totals: Integers) -> None:
    """Of the walkers in the `chosen` bins."""
    for i in range(bins.size):
        if chosen[np.uint32(bins[i])]:
            totals[lineage[i]] += 1


@kernel
def draw_dots(herd: Herd, count: int, scale: int, size: int, by_lineage: bool, most: int, picture: Bytes) -> None:
    """`scale` pixels make a bin, and `size` a dot. A pixel holds its walkers' number, or one's lineage + 1."""
    x, y, (rows, columns) = herd.state[X], herd.state[Y], picture.shape
    for i in range(count):
        left, bottom = min(int((x[i] - 1) * scale), columns - size), min(int((y[i] - 1) * scale), rows - size)
        for row in range(bottom, bottom + size):
            for column in range(left, left + size):
                pixel = np.uint32(row), np.uint32(column)
                picture[pixel] = herd.lineage[i] + 1 if by_lineage else min(picture[pixel] + 1, most)
