"""One realization of one model: an engine, its samples, and what they measure."""

import math
import time

from ..common.errors import RunTooLargeError
from ..common.estimate import Estimate
from ..common.fields import read_choice
from ..engines import LINE_ENGINES
from ..engines.base import DEFAULT_MEMORY, Snapshot, State, StopReason
from ..model.parameters import MODELS, Parameters
from ..theory.scales import front_scales
from .averages import occupancy, with_error
from .history import History, Recorder
from .realization import Realization
from .speeds import particle_speeds, smooth_speeds, with_early_doubt

# In walker-steps or cell-steps: some ten minutes unasked, and about a day on request.
_MOST_WORK_BY_DEFAULT = 1e11
_MOST_WORK = 1e13
_STEP_OVERHEAD = 50


def run_length(parameters: Parameters, model: str) -> float:
    """As set, or long enough for the speed to settle."""
    return parameters.t_end or front_scales(parameters, model).run_length


class LineSimulation:
    """Advances in short slices. Samples follow simulated time, so how it is paced has no effect on it."""

    def __init__(self, parameters: Parameters, model: str, memory_limit: float = DEFAULT_MEMORY) -> None:
        self.parameters, self.model = parameters, read_choice("model", model, MODELS)
        self.scales = front_scales(parameters, self.model)
        # May be raised to continue a finished run.
        self.t_end = run_length(parameters, self.model)
        self.engine = engine = LINE_ENGINES[self.model](parameters, self.t_end, memory_limit)
        self.compute_seconds = 0.0
        spacing = self.scales.growth_time * engine.sample_spacing
        self._recorder = Recorder(max(1, math.floor(spacing / engine.time_step)))
        self._recorder.record(engine.observe())
        # Need not fall on a step: the engine then waits at the last step before it.
        self.time = 0.0
        self._state: State | None = None

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_state": None}

    @property
    def expected_work(self) -> float:
        """In walker-steps or cell-steps."""
        return (self.engine.work_per_step + _STEP_OVERHEAD) * self.t_end / self.engine.time_step

    def refuse_if_too_long(self) -> None:
        """Raises `RunTooLargeError` for a run that would take hours unasked, or days."""
        limit = _MOST_WORK if self.parameters.t_end else _MOST_WORK_BY_DEFAULT
        if self.expected_work > limit:
            raise RunTooLargeError(
                f"A run to t = {self.t_end:g} needs about {self.expected_work:.0e} updates, and the limit is "
                f"{limit:.0e}: set t_end below {self.t_end * limit / self.expected_work:.1g}, or use a larger r."
            )

    @property
    def state(self) -> State:
        """At exactly `time`."""
        if self._state is None:
            self._state = self.engine.at(self.time)
        return self._state

    @property
    def stop_reason(self) -> StopReason | None:
        """None while the run can go on."""
        if self.engine.stop_reason or self.time < self.t_end:
            return self.engine.stop_reason
        return self.state.stop_reason or StopReason.FINISHED

    def has_reached(self, until: float) -> bool:
        """Whether `advance(until)` has nothing left to do."""
        return self.engine.stop_reason is not None or self.time >= min(until, self.t_end)

    def advance(self, until: float = math.inf, seconds: float = math.inf) -> None:
        """Run to `until` or the end, or for about `seconds` of CPU time."""
        if self.has_reached(until):
            return
        engine, recorder, started = self.engine, self._recorder, time.thread_time()
        until = min(until, self.t_end)
        goal, first = engine.last_step_by(until), engine.steps
        while engine.steps < goal and engine.stop_reason is None:
            for step, sample in engine.advance_sampling(goal - engine.steps, recorder.stride).items():
                # The stride may double on the way.
                if step == recorder.next_step:
                    recorder.record(sample)
            # A call that only made room in the arrays is no progress, and would cost a live run a frame.
            if seconds < math.inf and engine.steps > first and time.thread_time() - started > seconds:
                break
        arrived = engine.steps == goal and engine.stop_reason is None
        self.time, self._state = until if arrived else max(self.time, engine.time), None
        self.compute_seconds += time.thread_time() - started

    def history(self) -> History:
        return self._recorder.history()

    @property
    def reach(self) -> float:
        """The farthest from the origin that any sample has been."""
        return self._recorder.reach

    def snapshot(self, points: int | None = None) -> Snapshot:
        """The profile at exactly `time`, with about `points` values on each side if that is given."""
        return self.state.snapshot(points)

    def measure(self) -> Realization:
        """Speeds from the samples so far, and positions at exactly `time`."""
        history, reason = self.history(), self.stop_reason
        speeds = [None, None] if reason in (StopReason.EXTINCT, StopReason.QUENCHED) else self.speeds(self.time)
        if reason in (None, StopReason.FINISHED) and self._is_pulse():
            reason = StopReason.PULSE
        now = self.state.observe()
        return Realization(
            seed=self.parameters.seed,
            time=self.time,
            stop_reason=reason,
            method=self.engine.method,
            compute_seconds=self.compute_seconds,
            bulk_speed=speeds[0],
            edge_speed=speeds[1],
            bulk_position=Estimate(now.bulk),
            edge_position=None if reason == StopReason.EXTINCT else Estimate((now.right - now.left) / 2),
            occupancy=None if reason == StopReason.EXTINCT else occupancy(history, self.engine.occupancy_error),
        )

    def speeds(self, until: float) -> list[Estimate | None]:
        """The bulk speed and the edge speed, from the samples up to a time."""
        if self.parameters.r == 0:
            return [None, None]
        history, error = self.history().until(until), self.engine.grid_error
        if self.model == "particles":
            n_p = self.parameters.n_p
            bulk, edge = with_early_doubt(particle_speeds(history, self.scales, error), history, self.scales, n_p)
            return [bulk and with_error(bulk, abs(bulk.value) * self.engine.occupancy_error / n_p), edge]
        bulk, edge = smooth_speeds(history, self.scales, error)
        return with_early_doubt([None if self._is_pulse() else bulk, edge], history, self.scales, None)

    def _is_pulse(self) -> bool:
        # Until the transient is over, the wake may yet rise above the cutoff.
        return self.parameters.r > 0 and self.time >= self.scales.transient and self.engine.is_pulse()
