"""A run's result: means over its realizations."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..common.display import Rows, Tabular, notebook_plots
from ..common.errors import ParameterError
from ..common.estimate import Estimate
from ..engines.base import Snapshot, StopReason
from ..measurement.history import History
from ..measurement.line_simulation import LineSimulation
from ..measurement.outcome import outcome_text
from ..measurement.realization import QUANTITIES, Realization, mean_of, summary
from ..model.parameters import MODELS, Parameters
from .plan import Plan
from .sweep import Sweep

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True, repr=False)
class Result(Tabular):
    """Means over the realizations, and the history and last profile of the first one."""

    parameters: Parameters
    model: str
    realizations: Sequence[Realization]
    history: History
    snapshot: Snapshot
    # The first realization's, at the times that were asked for and that it reached.
    profiles: Sequence[Snapshot] = ()

    @property
    def bulk_speed(self) -> Estimate | None:
        """The late-time slope of the bulk position (the paper's eq. 15)."""
        return mean_of(self.realizations, "bulk_speed")

    @property
    def edge_speed(self) -> Estimate | None:
        """The late-time slope of the edge position."""
        return mean_of(self.realizations, "edge_speed")

    @property
    def bulk_position(self) -> Estimate | None:
        """Half the length that the population would fill at the carrying capacity."""
        return mean_of(self.realizations, "bulk_position")

    @property
    def edge_position(self) -> Estimate | None:
        """Half the distance between the outermost walkers; for an equation, where n falls to ε or to 1e-3."""
        return mean_of(self.realizations, "edge_position")

    @property
    def occupancy(self) -> Estimate | None:
        """The mean count in a bin well behind the front."""
        return mean_of(self.realizations, "occupancy")

    @property
    def stop_reason(self) -> StopReason | None:
        """The commonest one."""
        return summary(self.realizations)["stop_reason"]

    @property
    def outcome(self) -> str:
        """Why the population died out, stood still or retreated; empty for a front that advances."""
        return outcome_text(self.parameters, self.model, self.stop_reason, self.bulk_speed)

    @property
    def method(self) -> str:
        """How the engine represented the population."""
        return self.realizations[0].method

    @property
    def compute_seconds(self) -> float:
        """CPU time of all realizations."""
        return sum(realization.compute_seconds for realization in self.realizations)

    def rows(self) -> list[tuple[str, str]]:
        """The measurements as labels and texts."""
        unsettled = "not settled: the run is too short" if self.stop_reason == StopReason.FINISHED else "–"
        rows = []
        for name, label in QUANTITIES.items():
            missing = unsettled if name.endswith("speed") and self.parameters.r > 0 else "–"
            if name == "bulk_speed" and self.stop_reason == StopReason.PULSE:
                missing = "none: a pulse, not a front"
            rows.append((label, str(getattr(self, name) or missing)))
        method = f"{self.method}, {len(self.realizations)} realization(s), {self.compute_seconds:.2g} s of CPU"
        return [*rows, ("End time", f"{summary(self.realizations)['time']:g}"), ("Method", method)]

    def _table(self) -> tuple[str, Rows]:
        return f"{MODELS[self.model]}, {self.parameters!r}", self.rows() + [("Outcome", self.outcome)] * bool(
            self.outcome
        )

    def plot(self) -> Any:
        """The first realization's density and edges, as a HoloViews layout."""
        return notebook_plots().of_result(self)

    def as_sweep(self) -> Sweep:
        """As a sweep in which nothing varies."""
        plan = Plan(self.parameters, self.model, (), len(self.realizations))
        return Sweep(plan, dict(zip(plan.indices(), self.realizations, strict=True)))

    def to_dataset(self) -> "xarray.Dataset":
        """Every realization's measurements, with the first one's history and last profile."""
        from .dataset import run_dataset

        return run_dataset(self)

    def save(self, path: str | PathLike[str], overwrite: bool = False) -> None:
        """Write a .nc or .csv file. A file that holds anything but this run is replaced only on request."""
        from .files import claim, write_sweep

        require_room_for(self.profiles, Path(path))
        claim(self.as_sweep().plan, Path(path), overwrite)
        write_sweep(self, Path(path))

    def to_dict(self) -> dict[str, Any]:
        """What `rcefront run --json` prints."""
        described = {"outcome": self.outcome, "model": self.model, "parameters": self.parameters.to_dict()}
        return {**summary(self.realizations), **described}


def require_room_for(profiles: Sequence[object], path: Path) -> None:
    if profiles and path.suffix.lower() == ".csv":
        raise ParameterError("A CSV result has no place for profiles: save it as .nc.")


def result_of(run: LineSimulation) -> Result:
    """Of one run, as far as it has got."""
    return Result(run.parameters, run.model, [run.measure()], run.history(), run.snapshot())
