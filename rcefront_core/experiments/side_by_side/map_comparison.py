"""The walkers beside an equation, on one map and one clock, edited while they run."""

import copy
import math
import threading
import time as clock
from dataclasses import replace

from ...common.errors import NotApplicableError, RunTooLargeError
from ...engines.base import StopReason
from ...engines.landscape.base import tick_length
from ...engines.landscape.grid import grid_for
from ...engines.landscape.walkers import require_room_for_walkers
from ...measurement.landscape.snapshot import MapSnapshot, speed_in_the_open
from ...measurement.map_simulation import MapSimulation, Outcome
from ...model.landscape.habitat import Habitat
from ...model.landscape.scenario import Scenario
from ...model.landscape.strokes import Stroke
from ...model.parameters import Parameters
from ...results.landscape.result import LandscapeResult
from ...theory.plane import front_length
from .map_moment import MapMoment

# Unless it is given an end, a run lasts this many times as long as a front in the open needs for the map's diagonal.
_CROSSINGS, _CROSSINGS_OF_THE_OPEN = 3, 0.85
# Nothing can be shown until both have finished the tick, so each may take this long past a deadline.
_OVERRUN_SECONDS = 0.01
# Times that differ by less than this share of a tick are the same.
_ROUNDING = 1e-6


def typical_speed(p: Parameters) -> float:
    """Roughly that of a front, whatever the law; it sets a live run's pace and length."""
    scale = min(front_length(p) * p.r * p.growth_law.typical_rate, p.u) if p.r else p.u / 4
    return min(max(abs(speed_in_the_open(p, "fkpp") or 2 * scale), scale / 2), 0.8 * p.u)


def usual_duration(p: Parameters, habitat: Habitat) -> float:
    """Long enough for a front to cross the map, with detours if there is anything in its way."""
    is_open = not (habitat.wall.any() or habitat.mortality.any() or habitat.target.any())
    crossing = math.hypot(*habitat.shape) * p.bin_size / typical_speed(p)
    return float(f"{crossing * (_CROSSINGS_OF_THE_OPEN if is_open else _CROSSINGS):.2g}")


def require_room(p: Parameters, habitat: Habitat, memory_limit: float) -> None:
    """Raises `RunTooLargeError` unless the whole map could be full of walkers."""
    require_room_for_walkers(p.n_p * habitat.wall.size, memory_limit)


def _stop_by(scenario: Scenario, time: float) -> float:
    """The last time up to this one at which a run of the scenario is between ticks: a tick's end, or an edit."""
    since, last_edit, tick = 0.0, 0.0, tick_length(scenario.parameters)
    for when, change in scenario.edits:
        if when > time + _ROUNDING * tick:
            break
        last_edit = when
        if isinstance(change, Parameters):
            since, tick = when, tick_length(change)
    return max(last_edit, since + tick * math.floor((time - since) / tick + _ROUNDING))


def _leads_to(run: MapSimulation, scenario: Scenario, time: float) -> bool:
    """Whether a run of this scenario, on its way to this time, passes through the state that `run` is in."""
    made, rounding = run.edits_made, _ROUNDING * run.tick
    reached = run.time if run.between_ticks else run.next_stop()
    return (
        reached <= time + rounding
        and run.scenario.edits[:made] == scenario.edits[:made]
        and all(edit.time <= time + rounding for edit in scenario.edits[:made][-1:])
        and all(edit.time >= reached - rounding for edit in scenario.edits[made : made + 1])
        and _stop_by(scenario, reached) >= reached - rounding
    )


