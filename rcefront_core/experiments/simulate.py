"""Independent realizations of one set of parameters."""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from ..common.errors import ParameterError
from ..common.fields import Range
from ..common.numerals import listed
from ..engines.base import DEFAULT_MEMORY
from ..measurement.line_simulation import LineSimulation
from ..measurement.realization import Realization
from ..model.parameters import Parameters
from ..results.plan import Index, Plan
from ..results.result import Result, result_of
from .workers import SLICE_SECONDS, Job, finish_all, worker_count

_MOST_PROFILES = 1000


def running(parameters: Parameters, model: str, memory_limit: float = DEFAULT_MEMORY) -> Job[LineSimulation]:
    """A whole run, as a job."""
    run = LineSimulation(parameters, model, memory_limit)
    run.refuse_if_too_long()
    yield from _reaching(run, math.inf)
    return run


def _reaching(run: LineSimulation, time: float) -> Job[None]:
    while not run.has_reached(time):
        yield run.time / run.t_end
        run.advance(time, SLICE_SECONDS)


def _profile_times(given: str | float | Iterable[float], t_end: float) -> list[float]:
    items = listed(given) if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    times = [Range(0, t_end).read("A profile's time", item) for item in itertools.islice(items, _MOST_PROFILES + 1)]
    if len(times) > _MOST_PROFILES:
        raise ParameterError(f"A run keeps at most {_MOST_PROFILES} profiles.")
    return sorted(set(times))


def measuring(parameters: Parameters, model: str, memory_limit: float = DEFAULT_MEMORY) -> Job[Realization]:
    """A whole run and its measurement, as a job."""
    return (yield from running(parameters, model, memory_limit)).measure()


def simulate(
    parameters: Parameters,
    model: str = "particles",
    *,
    realizations: int | str = 1,
    workers: int | str | None = None,
    progress: Callable[[float], None] | None = None,
    profiles: str | float | Iterable[float] = (),
) -> Result:
    """Run a model ("particles", "rce" or "fkpp") and measure its front.

    The first realization uses `parameters.seed` and the others seeds derived from it.
    `workers` threads share them, by default one per core, with no effect on the result. `progress` is
    called with the fraction done, and may raise to cancel. `profiles` are times at which the first realization's
    density is kept.
    """
    plan = Plan.checked(parameters, model, (), realizations)
    # Refusals and the first compilation happen in this thread, where Ctrl-C reaches them.
    (trial := LineSimulation(parameters, plan.model)).refuse_if_too_long()
    times = _profile_times(profiles, trial.t_end)
    del trial
    first: list[Result] = []

    def job(index: Index) -> Job[Realization]:
        if index != (0,):
            return (yield from measuring(plan.run_at(index), plan.model))
        run, kept = LineSimulation(plan.run_at(index), plan.model), []
        for time in times:
            yield from _reaching(run, time)
            kept += [run.snapshot()] if run.time == time else []
        yield from _reaching(run, math.inf)
        first.append(replace(result_of(run), profiles=kept))
        return run.measure()

    def report(done: float) -> None:
        if progress:
            progress(done / plan.size)

    measured = dict(finish_all(map(job, plan.indices()), worker_count(workers), report))
    return replace(first[0], realizations=[measured[k] for k in range(plan.size)])
