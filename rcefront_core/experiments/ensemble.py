"""Independent realizations of one set of parameters."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..engines.base import DEFAULT_MEMORY, Snapshot, StopReason
from ..fields import Range, read_choice
from ..history import History
from ..measure import Estimate, combined
from ..parameters import MODELS, Parameters
from ..run import QUANTITIES, Realization, Run
from .workers import SLICE_SECONDS, Job, finish_all, worker_count

REALIZATIONS = Range(1, 100_000, integer=True)


@dataclass(frozen=True)
class Result:
    """Means over the realizations, and the history and last profile of the first one."""

    parameters: Parameters
    model: str
    realizations: Sequence[Realization] = field(repr=False)
    history: History = field(repr=False)
    snapshot: Snapshot = field(repr=False)

    def _mean(self, quantity: str) -> Estimate | None:
        return combined([getattr(realization, quantity) for realization in self.realizations])

    @property
    def bulk_speed(self) -> Estimate | None:
        return self._mean("bulk_speed")

    @property
    def edge_speed(self) -> Estimate | None:
        return self._mean("edge_speed")

    @property
    def bulk_position(self) -> Estimate | None:
        return self._mean("bulk_position")

    @property
    def edge_position(self) -> Estimate | None:
        return self._mean("edge_position")

    @property
    def occupancy(self) -> Estimate | None:
        return self._mean("occupancy")

    @property
    def stop_reason(self) -> StopReason | None:
        """The commonest one."""
        return Counter(realization.stop_reason for realization in self.realizations).most_common(1)[0][0]

    @property
    def method(self) -> str:
        return self.realizations[0].method

    @property
    def compute_seconds(self) -> float:
        return sum(realization.compute_seconds for realization in self.realizations)

    def to_dict(self) -> dict[str, Any]:
        """What `rcefront run --json` prints."""
        means = {quantity: self._mean(quantity) for quantity in QUANTITIES}
        speeds = [means["bulk_speed"], means["edge_speed"]]
        settled = all(speed is not None and speed.settled for speed in speeds)
        return {
            **{name: mean and {"value": mean.value, "stderr": mean.stderr} for name, mean in means.items()},
            "settled": settled,
            "speed_status": "settled" if settled else "not settled",
            "stop_reason": self.stop_reason,
            "stop_reasons": dict(Counter(realization.stop_reason for realization in self.realizations)),
            "compute_seconds": self.compute_seconds,
            "time": max(realization.time for realization in self.realizations),
            "model": self.model,
            "method": self.method,
            "realizations": len(self.realizations),
            "parameters": self.parameters.to_dict(),
        }


def derived_seed(seed: int, *path: int) -> int:
    """A seed of its own for each path, small enough to survive JSON and spreadsheets."""
    return int(np.random.SeedSequence(seed, spawn_key=path).generate_state(1, np.uint64)[0]) >> 16


def running(parameters: Parameters, model: str, memory_limit: float = DEFAULT_MEMORY) -> Job[Run]:
    """A whole run, as a job."""
    run = Run(parameters, model, memory_limit)
    run.refuse_if_too_long()
    while run.stop_reason is None:
        yield run.time / run.t_end
        run.advance(seconds=SLICE_SECONDS)
    return run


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

    The first realization uses `parameters.seed` and the others seeds derived from it; the equations need only
    one. `workers` threads share them, by default one per core, with no effect on the result. `progress` is
    called with the fraction done, and may raise to cancel.
    """
    model = read_choice("model", model, MODELS)
    count = REALIZATIONS.read("realizations", realizations)
    count = count if model == "particles" else 1
    first: list[Result] = []

    def job(index: int) -> Job[Realization]:
        seed = derived_seed(parameters.seed, index) if index else parameters.seed
        run = yield from running(parameters.replace(seed=seed), model)
        if index == 0:
            first.append(result_of(run))
        return run.measure()

    def report(done: float) -> None:
        if progress:
            progress(done / count)

    measured = dict(finish_all(map(job, range(count)), worker_count(workers), report))
    return Result(parameters, model, [measured[i] for i in range(count)], first[0].history, first[0].snapshot)
