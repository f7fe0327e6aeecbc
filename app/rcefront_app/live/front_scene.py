"""The three models' fronts as a scene, and the frames that a tab is sent of it."""

import itertools
import math
from dataclasses import dataclass

from rcefront_core import Parameters
from rcefront_core.engines.base import DEFAULT_MEMORY, StopReason
from rcefront_core.experiments.side_by_side.runs import SideBySide
from rcefront_core.experiments.side_by_side.trace import Trace

from ..plots import live
from ..plots.screen import Packet, pack
from ..plots.tip import tip_drawing
from .cards import cards_html
from .narration import caption_html
from .pins import label
from .scene import Scene

# The density is in every frame. The rest changes slowly and takes turns, which spares the browser.
_ROTA = ("edges", "speeds", "space-time", "edges", "speeds", "cards")


def time_per_second(time_so_far: float, growth_time: float) -> float:
    """At pace 1: slow while the front forms, faster once it only travels."""
    return min(2.5 * growth_time + time_so_far / 8, 12 * growth_time)


@dataclass(frozen=True)
class View:
    kind: str = "whole"
    log: bool = False
    pins: tuple[Trace, ...] = ()


@dataclass(frozen=True)
class FrontFrame:
    number: int
    # Tells the frames of one run from those of the next.
    take: int
    playing: bool
    trace: Trace
    packet: Packet
    # The cards and the caption as HTML, if they were measured anew.
    words: tuple[str, str] | None


class Camera:
    """What outlasts a run: how it is looked at, and the run before it. `view` may be replaced at any time."""

    def __init__(self, view: View | None = None) -> None:
        self.view = view or View()
        self.latest: Trace | None = None
        self._last_run: Trace | None = None
        self._takes = itertools.count()

    def next_take(self) -> int:
        latest, self.latest = self.latest, None
        # While a slider is dragged, runs that barely began are not worth comparing with.
        if latest and latest.time >= min(2 * latest.scales.growth_time, latest.t_end):
            self._last_run = latest
        return next(self._takes)

    def forget_last_run(self) -> None:
        self.latest = self._last_run = None

    def others(self, trace: Trace) -> list[live.Other]:
        """The last run, unless it is pinned, then the pins."""
        last, pins = self._last_run, self.view.pins
        if last and any(pin.parameters == last.parameters for pin in pins):
            last = None
        others = [(last, f"Last run ({last.differences([trace]) or 'same settings'})" if last else "")]
        return others + [(pin, label(number, pins, trace)) for number, pin in enumerate(pins)]


class FrontScene(Scene[FrontFrame]):
    def __init__(self, parameters: Parameters, memory_limit: float, camera: Camera) -> None:
        self.runs = SideBySide(parameters, memory_limit)
        self._camera, self.take = camera, camera.next_take()

    @property
    def time(self) -> float:
        return self.runs.time

    @property
    def time_per_second(self) -> float:
        if self._camera.view.kind == "walkers":
            return self.runs.tip_window / 4
        return time_per_second(self.time, self.runs.particles.scales.growth_time)

    @property
    def time_step(self) -> float:
        return self.runs.particles.engine.time_step

    @property
    def in_step(self) -> bool:
        return self.runs.in_step or self.runs.stop_reason is not None

    def has_reached(self, time: float) -> bool:
        return self.runs.has_reached(time)

    def advance(self, until: float, seconds: float = math.inf) -> None:
        self.runs.shows_tip = self._camera.view.kind == "walkers"
        self.runs.advance(until, seconds)

    def stop_by(self, time: float) -> float:
        return time if time >= self.runs.particles.t_end else self.runs.step_by(time)

    def next_stop(self) -> float:
        return self.runs.step_after(self.time + 0.45 * self.runs.particles.scales.growth_time)

    @property
    def can_be_extended(self) -> bool:
        return self.runs.stop_reason == StopReason.FINISHED

    def extend(self) -> None:
        self.runs.extend()

    def frame(self, number: int, playing: bool, whole: bool) -> FrontFrame:
        runs, view = self.runs, self._camera.view
        slots = _ROTA if whole or not playing else [_ROTA[number % len(_ROTA)]]
        trace = self._camera.latest = runs.trace(remeasure="cards" in slots)
        others = self._camera.others(trace)
        if view.kind == "walkers":
            drawings = {"density": tip_drawing(trace, runs.tracks(), runs.tip_window)}
        else:
            drawings = {"density": live.density_drawing(trace, others, view.kind == "follow", view.log)}
        if "edges" in slots:
            drawings["edges"] = live.positions_drawing(trace, others)
        if "speeds" in slots:
            drawings["speeds"] = live.speeds_drawing(trace, others)
        if "space-time" in slots:
            levels = runs.picture.levels(live.reach(trace), live.time_limit(trace), trace.parameters.r == 0)
            drawings["space-time"] = live.space_time_drawing(trace, levels)
        words = (cards_html(trace), caption_html(trace)) if "cards" in slots else None
        return FrontFrame(number, self.take, playing, trace, pack(drawings, number=number), words)


def prepare_charts() -> None:
    """Has HoloViews render the live figures."""
    for view in (View(), View(log=True), View("walkers")):
        FrontScene(Parameters(), DEFAULT_MEMORY, Camera(view)).frame(0, playing=False, whole=True)
