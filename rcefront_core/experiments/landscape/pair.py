"""The walkers beside an equation, on one map and one clock, edited while they run."""

import copy
import math
import time as clock

from ...common.errors import NotApplicableError, RunTooLargeError
from ...engines.base import StopReason
from ...engines.landscape.base import tick_length
from ...engines.landscape.grid import grid_for
from ...engines.landscape.walkers import require_room_for_walkers
from ...measurement.landscape.invasion import Invasion, Outcome
from ...measurement.landscape.view import View, speed_in_the_open
from ...model.landscape.habitat import Habitat
from ...model.landscape.scenario import Scenario
from ...model.landscape.strokes import Stroke
from ...model.parameters import Parameters
from ...results.landscape.result import LandscapeResult
from ...theory.plane import front_length
from .sight import Sight

# Unless it is given an end, a run lasts this many times as long as a front in the open needs for the map's diagonal.
_CROSSINGS, _CROSSINGS_OF_THE_OPEN = 3, 0.85
# Nothing can be shown until both have finished the tick, so each may take this long past a deadline.
_OVERRUN_SECONDS = 0.01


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


class Pair:
    """The walkers set the clock, tick by tick. An equation that cannot describe them is left out, with the reason."""

    def __init__(self, scenario: Scenario, equation: str, memory_limit: float) -> None:
        for p in scenario.settings:
            require_room(p, scenario.habitat, memory_limit)
        self.scenario, self._memory_limit = scenario, memory_limit
        self.walkers = Invasion(scenario, "particles", memory_limit)
        self.equation: Invasion | None = None
        self.model = self.obstacle = ""
        # The time that both are at or are making for, and the farthest that they have been.
        self.time = self.farthest = 0.0
        # Copies from just before the last stroke.
        self._before_stroke: list[Invasion] = []
        self._outcomes: dict[str, Outcome] = {}
        self.choose(equation)

    @property
    def runs(self) -> list[Invasion]:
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
            self.model, self.equation, self._before_stroke = model, None, []
            self._adopt(self.scenario)

    def advance(self, until: float, seconds: float = math.inf) -> None:
        """By whole ticks, to `until` or just past it, or for about `seconds` of CPU time."""
        deadline = clock.thread_time() + seconds
        while not (self.out_of_memory or (self.in_step and self.walkers.has_reached(until))):
            if self.in_step:
                self.time = self.walkers.next_stop()
                self.farthest = max(self.farthest, self.time)
            for run in self.runs:
                run.advance(self.time, max(deadline - clock.thread_time(), _OVERRUN_SECONDS))
            if clock.thread_time() > deadline:
                break

    def edit(self, change: Stroke | Parameters) -> None:
        """At the clock's time, when both are there. What had followed that time is forgotten."""
        scenario = self.scenario.with_edit(self.time, change)
        if isinstance(change, Stroke) and not change.continues:
            self._before_stroke = copy.deepcopy(self.runs)
        self.farthest = self.time
        self._adopt(scenario)

    def undo(self) -> None:
        """Goes back to just before the last stroke, as if it had never been made."""
        if (first := self.scenario.last_stroke) is not None:
            time, scenario = self.scenario.edits[first].time, self.scenario.without_last_stroke()
            self.farthest = min(self.farthest, time)
            self._rewind(scenario, min(self.time, time), first)

    def seek(self, time: float) -> None:
        """To the last tick by a time that has been reached before."""
        time = self._tick_by(min(max(time, 0.0), self.farthest))
        self._rewind(self.scenario, time, sum(edit.time <= time for edit in self.scenario.edits))

    def _tick_by(self, time: float) -> float:
        since, p = 0.0, self.scenario.parameters
        for when, change in self.scenario.edits:
            if when <= time and isinstance(change, Parameters):
                since, p = when, change
        return since + tick_length(p) * math.floor((time - since) / tick_length(p) + 1e-6)

    def _rewind(self, scenario: Scenario, time: float, edits: int) -> None:
        """Goes on from the latest state that lies before this time and has made at most so many edits."""

        def serves(runs: list[Invasion]) -> bool:
            return bool(runs) and all(
                run.edits_made <= edits
                and run.scenario.edits[: run.edits_made] == scenario.edits[: run.edits_made]
                and (run.time if run.between_ticks else run.next_stop()) <= time
                for run in runs
            )

        if not serves(self.runs):
            kept = copy.deepcopy(self._before_stroke) if serves(self._before_stroke) else []
            self.walkers = kept[0] if kept else Invasion(scenario, "particles", self._memory_limit)
            self.equation = kept[1] if len(kept) > 1 else None
        self.time = time
        self._adopt(scenario)

    def _adopt(self, scenario: Scenario) -> None:
        self.scenario, self.obstacle = scenario, self._obstacle_in(scenario)
        if self.obstacle:
            self.equation = None
        elif self.equation is None:
            self.equation = Invasion(scenario, self.model, self._memory_limit)
        for run in self.runs:
            run.scenario = scenario

    def _obstacle_in(self, scenario: Scenario) -> str:
        try:
            for p in set(scenario.settings):
                grid_for(p, scenario.habitat, self.model, self._memory_limit)
        except (NotApplicableError, RunTooLargeError) as obstacle:
            return str(obstacle)
        return ""

    def sight(self, t_end: float, stop_reason: StopReason | None, by_lineage: bool, remeasure: bool = True) -> Sight:
        """Without `remeasure` it keeps the last one's measurements."""
        if remeasure or [*self._outcomes] != [run.model for run in self.runs]:
            self._outcomes = {run.model: run.measure() for run in self.runs}
        views = View.of(self.walkers, by_lineage), View.of(self.equation) if self.equation else None
        return Sight(self.scenario, self.time, t_end, stop_reason, *views, self.model, self.obstacle, self._outcomes)

    def results(self) -> list[LandscapeResult]:
        """Of each model so far."""
        return [
            LandscapeResult(self.scenario, self.time, [run.measure()], View.of(run), run.extent.density)
            for run in self.runs
        ]
