"""The result of a run on the plane."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...common.arrays import Floats, Singles
from ...common.display import Rows, notebook_plots
from ...common.numerals import short_text
from ...common.spreadsheet import csv_bytes
from ...engines.base import StopReason
from ...measurement.domains import Map
from ...measurement.landscape.arrivals import Interval
from ...measurement.landscape.snapshot import MapSnapshot
from ...measurement.observers.arrival import ArrivalObserver
from ...measurement.realization import Realization
from ...model.landscape.scenario import Scenario
from ...model.parameters import MODELS, Parameters
from ..ensemble import EnsembleResult

if TYPE_CHECKING:
    import xarray

# A density below this is no round-off, and no ripple of the grid.
CLEARLY_NEGATIVE = -0.005
# A larger error of a speed from the grid is pointed out.
COARSE_GRID = 0.015


@dataclass(frozen=True, repr=False)
class LandscapeResult(EnsembleResult):
    """Runs on a map: the means over them, and the first one's maps and samples.

    The means are `population`, `area`, `reach`, `front_speed` and `diversity`.
    """

    scenario: Scenario
    t_end: float
    realizations: Sequence[Realization]
    first: MapSnapshot
    # Over the realizations at the end, indexed [y, x] from the bottom left; then each one's, if they are not too many.
    mean_density: Floats
    densities: Singles | None = None
    # Sentences that say how the map and the settings were read.
    remarks: Sequence[str] = ()

    domain = Map

    @property
    def model(self) -> str:
        return self.first.model

    @property
    def parameters(self) -> Parameters:
        """The parameters at t = 0."""
        return self.scenario.parameters.replace(t_end=self.t_end or None)

    @property
    def arrival_chance(self) -> Interval | None:
        """The share of the walkers' runs in which the target came to hold Nₚ of them."""
        return ArrivalObserver.interval(self.realizations, "arrival_chance")

    @property
    def arrival_time(self) -> Interval | None:
        """The time at which the target first held Nₚ walkers, averaged over the runs in which it did."""
        return ArrivalObserver.interval(self.realizations, "target_time")

    @property
    def notes(self) -> list[str]:
        """All that a reader of the numbers should know."""
        first, count, notes = self.realizations[0], len(self.realizations), [*self.remarks, *self.first.surprises]
        for reason, times in Counter(outcome.stop_reason for outcome in self.realizations).items():
            if reason and reason != StopReason.FINISHED:
                notes.append(_ENDINGS[reason] + (f" ({times} of {count})" if count > 1 else ""))
        if first.front_speed and (since := first.measured_over[0]):
            notes.append(f"The speed is of the time since the last edit, at t = {short_text(since)}.")
        if first.front_speed and (until := first.measured_over[1]) < first.time:
            notes.append(
                f"The speed is of the time up to t = {short_text(until)}, when the front neared the map's end."
            )
        if 0 < (measured := sum(bool(outcome.front_speed) for outcome in self.realizations)) < count:
            notes.append(f"The speed is the mean of the {measured} runs that have one.")
        if self.first.lowest < CLEARLY_NEGATIVE:
            notes.append(
                f"The density fell to {short_text(self.first.lowest, 2)}: the RCE turns negative at sharp edges."
            )
        if self.first.grid_error > COARSE_GRID:
            notes.append(f"The grid is coarse for this map: a speed may be off by {self.first.grid_error:.0%}.")
        return notes

    def rows(self) -> list[tuple[str, str]]:
        """The measurements as labels and texts."""
        rows = [("Population", self.population), ("Area", self.area), ("Reach", self.reach)]
        texts = [(label, str(value)) for label, value in rows]
        has_front = self.first.parameters.r and self.area.value
        texts.append(("Front speed", str(self.front_speed or ("too short a run to tell" if has_front else "no front"))))
        if self.first.speed_in_the_open is not None:
            limit = ", as Nₚ → ∞" * (self.model == "particles")
            texts.append(
                ("Theory", f"{short_text(self.first.speed_in_the_open)} for a straight front in good habitat{limit}")
            )
        if chance := self.arrival_chance:
            texts.append(("Reaches the target", chance.text(100, "%", 2)))
        if self.first.habitat.target.any():
            texts.append(("Arrival time", self.arrival_time.text() if self.arrival_time else "not in this time"))
        return texts + self._closing_rows(self.t_end)

    def _table(self) -> tuple[str, Rows]:
        return f"{MODELS[self.model]} on the plane, {self.parameters!r}", self.rows() + [
            ("Note", n) for n in self.notes
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `rcefront landscape --json` prints."""
        return self._described(notes=self.notes)

    def arrivals_csv(self) -> bytes:
        """The first realization's arrival time in each bin that it reached, as a table that `fit_fronts` reads."""
        arrival, size = self.first.arrival, self.first.parameters.bin_size
        y, x = np.nonzero(~np.isnan(arrival))
        order = np.argsort(arrival[y, x], kind="stable")
        columns = (arrival[y, x][order], (x[order] + 0.5) * size, (y[order] + 0.5) * size)
        rows = zip(*([float(f"{value:.7g}") for value in column.tolist()] for column in columns), strict=True)
        return csv_bytes(["arrival time", "x", "y"], rows)

    def plot(self) -> Any:
        """The first realization's maps and curves, as a HoloViews layout."""
        return notebook_plots().of_landscape(self)

    def to_dataset(self) -> "xarray.Dataset":
        """Every realization's measurements, the map, and the first realization's arrival times and course."""
        from .files import landscape_dataset

        return landscape_dataset(self)

    def save(self, path: str | PathLike[str], overwrite: bool = False) -> None:
        """Write everything to a .nc file, or the arrival times to a .csv file."""
        from .files import save

        save(self, Path(path), overwrite)


_ENDINGS = {
    StopReason.EXTINCT: "The population died out.",
    StopReason.QUENCHED: StopReason.QUENCHED.message,
    StopReason.MEMORY: "The run stopped early, at its memory limit: use a smaller np, or a smaller map.",
}
