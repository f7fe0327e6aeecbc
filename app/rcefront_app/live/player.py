"""Plays one tab's run on the shared runner.

The browser drives it: a frame is made only while fewer than two are unacknowledged, so a paused, hidden,
stalled or closed tab has no work queued. Methods are called on the event loop; `_work` runs in a worker.
"""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from rcefront_core import Parameters
from rcefront_core.engines.base import StopReason

from ..runner import Runner
from .comparison import Comparison
from .frames import Camera, Frame, View
from .trace import Trace

_UNACKNOWLEDGED = 2
_LONGEST_SLICE = 0.03
# About what it costs to draw a frame.
_FRAME_SECONDS = 0.003


def time_per_second(time_so_far: float, growth_time: float) -> float:
    """At pace 1: slow while the front forms, faster once it only travels."""
    return min(2.5 * growth_time + time_so_far / 8, 12 * growth_time)


@dataclass(frozen=True)
class _Request:
    parameters: Parameters
    # Where to stop, and whether to get there as fast as possible.
    goal: float
    hurry: bool


class Player:
    def __init__(
        self,
        runner: Runner,
        memory_limit: float,
        on_frame: Callable[[Frame], None],
        on_error: Callable[[Exception], None],
    ) -> None:
        """Both callbacks come from a worker thread."""
        self._runner, self._memory_limit = runner, memory_limit
        self._on_frame, self._on_error = on_frame, on_error
        self._lock = threading.RLock()
        self._camera, self._view = Camera(), View()
        self._comparison: Comparison | None = None
        self._trace: Trace | None = None
        self._errands: list[Callable[[Comparison | None], None]] = []
        self._request: _Request | None = None
        self._acknowledged = 0
        self._goal, self._hurry = 0.0, False
        # The simulated time that the pace has paid for, and when it last did.
        self._target, self._paid_at = 0.0, 0.0
        self._due = self._rested = 0.0
        # The one slice that is waiting or running, and when it is due; -inf once it runs.
        self._ticket: object = None
        self._ticket_due = math.inf
        self._redraw = self._extend = self._watched = self._closed = False
        self.pace = 1.0

    @property
    def playing(self) -> bool:
        with self._lock:
            if self._request:
                return self._request.goal > 0
            run = self._comparison
            if run is None or (run.stop_reason and not self._extend):
                return False
            return self._extend or not (run.in_step and run.particles.has_reached(self._goal))

    @property
    def loading(self) -> bool:
        return self._request is not None

    @property
    def hurrying(self) -> bool:
        return self._request.hurry if self._request else self._hurry

    def inspect(self, errand: Callable[[Comparison | None], None]) -> None:
        """Has a worker call `errand` with the run, between two slices."""
        with self._lock:
            self._change(_errands=[*self._errands[-3:], errand])

    def load(self, parameters: Parameters, goal: float = math.inf, hurry: bool = False) -> None:
        """Starts a new run; the old one stays if the new one is refused. The last request wins."""
        # It goes to the front of the queue, unless this tab has not yet rested from its last request.
        due = self._rested if self._rested > time.monotonic() else 0.0
        self._change(_request=_Request(parameters, goal, hurry), _due=due)

    def play(self, goal: float = math.inf) -> None:
        """Also continues a run that has reached its end."""
        with self._lock:
            run = self._comparison
            if self._request:
                self._change(_request=replace(self._request, goal=goal, hurry=False))
            elif run:
                finished = run.stop_reason == StopReason.FINISHED and goal > 0
                self._change(_goal=goal, _hurry=False, _extend=finished, _redraw=True, _paid_at=time.monotonic())

    def pause(self) -> None:
        self.play(0.0)

    def step(self) -> None:
        with self._lock:
            if run := self._comparison:
                self.play(run.step_after(run.time + 0.45 * run.particles.scales.growth_time))
                self._hurry = True

    def look(self, **view: object) -> None:
        with self._lock:
            if "last" in view:
                self._trace = None
            self._change(_view=replace(self._view, **view), _redraw=True)  # type: ignore[arg-type]

    def watch(self, watched: bool) -> None:
        """Says whether the plots are on screen. Plots that have just appeared need a whole frame."""
        self._change(_watched=watched, _redraw=True, _acknowledged=self._camera.number)

    def acknowledge(self, number: int) -> None:
        self._change(_acknowledged=min(max(number, self._acknowledged), self._camera.number))

    def close(self) -> None:
        self._change(_closed=True, _comparison=None, _request=None)

    def _change(self, **state: object) -> None:
        with self._lock:
            vars(self).update(state)
            # The answer to a control does not wait for the browser to catch up.
            room = self._camera.number - self._acknowledged < _UNACKNOWLEDGED + self.loading
            wanted = self._request or self._errands or (self._comparison and (self._redraw or self.playing))
            if wanted and room and self._watched and not self._closed and self._due < self._ticket_due:
                self._ticket, self._ticket_due = object(), self._due
                self._runner.submit(partial(self._work, self._ticket), self._due)

    def _work(self, ticket: object) -> None:
        with self._lock:
            if ticket is not self._ticket:
                return
            self._ticket_due = -math.inf
        started, used = time.monotonic(), time.thread_time()
        interval, share = self._runner.fair_share(self)
        requested = self.loading
        try:
            self._take_request()
            self._make_frame(min(_LONGEST_SLICE, 0.85 * interval * share - _FRAME_SECONDS) * self._runner.slack)
            while self._errands and (self._comparison is None or self._comparison.in_step or not self.playing):
                self._errands.pop(0)(self._comparison)
        except Exception as error:
            self._change(_comparison=None)
            self._on_error(error)
        # A heavy run waits for its own excess, so that it slows nobody else.
        rest = (time.thread_time() - used - 2 * _FRAME_SECONDS) / share
        # Starting a run is dearer than a frame, and is mostly forgiven; a dragged slider still gets only its share.
        self._rested = started + rest if requested else self._rested
        due = self._rested if self.loading else started + max(interval, rest / 4 if requested else rest)
        self._change(_ticket_due=math.inf, _due=due)

    def _take_request(self) -> None:
        request = self._request
        if request is None:
            return
        try:
            comparison = Comparison(request.parameters, self._memory_limit)
        except Exception as refusal:
            with self._lock:
                if self._request and self._request.parameters is request.parameters:
                    self._request = None
                    self._on_error(refusal)
            return
        with self._lock:
            if self._closed:
                return
            # While a slider is dragged, runs that barely began are not worth comparing with.
            if self._trace and self._trace.time >= min(2 * self._trace.scales.growth_time, self._trace.t_end):
                self._view = replace(self._view, last=self._trace)
            if self._request and self._request.parameters is request.parameters:
                request, self._request = self._request, None
            self._comparison, self._trace = comparison, None
            self._goal, self._hurry, self._extend, self._redraw = request.goal, request.hurry, False, True
            self._target, self._paid_at = 0.0, time.monotonic()

    def _make_frame(self, seconds: float) -> None:
        with self._lock:
            run, redraw, self._redraw = self._comparison, self._redraw, False
            if run is None:
                return
            run.shows_tip = self._view.kind == "walkers"
            if self._extend:
                run.extend()
                self._extend = False
            until, before = self._goal if self._hurry else min(self._goal, self._paced_time(run)), run.time
        was_in_step = run.in_step
        run.advance(until, seconds)
        if not run.in_step and run.stop_reason is None:
            self._change(_redraw=self._redraw or redraw)
        elif redraw or run.time > before or not was_in_step:
            frame = self._camera.take(run, self._view, self.playing, redraw)
            self._trace = frame.trace
            self._on_frame(frame)

    def _paced_time(self, run: Comparison) -> float:
        now, step = time.monotonic(), run.particles.engine.time_step
        rate = run.tip_window / 4 if run.shows_tip else time_per_second(run.time, run.particles.scales.growth_time)
        # Time that a slow run or a stalled tab did not use is not made up for.
        owed = min(max(self._target, run.time), run.time + step)
        self._target, self._paid_at = owed + self.pace * rate * min(now - self._paid_at, 0.5), now
        return self._target if self._target >= min(self._goal, run.particles.t_end) else run.step_by(self._target)
