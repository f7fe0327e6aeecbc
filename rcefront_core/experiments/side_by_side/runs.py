"""Particles, RCE and FKPP from the same parameters, on one clock."""

import math
import time
from dataclasses import replace
from typing import cast

from ...common.errors import NotApplicableError
from ...engines.base import StopReason
from ...engines.particles.engine import ParticleEngine
from ...engines.particles.tip import TipWatcher, Tracks
from ...measurement.realization import Realization
from ...measurement.run import Run
from ...model.parameters import MODELS, Parameters
from ...results.result import Result, result_of
from ...theory.predictions import equation_speed, predict
from .space_time import ROWS, SpaceTime
from .speed_log import SpeedLog
from .trace import Trace

_PROFILE_POINTS = 200


def _expected_speed(parameters: Parameters, model: str) -> float | None:
    try:
        return equation_speed(parameters, model)
    except NotApplicableError:
        return None


class SideBySide:
    """The particles keep the time; the equations follow them exactly."""

    def __init__(self, parameters: Parameters, memory_limit: float) -> None:
        self.parameters = parameters
        models = MODELS if parameters.relaxation_time else ["particles"]
        self.runs = {model: Run(parameters, model, memory_limit) for model in models}
        self.particles = self.runs["particles"]
        self.predictions = predict(parameters)
        self.theory = {model: _expected_speed(parameters, model) for model in models if model != "particles"}
        self.picture = SpaceTime()
        self._logs = {model: SpeedLog(run) for model, run in self.runs.items()}
        self._measured: dict[str, Realization] = {}
        self.tip: TipWatcher | None = None
        self.shows_tip = False
        step, growth_time = self.particles.engine.time_step, self.particles.scales.growth_time
        # The stretch of time that the walkers' view shows.
        self.tip_window = max(30 * step, min(4 * growth_time, 20 * parameters.walk_time))
        self._end_at(self.particles.t_end)
        self.picture.add(self.particles.snapshot(ROWS // 2))

    @property
    def time(self) -> float:
        return self.particles.time

    @property
    def in_step(self) -> bool:
        """Whether the equations have caught up with the particles."""
        return all(run.has_reached(self.time) for run in self.runs.values())

    @property
    def stop_reason(self) -> StopReason | None:
        """None while the clock can go on."""
        if any(run.stop_reason == StopReason.MEMORY for run in self.runs.values()):
            return StopReason.MEMORY
        return self.particles.stop_reason if self.in_step else None

    def has_reached(self, time: float) -> bool:
        """Whether `advance(time)` has nothing left to do."""
        return self.stop_reason is not None or (self.in_step and self.particles.has_reached(time))

    def extend(self) -> None:
        """Continues a finished run to twice its length."""
        self._end_at(2 * self.particles.t_end)
        self.parameters = self.parameters.replace(t_end=self.particles.t_end)

    def advance(self, until: float, seconds: float = math.inf) -> None:
        """Towards `until` for about `seconds` of CPU time. It may stop with the equations still behind."""
        deadline = time.thread_time() + seconds
        while not self.has_reached(until):
            if self.in_step:
                # In strides short enough to give the space–time picture a profile for each of its rows.
                stride = max(self.time / ROWS, self.particles.scales.growth_time / 4)
                self._advance_particles(until, stride, (deadline - time.thread_time()) / 2)
                if self.picture.is_due(self.time):
                    self.picture.add(self.particles.snapshot(ROWS // 2))
            for model, run in self.runs.items():
                # The equations may overrun the deadline a little, since no frame can be made until they catch up.
                run.advance(self.time, max(deadline - time.thread_time(), 0.01))
                self._logs[model].update()
            if time.thread_time() >= deadline:
                break

    def _advance_particles(self, until: float, stride: float, seconds: float) -> None:
        """One step if their tip is being tracked, else a stride. Tracks that would scroll out of view are skipped."""
        if self.shows_tip and min(until, self.particles.t_end) - self.time <= self.tip_window + stride:
            tip = self._watched_tip()
            self.particles.advance(min(until, self.step_after(self.time)))
            tip.look()
        else:
            self.tip = None
            self.particles.advance(min(until, self.step_after(self.time + stride)), seconds)

    def step_by(self, time: float) -> float:
        """The particles' last step up to `time`. A run that plays stops only on steps, where it costs no extra one."""
        engine = self.particles.engine
        return engine.last_step_by(time) * engine.time_step

    def step_after(self, time: float) -> float:
        """The time of the particles' first step after `time`."""
        engine = self.particles.engine
        return (engine.last_step_by(time) + 1) * engine.time_step

    def tracks(self) -> Tracks:
        """Of the foremost walkers, up to the clock's time."""
        return self._watched_tip().tracks_at(cast(ParticleEngine, self.particles.state))

    def _watched_tip(self) -> TipWatcher:
        self.tip = self.tip or TipWatcher(cast(ParticleEngine, self.particles.engine), self.tip_window)
        return self.tip

    def results(self) -> list[Result]:
        """Each with the end time that gives exactly its numbers again."""
        return [
            replace(result_of(run), parameters=self.parameters.replace(t_end=run.time)) for run in self.runs.values()
        ]

    def trace(self, remeasure: bool = True) -> Trace:
        """Without `remeasure` it keeps the last trace's speeds, which are dear to measure."""
        if remeasure or not self._measured:
            self._measured = {model: run.measure() for model, run in self.runs.items()}
        # An equation that has stopped for good has nothing to show at the clock's time.
        states = {model: run.state for model, run in self.runs.items() if run.time == self.time}
        observed = {model: state.observe() for model, state in states.items()}
        history, now = self.particles.history(), observed["particles"]
        edges = {model: each.right for model, each in observed.items()}
        edges["particles"] = float(max(-history.left.min(), history.right.max(), -now.left, now.right))
        return Trace(
            parameters=self.parameters,
            predictions=self.predictions,
            theory=self.theory,
            scales=self.particles.scales,
            time=self.time,
            t_end=self.particles.t_end,
            stop_reason=self.stop_reason,
            profiles={model: state.snapshot(_PROFILE_POINTS) for model, state in states.items()},
            edges=edges,
            measured=self._measured,
            front=states["particles"].front(),
            history=history,
            speed_logs={model: log.readings for model, log in self._logs.items()},
            now=now,
        )

    def _end_at(self, t_end: float) -> None:
        for run in self.runs.values():
            run.t_end = t_end
