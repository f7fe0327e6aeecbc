"""All that is shown of one model on a map at one moment. It holds no engine."""

from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Self

from ...common.arrays import Floats
from ...engines.landscape.state import Bytes
from ...model.landscape.habitat import Habitat
from ...model.parameters import Parameters
from ...theory.plane import speed_in_the_open
from ..map_simulation import MapSimulation

# Walkers are drawn one by one up to this Nₚ, in a picture of at most this size. More than three look as three.
_MOST_DOTTED, _PIXELS_ACROSS, _PIXELS_UP, DOTS_IN_A_PIXEL = 30, 400, 260, 3


@dataclass(frozen=True)
class MapSnapshot:
    """One model's population and samples. Maps are indexed [y, x] from the bottom left."""

    model: str
    method: str
    parameters: Parameters
    habitat: Habitat
    # The latest sample, and all so far, by the names that the observers give.
    now: SimpleNamespace
    course: dict[str, Floats]
    density: Floats
    # The time of each bin's first occupation, or NaN; and its distance from the start, in bins.
    arrival: Floats
    distance: Floats
    # The time from which each of the parameters so far has held.
    settings: tuple[tuple[float, Parameters], ...]
    # The least density that any bin has had.
    lowest: float
    grid_error: float
    # As in `MapSimulation`.
    has_trace_behind_wall: bool
    has_later_founders: bool
    # Each walker as a pixel, of a finer picture than the bins'. It holds a count, or else a lineage from 1.
    dots: Bytes | None = None
    by_lineage: bool = False

    @classmethod
    def of(cls, simulation: MapSimulation, by_lineage: bool = False) -> Self:
        """The snapshot of a simulation that is between two of its ticks."""
        engine, extent, walkers, dots = simulation.engine, simulation.extent, simulation.walkers, None
        if walkers and (by_lineage or engine.parameters.n_p <= _MOST_DOTTED):
            rows, columns = engine.habitat.shape
            # With about one walker to a pixel a full bin looks full, and a lone walker can still be seen.
            wanted = max(2, int(engine.parameters.n_p**0.5))
            scale = max(1, min(wanted, _PIXELS_ACROSS // columns, _PIXELS_UP // rows))
            dots = walkers.dots(scale, by_lineage, DOTS_IN_A_PIXEL)
        return cls(
            simulation.model,
            engine.method,
            engine.parameters,
            engine.habitat,
            simulation.recorder.latest,
            simulation.recorder.columns(),
            extent.density,
            extent.arrival.copy(),
            extent.distance,
            tuple(simulation.settings),
            extent.lowest,
            engine.grid_error,
            simulation.has_trace_behind_wall and bool(engine.habitat.wall.any()),
            simulation.has_later_founders,
            dots,
            by_lineage and dots is not None,
        )

    @property
    def surprises(self) -> list[str]:
        """Sentences on what painting during the run has done, where that could be misread."""
        trace = (
            "A trace of the equation's density, too faint to see, was there before the wall was painted, "
            "and can grow behind it."
        )
        founders = "The reach and the theory count from the start, not from the population that was painted later."
        return [trace] * self.has_trace_behind_wall + [founders] * self.has_later_founders

    @cached_property
    def speed_in_the_open(self) -> float | None:
        """The theory's speed of a straight front, with the present parameters."""
        return speed_in_the_open(self.parameters, self.model)
