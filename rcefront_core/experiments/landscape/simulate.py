"""Independent realizations of one scenario."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...common.arrays import Floats
from ...common.errors import ParameterError, RunTooLargeError, quoted
from ...common.fields import read_choice
from ...engines.landscape.base import tick_length
from ...measurement.landscape.snapshot import MapSnapshot
from ...measurement.map_simulation import MapSimulation, Outcome
from ...model.landscape.habitat import Habitat, MapError
from ...model.landscape.scenario import Scenario
from ...model.landscape.settings import PLANE_FIELDS, plane_parameters
from ...model.parameters import MODELS, field_named
from ...results.landscape.arrays import require_same_places, spacing_note
from ...results.landscape.maps import Source, content_of, load_layer, load_map
from ...results.landscape.result import LandscapeResult
from ...results.landscape.scene_file import is_scene, read_scene
from ...results.plan import REALIZATIONS, derived_seed
from ..workers import SLICE_SECONDS, Job, finish_all, worker_count
from .limits import require_within_limits
from .ready_maps import READY_MAPS

# Each realization's last density is kept while all together have at most this many bins.
_MOST_KEPT_BINS = 25e6


def realization_of(scenario: Scenario, number: int) -> Scenario:
    """The first has the scenario's own seed."""
    return scenario.with_seed(derived_seed(scenario.parameters.seed, number)) if number else scenario


def invading(simulation: MapSimulation, t_end: float, until_arrival: bool = False) -> Job[MapSimulation]:
    """Runs it to `t_end`, or until nothing more can happen."""

    def is_over() -> bool:
        arrived = until_arrival and simulation.arrival_time is not None
        return simulation.has_reached(t_end) or (simulation.between_ticks and bool(simulation.stop_reason or arrived))

    while not is_over():
        yield simulation.time / t_end if t_end else 0.0
        deadline = time.thread_time() + SLICE_SECONDS
        while not is_over() and (seconds := deadline - time.thread_time()) > 0:
            # Tick by tick, so that it ends at the same time however fast the machine is.
            simulation.advance(min(t_end, simulation.next_stop()), seconds)
    return simulation


def arriving(scenario: Scenario, model: str, t_end: float, memory_limit: float, seconds: float) -> Job[float | None]:
    """The time at which one run reaches its target, if it does by `t_end`, within `seconds` of CPU time."""
    simulation = MapSimulation(scenario, model, memory_limit)
    for done in invading(simulation, t_end, until_arrival=True):
        if simulation.compute_seconds > seconds:
            raise RunTooLargeError("These runs take longer than is allowed here: use fewer, or an earlier time.")
        yield done
    if simulation.engine.stop_reason:
        raise RunTooLargeError("A run reached its memory limit: use a smaller np.")
    return simulation.arrival_time


def _habitat(given: Source) -> tuple[Habitat, str]:
    if isinstance(given, str) and (name := given.strip().lower()) in READY_MAPS:
        if Path(given).is_file():
            raise MapError(f"{quoted(given)} is both a ready map and a file: write ./{given} for the file.")
        return READY_MAPS[name].habitat(), ""
    if isinstance(given, str) and not (Path(given).suffix or Path(given).exists()):
        raise MapError(f"map = {quoted(given, 80)} is no file, and none of the ready maps: {', '.join(READY_MAPS)}.")
    return load_map(given)


def _layer(given: Source, name: str, map: Source, remarks: list[str]) -> Floats:
    """A start or a target for this map. What there is to say of it is added to `remarks`."""
    layer, note = load_layer(given, name)
    require_same_places(map, given, name)
    remarks.append(note)
    return layer


