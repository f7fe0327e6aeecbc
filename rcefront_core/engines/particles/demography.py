"""The growth law: in a bin of n walkers, births at rate r·n and deaths at rate r·n²/N_p."""

import math

import numpy as np

from ..compiling import routine
from ..draws import Stream, exponential, poisson, uniform
from .motion import begin_walk, position_at
from .state import Ledger, Rules, Space, Walkers, copy_walker, index_of, weight_of


@routine
def breed(walkers: Walkers, ledger: Ledger, rules: Rules, stream: Stream) -> None:
    """One step of births, each at its own time, so that newborns lie on no lattice and may breed in turn."""
    count = ledger.count
    time = exponential(stream) / (rules.growth * count)
    while time < 1 and count < walkers.x.size:
        parent = np.uint64(np.int64(uniform(stream) * count))
        birthplace = position_at(walkers, parent, time, rules, stream)
        begin_walk(walkers, np.uint64(count), birthplace, time, rules, stream)
        if rules.detailed:
            walkers.level[count] = walkers.level[parent]
        count += 1
        time += exponential(stream) / (rules.growth * count)
    ledger.count = count


@routine
def compete(walkers: Walkers, ledger: Ledger, space: Space, rules: Rules, stream: Stream) -> None:
    """Half a step of deaths, by thinning: candidates come at the rate of the fullest bin."""
    # With this in place of r·dt, the splitting follows the logistic curve exactly when N_p is large.
    rivalry = 2 * math.tanh(rules.growth / 2)
    worst = rules.growth + rivalry * (ledger.crowd - 1)
    bins, origin = space.bins, space.bins.size // 2
    slots = count = ledger.count
    for _ in range(poisson(stream, slots * worst / (2 * rules.n_p))):
        draw = uniform(stream) * slots
        slot = np.int64(draw)
        if slot >= count:
            continue
        i = np.uint64(slot)
        place = index_of(walkers.x[i], origin)
        weight = weight_of(walkers.level[i]) if rules.top_level > 0 else 1.0
        # A heavy walker competes with itself only as much as one individual does.
        dies = np.int64((draw - slot) * worst < rules.growth + rivalry * (bins[place] - weight))
        # Arithmetic, not a branch: the processor could not predict this one.
        bins[place] -= weight * dies
        count -= dies
        copy_walker(walkers, np.uint64(slot + dies * (count - slot)), i, rules.detailed)
    ledger.count = count
