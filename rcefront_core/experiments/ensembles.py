"""Running a plan's simulations as jobs, on the line or on a map."""

import math
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from ..engines.base import DEFAULT_MEMORY
from ..measurement.domains import LINE, Domain
from ..measurement.realization import Realization
from ..measurement.simulation import Simulation
from ..model.parameters import Parameters
from ..results.plan import Plan
from .workers import SLICE_SECONDS, Job, finish_all, worker_count

Kind = TypeVar("Kind", bound=Simulation)
Kept = TypeVar("Kept")
# Is told the fraction done, and may raise to cancel.
Progress = Callable[[float], None]


def running(simulation: Kind, until: float = math.inf, is_enough: Callable[[], bool] = lambda: False) -> Job[Kind]:
    """Runs a simulation to `until` or its end, or until nothing more can happen, or until that `is_enough`."""

    def is_done() -> bool:
        # Asked between ticks only, so that it ends at the same time however fast the machine is.
        return simulation.has_reached(simulation.time) and bool(simulation.stop_reason or is_enough())

    while not (simulation.has_reached(until) or is_done()):
        yield simulation.time / simulation.t_end
        simulation.advance(until, SLICE_SECONDS, is_done)
    return simulation


def measuring(
    parameters: Parameters, model: str, domain: Domain = LINE, memory_limit: float = DEFAULT_MEMORY
) -> Job[Realization]:
    """A whole run and its measurement, as a job."""
    return (yield from running(domain.simulation(parameters, model, memory_limit))).measure()


def ensemble(
    plan: Plan, job: Callable[[int, Any], Job[Kept]], workers: object, progress: Progress | None
) -> Iterator[Kept]:
    """What the `job` makes of each realization's number and new simulation, in their order, whichever ends first."""

    def started(number: int) -> Job[Kept]:
        return (yield from job(number, plan.domain.simulation(plan.run_at((number,)), plan.model)))

    def report(done: float) -> None:
        if progress:
            progress(done / plan.size)

    waiting, due = {}, 0
    for number, kept in finish_all(map(started, range(plan.size)), worker_count(workers), report):
        waiting[number] = kept
        while due in waiting:
            yield waiting.pop(due)
            due += 1
