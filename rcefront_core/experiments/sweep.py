"""Carrying out a sweep, on threads or on a cluster, with a file to resume from."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, suppress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..common.display import notebook_plots
from ..common.errors import ParameterError, RcefrontError
from ..common.fields import read_choice
from ..engines.base import DEFAULT_MEMORY
from ..measurement.line_simulation import LineSimulation
from ..measurement.realization import QUANTITIES, Realization
from ..model.parameters import PREREQUISITES, Parameters
from ..results.files import FileInUseError, resumed, write_sweep
from ..results.plan import Index, Plan, Variation
from ..results.sweep import Sweep
from .cluster import connect, finish_remotely
from .simulate import measuring
from .workers import finish_all, worker_count

if TYPE_CHECKING:
    import xarray

Progress = Callable[[float], None]


def expected_work(plan: Plan, memory_limit: float = DEFAULT_MEMORY) -> Iterator[float]:
    """For each point in turn. A sweep that cannot be finished is refused before it starts."""
    for variation in plan.variations:
        if not any(plan.at(point).applies(variation.name, plan.model) for point in plan.points()):
            needed = {"n_p": ("cutoff", "linked"), **PREREQUISITES}.get(variation.name)
            hint = f" Set {needed[0]} to {needed[1]}." if needed else ""
            raise ParameterError(f"{variation.field.spoken_name} has no effect on this model.{hint}")
    for point in plan.points():
        try:
            run = LineSimulation(plan.at(point), plan.model, memory_limit)
            run.refuse_if_too_long()
        except RcefrontError as refusal:
            place = ", ".join(f"{name} = {value}" for name, value in plan.settings_at(point).items())
            raise type(refusal)(f"At {place}: {refusal}") from None
        yield run.expected_work * plan.realizations


def outcomes(
    plan: Plan, pending: list[Index], workers: object, scheduler: str | None, progress: Progress
) -> Generator[tuple[Index, Realization]]:
    """`progress` gets the number of runs done."""
    runs = map(plan.run_at, pending)
    with ExitStack() as stack:
        if scheduler:
            finished = finish_remotely(runs, plan.model, stack.enter_context(closing(connect(scheduler))), progress)
        else:
            finished = finish_all((measuring(run, plan.model) for run in runs), worker_count(workers), progress)
        for number, realization in stack.enter_context(closing(finished)):
            yield pending[number], realization


def opened(plan: Plan, out: Path | None, overwrite: bool) -> Sweep:
    """A new sweep, or the same one as far as `out` has it."""
    sum(expected_work(plan))
    return resumed(plan, out, overwrite) if out else Sweep(plan)


def complete(sweep: Sweep, workers: object, scheduler: str | None, out: Path | None, progress: Progress) -> None:
    """Runs what is left. However that ends, `out` then holds all that is done."""
    already, saved, next_save = len(sweep.done), len(sweep.done), 0.0

    def save() -> None:
        nonlocal saved, next_save
        if out and len(sweep.done) > saved:
            started = time.monotonic()
            try:
                write_sweep(sweep, out)
                saved = len(sweep.done)
            finally:
                # Saving takes no more than a tenth of the time.
                next_save = started + 10 * (time.monotonic() - started)

    def report(done: float) -> None:
        # Someone may be having a look at the file; the next save tries again.
        with suppress(FileInUseError):
            if time.monotonic() >= next_save:
                save()
        progress((already + done) / sweep.plan.size)

    try:
        if pending := sweep.pending():
            results = outcomes(sweep.plan, pending, workers, scheduler, report)
            with closing(results):
                for index, realization in results:
                    sweep.done[index] = realization
    finally:
        save()


def sweep(
    parameters: Parameters,
    vary: Mapping[str, str | Iterable[Any]],
    model: str = "particles",
    *,
    realizations: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> "xarray.Dataset":
    """Measure the front while one or two parameters vary: `sweep(Parameters(), {"r": [0.1, 0.5]})`.

    Runs on `workers` threads, or on the Dask scheduler at the address `scheduler`; the result is the same.
    `out`, a .nc or .csv file, is kept up to date, and an interrupted sweep resumes from it.
    """
    from ..results.dataset import sweep_dataset

    if not vary:
        raise ParameterError("vary takes one parameter, or two different ones.")
    plan = Plan.checked(parameters, model, [Variation.read(*item) for item in vary.items()], realizations)
    path = Path(out) if out else None
    result = opened(plan, path, overwrite)
    complete(result, workers, scheduler, path, progress or (lambda _: None))
    return sweep_dataset(result)


def plot_sweep(dataset: "xarray.Dataset", quantity: str = "bulk_speed") -> Any:
    """The Sweep page's plot of what `sweep` or `load` returned, beside the theory, as a HoloViews overlay."""
    from ..results.dataset import sweep_of

    quantity = read_choice("quantity", quantity, QUANTITIES)
    if not dataset.attrs.get("varied"):
        raise ParameterError("That dataset is no sweep: nothing varies in it.")
    return notebook_plots().of_sweep(sweep_of(dataset), quantity)
