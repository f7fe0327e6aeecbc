"""Births and deaths on the plane. With the walkers held still each bin is a birth–death chain, which Gillespie's
algorithm (1977) samples exactly, whatever the law and however hostile the habitat.
"""

import math

import numpy as np

from ...common.arrays import Floats, Indices
from ...model.parameters import Parameters
from ..compiling import routine
from ..draws import LANES, fill_bits, two_uniforms, vector_log
from .herd import Dice, Ground, Roster

# In `Roster.after` a newborn has its parent's number. These bits mark it, and anyone who is near a wall.
NEWBORN, NEAR_WALL = 1 << 30, 1 << 29
# A bin's list is copied in one piece of this length, and only what is left over one by one.
COPIED_AT_ONCE = 16


def rate_table(p: Parameters, fullest: int) -> Floats:
    """By count, far beyond the fullest bin's: the births per head, and those plus the deaths."""
    n = np.arange(math.ceil(max(1.5 * fullest, 3 * p.n_p)) + 200.0) / p.n_p
    births = p.r * p.growth_law.births(n)
    return np.column_stack([births, births + p.r * p.growth_law.deaths(n)])


@routine
def sort_by_bin(roster: Roster, count: int) -> None:
    """A counting sort, which also keeps neighbours near each other in memory."""
    total = 0
    for place in range(roster.counts.size):
        roster.starts[place] = total
        total += roster.counts[place]
    for i in range(count):
        roster.before[np.uint32(roster.starts[np.uint32(roster.bin[i])] + roster.rank[i])] = i


@routine
def _plan_events(dice: Dice) -> None:
    """For each: a unit exponential wait, and uniform numbers for its kind and its walker."""
    bits, waits, kinds, picks = dice.bits, dice.numbers[0], dice.numbers[1], dice.numbers[2]
    fill_bits(dice.lanes, bits)
    for k in range(bits.size):
        when, kinds[k] = two_uniforms(bits[k])
        waits[k] = -vector_log(when)
    fill_bits(dice.lanes, bits)
    for k in range(bits.size):
        picks[k] = two_uniforms(bits[k])[0]


@routine
def breed_and_die(roster: Roster, ground: Ground, rates: Floats, duration: float, dice: Dice) -> int:
    """Lists those who are alive after this time in `roster.after`, and returns how many.

    Waits have no memory, so what one bin leaves of a wait goes on to the next.
    """
    before: Indices = roster.before
    after, room, last_row = roster.after, roster.after.size - 2 * COPIED_AT_ONCE, rates.shape[0] - 1
    waits, kinds, picks = dice.numbers[0], dice.numbers[1], dice.numbers[2]
    _plan_events(dice)
    event, wait, end = np.uint64(0), waits[0], np.int64(0)
    for place in range(roster.counts.size):
        count = np.int64(roster.counts[place])
        if count == 0:
            continue
        count = min(count, room - end)
        source, target = np.uint64(roster.starts[place]), np.uint64(end)
        for k in range(COPIED_AT_ONCE):
            after[target + np.uint64(k)] = before[source + np.uint64(k)]
        for k in range(COPIED_AT_ONCE, count):
            after[target + np.uint64(k)] = before[source + np.uint64(k)]
        left, extra = duration, ground.death_rate[place]
        while True:
            row = np.uint64(min(count, last_row))
            per_head = rates[row, 1] + extra
            rate = count * per_head
            if wait >= rate * left:
                wait -= rate * left
                break
            left -= wait / rate
            chosen, last = np.uint64(end + np.int64(picks[event] * count)), np.uint64(end + count - 1)
            born = np.int64((kinds[event] * per_head < rates[row, 0]) & (end + count < room))
            # Without branches, which the processor could not predict.
            walker, last_walker = after[chosen], after[last]
            after[last + np.uint64(1)] = walker | NEWBORN
            after[chosen] = last_walker + born * (walker - last_walker)
            count += 2 * born - 1
            event += np.uint64(1)
            if event == LANES:
                _plan_events(dice)
                event = np.uint64(0)
            wait = waits[event]
        if ground.near_wall[place]:
            for k in range(end, end + count):
                after[k] |= NEAR_WALL
        end += count
    return int(end)
