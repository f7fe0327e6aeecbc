"""How walkers spread when nothing is born or dies."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats
from ..measurement.line_simulation import LineSimulation
from ..model.parameters import Parameters
from .workers import Job

_TRACKS = 12


@dataclass(frozen=True)
class Spreading:
    """How walkers spread without growth, in units u = T = 1."""

    track_times: Floats
    # One row per time.
    tracks: Floats
    times: Floats
    mean_square: Floats


def walk_settings(p: Parameters) -> dict[str, object]:
    """The parameters on which the spreading depends, in its own units."""
    return {name: getattr(p, name) for name in ("walk", *p.walk_law.fields, "velocity", "seed")}


def _displacements(p: Parameters, walkers: int, times: Floats, step_scale: float) -> Job[tuple[Floats, Floats]]:
    """How far each walker has gone. Without births and deaths, it keeps its place in the engine's arrays."""
    free = Parameters(r=0, n_p=walkers / 5, bin_size=1, method="plain", t_end=times[-1], step_scale=step_scale)
    run = LineSimulation(free.replace(**walk_settings(p)), "particles")
    rows = []
    for time in times:
        run.advance(time)
        rows.append(run.state.walkers.x[:walkers].copy())  # type: ignore[attr-defined]
        if len(rows) % 20 == 0:
            yield time / times[-1]
    return times, np.array(rows) - rows[0]


def spreading(parameters: Parameters) -> Job[Spreading]:
    """A few tracks, and ⟨x²⟩ against time for comparison with the paper's eqs. 1 and 20."""
    track_times, tracks = yield from _displacements(parameters, 200, np.linspace(0, 40, 201), 0.1)
    times, moved = yield from _displacements(parameters, 1500, np.append(0, np.geomspace(0.2, 500, 30)), 0.25)
    return Spreading(track_times, tracks[:, :_TRACKS], times[1:], (moved[1:] ** 2).mean(axis=1))