class MapComparison:
    """The walkers set the clock, tick by tick. An equation that cannot describe them is left out, with the reason.

    One thread advances it. Any thread may `edit` or `revise` it, and the runs follow with the next `advance`.
    """

    def __init__(self, scenario: Scenario, equation: str, memory_limit: float) -> None:
        for p in scenario.settings:
            require_room(p, scenario.habitat, memory_limit)
        self.scenario, self._memory_limit = scenario, memory_limit
        self.walkers = MapSimulation(scenario, "particles", memory_limit)
        self.equation: MapSimulation | None = None
        self.model = self.obstacle = ""
        # The time that both are at or are making for, and the farthest that they have been.
        self.time = self.farthest = 0.0
        # Keeps the clock from moving on between an edit and the runs' taking it up.
        self._lock = threading.Lock()
        self._is_revised = self._wants_checkpoint = False
        # Copies of the runs from just before the last stroke or drag of a slider, which make undoing it quick.
        self._checkpoint: list[MapSimulation] = []
        self._outcomes: dict[str, Outcome] = {}
        self.choose(equation)

    @property
    def runs(self) -> list[MapSimulation]:
        return [self.walkers, *filter(None, [self.equation])]

    @property
    def in_step(self) -> bool:
        return all(run.has_reached(self.time) for run in self.runs) or self.out_of_memory

    @property
    def out_of_memory(self) -> bool:
        return self.walkers.engine.stop_reason == StopReason.MEMORY

    def choose(self, model: str) -> None:
        """Another equation starts from t = 0, and catches up."""
        if model != self.model:
            self.model, self.equation, self._checkpoint = model, None, []
            self._adopt(self.walkers.scenario)

    def advance(self, until: float, seconds: float = math.inf) -> None:
        """By whole ticks, to `until` or just past it, or for about `seconds` of CPU time."""
        deadline = clock.thread_time() + seconds
        while (goal := self._next_goal(until)) is not None:
            for run in self.runs:
                run.advance(goal, max(deadline - clock.thread_time(), _OVERRUN_SECONDS))
            if clock.thread_time() > deadline:
                break

    def _next_goal(self, until: float) -> float | None:
        """The time that the runs are to make for next, once they have the latest scenario. None if they are done."""
        while True:
            with self._lock:
                if not self._is_revised:
                    if self.out_of_memory or (self.in_step and self.walkers.has_reached(until)):
                        return None
                    if self.in_step:
                        self.time = self.walkers.next_stop()
                        self.farthest = max(self.farthest, self.time)
                    return self.time
                scenario, time, wants_checkpoint = self.scenario, self.time, self._wants_checkpoint
                self._is_revised = self._wants_checkpoint = False
            self._rewind(scenario, time)
            if wants_checkpoint:
                self._checkpoint = copy.deepcopy(self.runs)

    def edit(self, change: Stroke | Parameters) -> Scenario:
        """At the clock's time. Returns the scenario with it, or raises for one that would be too large."""
        with self._lock:
            scenario, last = self.scenario, self.scenario.edits[-1:]
            dragged = isinstance(change, Parameters) and any(isinstance(edit.change, Parameters) for edit in last)
            # Of a slider's positions that have piled up, the last one wins.
            if dragged and self._is_revised and last[0].time == self.time and last != self.walkers.scenario.edits[-1:]:
                scenario = replace(scenario, edits=scenario.edits[:-1])
            edited = scenario.with_edit(self.time, change)
            if isinstance(change, Parameters):
                for p in edited.settings[len(scenario.until(self.time).settings) :]:
                    require_room(p, scenario.habitat, self._memory_limit)
            self._wants_checkpoint |= not (change.continues if isinstance(change, Stroke) else dragged)
            self.scenario, self._is_revised = edited, True
            return edited

    def revise(self, scenario: Scenario) -> None:
        """Takes on other edits of the same start. The runs are replayed with them, up to the clock's time."""
        with self._lock:
            self.scenario, self.time, self._is_revised = scenario, _stop_by(scenario, self.time), True

    def seek(self, time: float) -> None:
        """To the last tick by a time that has been reached before."""
        with self._lock:
            self.time, self._is_revised = _stop_by(self.scenario, min(max(time, 0.0), self.farthest)), True

    def _rewind(self, scenario: Scenario, time: float) -> None:
        """Goes on from the latest state that lies on this scenario's way to this time."""

        def serves(runs: list[MapSimulation]) -> bool:
            return bool(runs) and all(_leads_to(run, scenario, time) for run in runs)

        if not serves(self.runs):
            kept = copy.deepcopy(self._checkpoint) if serves(self._checkpoint) else []
            self.walkers = kept[0] if kept else MapSimulation(scenario, "particles", self._memory_limit)
            self.equation = kept[1] if len(kept) > 1 else None
        self._adopt(scenario)

    def _adopt(self, scenario: Scenario) -> None:
        self.obstacle = self._obstacle_in(scenario)
        if self.obstacle:
            self.equation = None
        elif self.equation is None:
            self.equation = MapSimulation(scenario, self.model, self._memory_limit)
        for run in self.runs:
            run.scenario = scenario

    def _obstacle_in(self, scenario: Scenario) -> str:
        try:
            for p in set(scenario.settings):
                grid_for(p, scenario.habitat, self.model, self._memory_limit)
        except (NotApplicableError, RunTooLargeError) as obstacle:
            return str(obstacle)
        return ""

    def moment(
        self, t_end: float, stop_reason: StopReason | None, by_lineage: bool, remeasure: bool = True
    ) -> MapMoment:
        """Without `remeasure` it keeps the last one's measurements."""
        if remeasure or [*self._outcomes] != [run.model for run in self.runs]:
            self._outcomes = {run.model: run.measure() for run in self.runs}
        views = MapSnapshot.of(self.walkers, by_lineage), MapSnapshot.of(self.equation) if self.equation else None
        scenario = self.walkers.scenario
        return MapMoment(scenario, self.time, t_end, stop_reason, *views, self.model, self.obstacle, self._outcomes)

    def results(self) -> list[LandscapeResult]:
        """Of each model so far."""
        return [
            LandscapeResult(run.scenario, self.time, [run.measure()], MapSnapshot.of(run), run.extent.density)
            for run in self.runs
        ]
