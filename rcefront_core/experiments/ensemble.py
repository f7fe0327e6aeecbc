"""Independent realizations of one set of parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..engines.base import DEFAULT_MEMORY, Snapshot, StopReason
from ..estimate import Estimate
from ..history import History
from ..parameters import Parameters
from ..run import Realization, Run, mean_of, summary
from .plan import Index, Plan
from .sweep import Sweep
from .workers import SLICE_SECONDS, Job, finish_all, worker_count

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True)
class Result:
    """Means over the realizations, and the history and last profile of the first one."""

    parameters: Parameters
    model: str
    realizations: Sequence[Realization] = field(repr=False)
    history: History = field(repr=False)
    snapshot: Snapshot = field(repr=False)

    @property
    def bulk_speed(self) -> Estimate | None:
        return mean_of(self.realizations, "bulk_speed")

    @property
    def edge_speed(self) -> Estimate | None:
        return mean_of(self.realizations, "edge_speed")

    @property
    def bulk_position(self) -> Estimate | None:
        return mean_of(self.realizations, "bulk_position")

    @property
    def edge_position(self) -> Estimate | None:
        return mean_of(self.realizations, "edge_position")

    @property
    def occupancy(self) -> Estimate | None:
        return mean_of(self.realizations, "occupancy")

    @property
    def stop_reason(self) -> StopReason | None:
        """The commonest one."""
        return summary(self.realizations)["stop_reason"]

    @property
    def method(self) -> str:
        return self.realizations[0].method

    @property
    def compute_seconds(self) -> float:
        return sum(realization.compute_seconds for realization in self.realizations)

    def as_sweep(self) -> Sweep:
        plan = Plan(self.parameters, self.model, (), len(self.realizations))
        return Sweep(plan, dict(zip(plan.indices(), self.realizations, strict=True)))

    def to_dataset(self) -> "xarray.Dataset":
        """Every realization's measurements, with the first one's history and last profile."""
        from ..results.dataset import run_dataset

        return run_dataset(self)

    def save(self, path: str | PathLike[str], overwrite: bool = False) -> None:
        """Write a .nc or .csv file. A file that holds anything but this run is replaced only on request."""
        from ..results.files import claim, write_sweep

        claim(self.as_sweep().plan, Path(path), overwrite)
        write_sweep(self, Path(path))

    def to_dict(self) -> dict[str, Any]:
        """What `rcefront run --json` prints."""
        return {**summary(self.realizations), "model": self.model, "parameters": self.parameters.to_dict()}


def running(parameters: Parameters, model: str, memory_limit: float = DEFAULT_MEMORY) -> Job[Run]:
    """A whole run, as a job."""
    run = Run(parameters, model, memory_limit)
    run.refuse_if_too_long()
    while run.stop_reason is None:
        yield run.time / run.t_end
        run.advance(seconds=SLICE_SECONDS)
    return run


def measuring(parameters: Parameters, model: str, memory_limit: float = DEFAULT_MEMORY) -> Job[Realization]:
    return (yield from running(parameters, model, memory_limit)).measure()


def result_of(run: Run) -> Result:
    return Result(run.parameters, run.model, [run.measure()], run.history(), run.snapshot())


def simulate(
    parameters: Parameters,
    model: str = "particles",
    *,
    realizations: int = 1,
    workers: int | None = None,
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
