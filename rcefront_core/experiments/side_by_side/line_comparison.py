"""Particles, RCE and FKPP side by side on the line."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

from ...common.errors import NotApplicableError
from ...engines.base import StopReason
from ...engines.particles.base import WalkerEngine
from ...engines.particles.tip import TipWatcher, Tracks
from ...measurement.line_simulation import LineSimulation, run_length
from ...model.parameters import MODELS, Parameters
from ...results.result import Result, result_of
from ...theory.predictions import equation_speed, predict
from ...theory.scales import front_scales
from .checkpoints import Checkpoints
from .comparison import Comparison
from .line_moment import LineMoment
from .space_time import ROWS, SpaceTime
from .speed_log import SpeedLog

_PROFILE_POINTS = 200
# The share of one model's memory limit that checkpoints may take.
_CHECKPOINT_SHARE = 1 / 32


def _expected_speed(parameters: Parameters, model: str) -> float | None:
    try:
        return equation_speed(parameters, model)
    except NotApplicableError:
        return None


class LineComparison(Comparison[LineSimulation]):
    """The models on the line, with their space–time picture, speed curves and foremost walkers' tracks."""

    def __init__(self, parameters: Parameters, memory_limit: float, models: Sequence[str] = tuple(MODELS)) -> None:
        super().__init__(memory_limit)
        self.parameters = parameters
        # The particles', whichever models run, so that hiding one changes neither the pace nor the end.
        self.scales, self.t_end = front_scales(parameters, "particles"), run_length(parameters, "particles")
        self.predictions = predict(parameters)
        self.theory = {model: _expected_speed(parameters, model) for model in ("rce", "fkpp")}
        self._models: Sequence[str] = ()
        self._logs = {model: SpeedLog(self.scales.growth_time) for model in MODELS}
        self._tip: TipWatcher | None = None
        self.tracks_tip = False
        self.choose(models)

    @property
    def stop_reason(self) -> StopReason | None:
        """Why the clock cannot go on, if that is so."""
        if self.out_of_memory:
            return StopReason.MEMORY
        return self.lead.stop_reason if self.in_step else None

    @property
    def tip_window(self) -> float:
        """The stretch of time that the tracks of the foremost walkers cover."""
        return max(30 * self.lead.engine.time_step, min(4 * self.scales.growth_time, 20 * self.parameters.walk_time))

    def has_reached(self, time: float) -> bool:
        """Whether `advance(time)` has nothing left to do."""
        return self.stop_reason is not None or (self.in_step and self.time >= time)

    def choose(self, models: Sequence[str]) -> None:
        """Simulates only these models from now on. One that is added starts from t = 0, and catches up."""
        possible = MODELS if self.parameters.relaxation_time else ["particles"]
        models = [model for model in possible if model in models] or ["particles"]
        if models == [*self.runs]:
            return
        # The picture and the checkpoints are the leading model's, so a new one makes its own from the start.
        same_lead = bool(self.runs) and self.lead.model == models[0]
        self._models = models
        self._adopt({model: run for model, run in self.runs.items() if same_lead or model != models[0]})
        if not same_lead:
            self._tip, self.picture = None, SpaceTime()
            self.picture.add(self.lead.snapshot(ROWS // 2))
            self.checkpoints = Checkpoints(_CHECKPOINT_SHARE * self.memory_limit, 10 * self.scales.growth_time)

    def seek(self, time: float) -> None:
        self.time = min(max(time, 0.0), self.farthest)
        # Tracks are recorded on the way, so they need a run-up.
        if self._rewind(self.time, self.tip_window * self.tracks_tip):
            self._tip = None

    def _adopt(self, runs: Mapping[str, LineSimulation]) -> None:
        self.runs = {
            model: runs.get(model) or LineSimulation(self.parameters, model, self.memory_limit)
            for model in self._models
        }
        self._measured = {}
        for run in self.runs.values():
            run.t_end = self.t_end

    def extend(self) -> None:
        """Continues a finished run to twice its length."""
        self.t_end *= 2
        self.parameters = self.parameters.replace(t_end=self.t_end)
        self._adopt(self.runs)

    def advance(self, until: float, seconds: float = math.inf) -> None:
        deadline = time.thread_time() + seconds
        while not self.has_reached(until):
            lead = self.lead
            if self.in_step or not lead.has_reached(self.time):
                self._advance_lead(until if self.in_step else self.time, (deadline - time.thread_time()) / 2)
                if lead.engine.stop_reason and lead.time < self.time:
                    # A model that has just been added ends before the clock's time.
                    self.farthest = lead.time
                    self.seek(lead.time)
                    continue
                self.time = max(self.time, lead.time)
                self.farthest = max(self.farthest, self.time)
            self._catch_up(lead.time, deadline)
            for model, run in self.runs.items():
                self._logs[model].update(run)
            if all(run.has_reached(lead.time) and run.time <= lead.time for run in self.runs.values()):
                self.checkpoints.offer(lead.time, self.runs)
            if time.thread_time() >= deadline:
                break

    def _advance_lead(self, until: float, seconds: float) -> None:
        """Advances the leading model by a stride, or by one step while the tracks of its tip would be in view."""
        lead = self.lead
        # Short enough to give the space–time picture a profile for each of its rows.
        stride = max(lead.time / ROWS, self.scales.growth_time / 4)
        if self.tracks_tip and min(until, self.t_end) - lead.time <= self.tip_window + stride:
            tip = self._tracked_tip()
            lead.advance(min(until, self.step_after(lead.time)))
            tip.look()
        else:
            self._tip = None
            lead.advance(min(until, self.step_after(lead.time + stride)), seconds)
        if self.picture.is_due(lead.time):
            self.picture.add(lead.snapshot(ROWS // 2))

    def step_by(self, time: float) -> float:
        """The leading model's last step up to `time`. A run that plays stops on steps, where it needs no extra one."""
        return self.lead.engine.last_step_by(time) * self.lead.engine.time_step

    def step_after(self, time: float) -> float:
        """The time of the leading model's first step after `time`."""
        return (self.lead.engine.last_step_by(time) + 1) * self.lead.engine.time_step

    @property
    def particle_engine(self) -> WalkerEngine:
        return cast(WalkerEngine, self.runs["particles"].engine)

    def tracks(self) -> Tracks:
        """The tracks of the foremost walkers, up to the clock's time."""
        return self._tracked_tip().tracks_at(self.runs["particles"].state)

    def _tracked_tip(self) -> TipWatcher:
        self._tip = self._tip or TipWatcher(self.particle_engine, self.tip_window)
        return self._tip

    def results(self) -> list[Result]:
        """Each model's result, with the end time that gives exactly its numbers again."""
        return [
            replace(result_of(run), parameters=self.parameters.replace(t_end=run.time or self.time))
            for run in self.runs.values()
        ]

    def moment(self, remeasure: bool = True, points: int | None = None) -> LineMoment:
        """What a frame shows now. Without `remeasure` it keeps the last one's speeds, which are dear to measure."""
        lead = self.lead
        # An equation that has stopped for good has nothing to show at the clock's time.
        states = {model: run.state for model, run in self.runs.items() if run.time == lead.time}
        observed = {model: state.observe() for model, state in states.items()}
        now = observed[lead.model]
        edges = {model: each.right for model, each in observed.items()}
        edges[lead.model] = max(lead.reach, -now.left, now.right)
        return LineMoment(
            parameters=self.parameters,
            predictions=self.predictions,
            theory={model: speed for model, speed in self.theory.items() if model in self.runs},
            scales=self.scales,
            time=lead.time,
            t_end=self.t_end,
            stop_reason=self.stop_reason,
            profiles={model: state.snapshot(points or _PROFILE_POINTS) for model, state in states.items()},
            edges=edges,
            measured=self.measured(remeasure),
            speed_logs={model: log.readings for model, log in self._logs.items()},
            lead=lead.model,
            front=states[lead.model].front(),
            history=lead.history(),
            now=now,
        )
