"""Weighted walkers: split where sparse, merged in pairs where dense.

Both keep every expected density, and the total population exactly. Weights are powers of two. They are 1 at the tip,
and all at the top level behind the front.
"""

import math

import numpy as np
from scipy.special import ndtri

from ..compiling import inlined, routine
from ..draws import Stream, next_bits, normal_tail
from .census import tally
from .motion import FASTEST_GAUSSIAN, draw_walk_time
from .state import Ledger, LineWalkers, Rules, Slot, Space, copy_walker, index_of, weight_of

# Gaussian speeds exceed these with odds 1/32, 1/64, … A heavy walker splits at each one that it passes,
# or a few thousand walkers would never show the rare fast ones that lead 1e12.
_TAIL_EDGES = -ndtri(0.5 ** np.arange(6, 64))


@inlined
def _split(walkers: LineWalkers, i: Slot, twin: Slot, ledger: Ledger, rules: Rules, stream: Stream) -> None:
    walkers.level[i] -= 1
    copy_walker(walkers, i, twin, True)
    walkers.tag[twin] = ledger.tags
    ledger.tags += 1
    # Twins that shared the rest of a long walk would travel as one.
    began = float(walkers.began[i])
    walkers.turn[twin] = began + draw_walk_time(rules, stream, -began)


@inlined
def _split_for_speed(walkers: LineWalkers, i: Slot, twin: Slot, ledger: Ledger, rules: Rules, stream: Stream) -> None:
    edge = _TAIL_EDGES[walkers.depth[i]]
    walkers.depth[i] += 1
    _split(walkers, i, twin, ledger, rules, stream)
    speed = min(FASTEST_GAUSSIAN, normal_tail(stream, edge))
    walkers.velocity[twin] = math.copysign(speed, walkers.velocity[i])
    walkers.x[twin] += rules.reach * (walkers.velocity[i] - walkers.velocity[twin]) * walkers.began[i]


@routine
def sample_fast_walkers(walkers: LineWalkers, ledger: Ledger, rules: Rules, stream: Stream) -> None:
    """Splits the fast ones among the heavy walkers whose walk began within the last step."""
    count, i = ledger.count, 0
    while i < count < walkers.x.size:
        fast = abs(walkers.velocity[i]) > _TAIL_EDGES[walkers.depth[i]]
        if fast and walkers.level[i] > 0 and walkers.began[i] > -1:
            _split_for_speed(walkers, i, count, ledger, rules, stream)
            count += 1
        else:
            i += 1
    ledger.count = count


@inlined
def _merge(walkers: LineWalkers, i: Slot, partner: Slot, last: Slot, stream: Stream) -> None:
    """One of the two, by the toss of a coin, takes the weight of both in the partner's slot."""
    if next_bits(stream) >> np.uint64(63):
        copy_walker(walkers, i, partner, True)
    walkers.level[partner] += 1
    copy_walker(walkers, last, i, True)


@routine
def rebalance(walkers: LineWalkers, ledger: Ledger, space: Space, rules: Rules, stream: Stream) -> None:
    """Moves each walker's weight towards one that suits the number of individuals in its cell."""
    cells, scale = space.cells, float(rules.cells_per_bin)
    first, last = tally(walkers, ledger.count, cells, scale, space.indices, True)
    count, slot = ledger.count, 0
    space.unpaired[:] = -1
    while slot < count:
        i = np.uint64(slot)
        individuals = cells[index_of(walkers.x[i] * scale, cells.size // 2)]
        level = np.int64(walkers.level[i])
        rank = level + walkers.depth[i]
        if (level > 0) & (individuals < rules.fewest * weight_of(level)) & (count < walkers.x.size):
            _split(walkers, i, count, ledger, rules, stream)
            count += 1
        elif (rank < rules.top_level) & (individuals > rules.most * weight_of(rank)):
            partner = space.unpaired[level]
            if partner < 0:
                space.unpaired[level] = slot
                slot += 1
            else:
                space.unpaired[level] = -1
                count -= 1
                _merge(walkers, i, partner, count, stream)
        else:
            slot += 1
    ledger.count = count
    cells[first : last + 1] = 0.0
