"""The particle model's compiled entry points."""

import math

import numpy as np
from numpy.typing import NDArray

from ...model.starts import START_BINS
from ..compiling import kernel, routine
from ..draws import Stream, uniform
from .census import take_census
from .demography import apply_births, apply_deaths
from .motion import FASTEST_GAUSSIAN, begin_walk, move
from .state import Ledger, Rules, Space, Walkers
from .weights import rebalance, sample_fast_walkers
from .window import cut_interior, find_settled_bins, measure_interior

# In this many steps the density grows by at most a third.
_REBALANCE_EVERY = 3
# Why `take_steps` returned.
DONE, NEEDS_WALKERS, NEEDS_BINS = range(3)


def margin_bins(rules: Rules) -> int:
    """More than the occupied range can widen in one step."""
    return math.ceil(rules.reach * (2 * FASTEST_GAUSSIAN if rules.gaussian else 1)) + 2


@routine
def _populate(walkers: Walkers, ledger: Ledger, rules: Rules, stream: Stream) -> None:
    """The paper's start: the same number of fresh walkers, placed at random, in each of ten central bins."""
    for i in range(ledger.count):
        place = int((i + 0.5) * START_BINS / ledger.count) - START_BINS // 2
        begin_walk(walkers, i, place + uniform(stream), 0.0, rules, stream)


@kernel
def take_steps(
    walkers: Walkers,
    ledgers: NDArray[np.void],
    space: Space,
    rules: Rules,
    stream: Stream,
    steps: int,
    work: int,
    margin: int,
) -> int:
    """Stops early after `work` walker-steps, or before a step for which an array might be too small."""
    ledger = ledgers[0]
    if ledger.fullest < 0:
        _populate(walkers, ledger, rules, stream)
        take_census(walkers, ledger, space, rules)
    work += ledger.work
    for _ in range(steps):
        if ledger.count == 0 or ledger.work >= work:
            break
        if ledger.count * (1.1 + 1.5 * rules.growth) + 1000 > walkers.x.size:
            return NEEDS_WALKERS
        if ledger.first < margin or ledger.last + margin >= space.bins.size:
            return NEEDS_BINS
        ledger.work += ledger.count + (ledger.last - ledger.first) * rules.cells_per_bin // 4
        sampling_speeds = rules.gaussian and rules.top_level > 0
        if sampling_speeds and ledger.steps == 0:
            sample_fast_walkers(walkers, ledger, rules, stream)
        apply_deaths(walkers, ledger, space, rules, stream)
        apply_births(walkers, ledger, space, rules, stream)
        move(walkers, ledger.count, space, rules, stream)
        if sampling_speeds:
            sample_fast_walkers(walkers, ledger, rules, stream)
        if rules.top_level > 0 and ledger.steps % _REBALANCE_EVERY == 0:
            rebalance(walkers, ledger, space, rules, stream)
        take_census(walkers, ledger, space, rules)
        apply_deaths(walkers, ledger, space, rules, stream)
        ledger.steps += 1
        measure_interior(ledger, space, rules)
        if ledger.steps % rules.check_every == 0 and rules.growth > 0:
            find_settled_bins(ledger, space, rules)
            if rules.windowed:
                cut_interior(walkers, ledger, space, rules)
    return DONE