def scenario_from(
    map: Source, start: Source | None, target: Source | None, settings: dict[str, object]
) -> tuple[Scenario, float, list[str]]:
    """From what a user gives: the scenario, its end time, and remarks on how it was read."""
    p = plane_parameters(**settings)
    if isinstance(map, str | Path) and Path(map).is_file() and is_scene(content := content_of(Path(map))):
        saved = read_scene(content, str(map))
        if fixed := sorted(settings.keys() - {"seed", "t_end"}) + ["start map"] * (start is not None):
            raise ParameterError(f"A scene has its own {fixed[0]}: only the seed, t_end and a target can be given.")
        scenario = saved.scenario.with_seed(p.seed) if "seed" in settings else saved.scenario
        t_end, remarks = p.t_end or saved.time, [saved.note]
    elif p.t_end is None:
        raise ParameterError("A run on a map needs its length: give t_end (--t-end), such as 200.")
    else:
        habitat, note = _habitat(map)
        ready = any(habitat is each.habitat() for each in READY_MAPS.values()) if isinstance(map, str) else False
        patch = (
            "" if ready or start is not None else "With no start map, the population starts as a patch near the middle."
        )
        remarks = [note, spacing_note(map, p.bin_size), patch]
        if start is not None:
            habitat = habitat.with_start(_layer(start, "start map", map, remarks))
        scenario, t_end = Scenario(p.replace(t_end=None), habitat), p.t_end
    if target is not None:
        scenario = replace(scenario, habitat=scenario.habitat.with_target(_layer(target, "target", map, remarks) > 0))
    unused = [name for key in settings if (name := field_named(key).name) not in PLANE_FIELDS]
    unused += [name for name in ("start_width", "start_height") if start is not None and getattr(p, name)]
    return scenario, t_end, [*filter(None, remarks), *(f"{name} has no effect here." for name in unused)]


def _compile_kernels(scenario: Scenario, model: str) -> None:
    """Takes one step in the caller's thread, where Ctrl-C reaches the compiler."""
    engine, tick = MapSimulation(scenario, model).engine, tick_length(scenario.parameters)
    engine.advance(tick / engine.steps_in(tick), 1)


def realization_count(model: str, given: object) -> int:
    """An equation has no noise, and is solved once."""
    return count if (count := REALIZATIONS.read("realizations", given)) and model == "particles" else 1


def simulate_scenario(
    scenario: Scenario,
    model: str,
    t_end: float,
    realizations: int | str = 1,
    workers: int | str | None = None,
    progress: Callable[[float], None] | None = None,
    remarks: Sequence[str] = (),
) -> LandscapeResult:
    """As `simulate_landscape`."""
    model = read_choice("model", model, MODELS)
    count, threads, shape = realization_count(model, realizations), worker_count(workers), scenario.habitat.shape
    require_within_limits(scenario, model, t_end)
    _compile_kernels(scenario, model)
    views: list[MapSnapshot] = []

    def job(number: int) -> Job[tuple[Outcome, Floats]]:
        simulation = yield from invading(MapSimulation(realization_of(scenario, number), model), t_end)
        views.extend([MapSnapshot.of(simulation)] if number == 0 else [])
        return simulation.measure(), simulation.extent.density

    def report(done: float) -> None:
        if progress:
            progress(done / count)

    kept = np.zeros((count, *shape), np.float32) if count * math.prod(shape) <= _MOST_KEPT_BINS else None
    outcomes: list[Outcome] = []
    total, waiting = np.zeros(shape), {}
    for number, finished in finish_all((job(number) for number in range(count)), threads, report):
        waiting[number] = finished
        # In their order, so that the round-off does not depend on who finished first.
        while len(outcomes) in waiting:
            outcome, density = waiting.pop(len(outcomes))
            if kept is not None:
                kept[len(outcomes)] = density
            outcomes.append(outcome)
            total += density
    return LandscapeResult(scenario, t_end, outcomes, views[0], total / count, kept, remarks)


def simulate_landscape(
    map: Source = "plain",
    model: str = "particles",
    *,
    start: Source | None = None,
    target: Source | None = None,
    realizations: int | str = 1,
    workers: int | str | None = None,
    progress: Callable[[float], None] | None = None,
    **settings: object,
) -> LandscapeResult:
    """Run a model ("particles", "rce" or "fkpp") on a map: `simulate_landscape("maze", r=0.2, t_end=500)`.

    `map` is a ready map's name, a PNG, JPEG, CSV or scene file, or a matrix of the extra mortality m with `inf` for a
    wall. `start` holds the density n, and `target` marks bins with a number above 0; both are files or matrices. A
    matrix has its first row at the top, as it is printed, but a `DataArray` lies as its x and y say. Masked bins are
    wall in a map, and 0 in a start or a target. `settings` are those of `Parameters`, except that
    `bin_size` is 1 and `n_p` is 10 unless given. The other arguments are as for `simulate`.
    """
    scenario, t_end, remarks = scenario_from(map, start, target, settings)
    return simulate_scenario(scenario, model, t_end, realizations, workers, progress, remarks)
