"""The particle model's compiled entry points."""

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Floats, Singles
from ..compiling import kernel, routine
from ..draws import Stream, uniform
from .census import take_census
from .demography import apply_births, apply_deaths
from .motion import begin_walk, move
from .reactions import react
from .state import Ledger, LineWalkers, Rules, Space
from .window import cut_interior, find_settled_bins, measure_interior

# Why `take_steps` returned.
DONE, NEEDS_WALKERS, NEEDS_BINS = range(3)


@routine
def populate(walkers: LineWalkers, ledger: Ledger, rules: Rules, stream: Stream) -> None:
    """Fresh walkers at random in the block. As in the paper's start, each bin gets the same number, if it can."""
    bins = 2 * round(rules.start_edge)
    whole_bins = bins > 0 and abs(bins - 2 * rules.start_edge) < 1e-9
    for i in range(ledger.count):
        if whole_bins:
            x = int((i + 0.5) * bins / ledger.count) - bins // 2 + uniform(stream)
        else:
            x = rules.start_edge * (2 * (i + uniform(stream)) / ledger.count - 1)
        begin_walk(walkers, i, x, 0.0, rules, stream)


@routine
def _wrap(walkers: LineWalkers, count: int, period: int) -> None:
    """Wraps the positions onto a ring of an even number of bins."""
    for i in range(count):
        walkers.x[i] -= period * np.floor(walkers.x[i] / period + 0.5)


@routine
def _extrapolate(x: Floats, velocity: Singles, reach: float) -> None:
    for i in range(x.size):
        x[i] += reach * velocity[i]


@routine
def _step_with_any_law(walkers: LineWalkers, ledger: Ledger, space: Space, rules: Rules, stream: Stream) -> None:
    """A step for any growth law, which leaves the counts of the middle of the step.

    The interior is measured halfway through their changes.
    """
    _extrapolate(walkers.x[: ledger.count], walkers.velocity, rules.reach / 2)
    if rules.period:
        _wrap(walkers, ledger.count, rules.period)
    take_census(walkers, ledger, space)
    react(walkers, ledger, space, rules, stream)
    measure_interior(ledger, space, rules)
    react(walkers, ledger, space, rules, stream)
    _extrapolate(walkers.x[: ledger.count], walkers.velocity, -rules.reach / 2)
    move(walkers, ledger.count, space, rules, stream)


@routine
def _logistic_step(walkers: LineWalkers, ledger: Ledger, space: Space, rules: Rules, stream: Stream) -> None:
    apply_deaths(walkers, ledger, space, rules, stream)
    apply_births(walkers, ledger, space, rules, stream)
    move(walkers, ledger.count, space, rules, stream)
    if rules.period:
        _wrap(walkers, ledger.count, rules.period)
    take_census(walkers, ledger, space)
    apply_deaths(walkers, ledger, space, rules, stream)
    measure_interior(ledger, space, rules)


@kernel
def take_steps(
    walkers: LineWalkers,
    ledgers: NDArray[np.void],
    space: Space,
    rules: Rules,
    stream: Stream,
    steps: int,
    work: int,
) -> int:
    """Advances the walkers by `steps` steps.

    It stops early after `work` walker-steps, or before a step for which an array might be too small.
    """
    ledger = ledgers[0]
    if ledger.fullest < 0:
        populate(walkers, ledger, rules, stream)
        take_census(walkers, ledger, space)
    work += ledger.work
    status, counts_are_current = DONE, True
    for _ in range(steps):
        if ledger.count == 0 or ledger.work >= work:
            break
        if ledger.count * (1.1 + 1.5 * rules.growth) + 1000 > walkers.x.size:
            status = NEEDS_WALKERS
            break
        if ledger.first < 2 * rules.margin or ledger.last + 2 * rules.margin >= space.bins.size:
            status = NEEDS_BINS
            break
        ledger.work += ledger.count + (ledger.last - ledger.first) // 4
        if rules.rates.size:
            _step_with_any_law(walkers, ledger, space, rules, stream)
            counts_are_current = False
        else:
            _logistic_step(walkers, ledger, space, rules, stream)
        ledger.steps += 1
        if ledger.steps % rules.check_every == 0 and rules.growth > 0 and not rules.period:
            if not counts_are_current:
                take_census(walkers, ledger, space)
            find_settled_bins(ledger, space, rules)
            if rules.windowed:
                cut_interior(walkers, ledger, space, rules)
    if not counts_are_current:
        take_census(walkers, ledger, space)
    return status
