"""Independent realizations of one set of parameters."""

from collections.abc import Callable
from dataclasses import replace

from ..engines.base import DEFAULT_MEMORY
from ..measurement.realization import Realization
from ..measurement.run import Run
from ..model.parameters import Parameters
from ..results.plan import Index, Plan
from ..results.result import Result, result_of
from .workers import SLICE_SECONDS, Job, finish_all, worker_count


def running(parameters: Parameters, model: str, memory_limit: float = DEFAULT_MEMORY) -> Job[Run]:
    """A whole run, as a job."""
    run = Run(parameters, model, memory_limit)
    run.refuse_if_too_long()
    while run.stop_reason is None:
        yield run.time / run.t_end
        run.advance(seconds=SLICE_SECONDS)
    return run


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
) -> Result:
    """Run a model ("particles", "rce" or "fkpp") and measure its front.

    The first realization uses `parameters.seed` and the others seeds derived from it.
    `workers` threads share them, by default one per core, with no effect on the result. `progress` is
    called with the fraction done, and may raise to cancel.
    """
    plan = Plan.checked(parameters, model, (), realizations)
    # Refusals and the first compilation happen in this thread, where Ctrl-C reaches them.
    Run(parameters, plan.model).refuse_if_too_long()
    first: list[Result] = []

    def job(index: Index) -> Job[Realization]:
        run = yield from running(plan.run_at(index), plan.model)
        if index == (0,):
            first.append(result_of(run))
        return run.measure()

    def report(done: float) -> None:
        if progress:
            progress(done / plan.size)

    measured = dict(finish_all(map(job, plan.indices()), worker_count(workers), report))
    return replace(first[0], realizations=[measured[k] for k in range(plan.size)])
