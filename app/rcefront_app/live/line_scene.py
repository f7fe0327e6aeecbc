"""The three models' fronts as a scene, and the frames that a tab is sent of it."""

import math
import time
from dataclasses import dataclass

from rcefront_core import Parameters
from rcefront_core.engines.base import DEFAULT_MEMORY, StopReason
from rcefront_core.engines.particles.crowd import CrowdWatcher
from rcefront_core.experiments.side_by_side.line_comparison import LineComparison
from rcefront_core.experiments.side_by_side.line_moment import LineMoment

from ..content.view import PLOTS
from ..plots import live
from ..plots.crowd import crowd_drawing, crowd_span
from ..plots.drawing import Drawing
from ..plots.screen import Packet, pack
from ..plots.tip import tip_drawing
from .camera import LineCamera, LineView
from .cards import cards_html
from .narration import caption_html, progress_text
from .scene import Scene

# The main plot is in every frame. The rest changes slowly and takes turns, which spares the browser.
_ROTA = ("edges", "speeds", "space-time", "edges", "speeds", "cards")
_POINTS_WHEN_BUSY = 100


def time_per_second(time_so_far: float, growth_time: float) -> float:
    """At pace 1: slow while the front forms, faster once it only travels."""
    return min(2.5 * growth_time + time_so_far / 8, 12 * growth_time)


@dataclass(frozen=True)
class LineFrame:
    number: int
    # Tells the frames of one run from those of the next.
    take: object
    playing: bool
    moment: LineMoment
    packet: Packet
    # The cards and the caption as HTML, if they were measured anew.
    words: tuple[str, str] | None


class LineScene(Scene[LineFrame]):
    """A run on the line. It is drawn beside the camera's last run if both are of the same `series`."""

    def __init__(self, parameters: Parameters, memory_limit: float, camera: LineCamera, series: int = 0) -> None:
        self.runs = LineComparison(parameters, memory_limit, camera.view.models)
        self._camera, self.take = camera, object()
        camera.begin_run(series)
        # The camera's, as it was when the runs last advanced, so that a frame asks nothing that they have not done.
        self._view = camera.view
        self._crowd = CrowdWatcher()
        self._turn, self._detailed_at = 0, -math.inf

    @property
    def time(self) -> float:
        return self.runs.time

    @property
    def time_per_second(self) -> float:
        growth_time = self.runs.scales.growth_time
        if self._view.kind == "crowd":
            # Slow enough for the eye to follow a walk, and to see a birth.
            return min(2 * self.runs.parameters.walk_time, growth_time / 2 if self.runs.parameters.r else math.inf)
        return self.runs.tip_window / 4 if self._view.kind == "walkers" else time_per_second(self.time, growth_time)

    @property
    def time_step(self) -> float:
        return self.runs.lead.engine.time_step

    @property
    def in_step(self) -> bool:
        return self.runs.in_step or self.runs.stop_reason is not None

    def has_reached(self, time: float) -> bool:
        return self.runs.has_reached(time)

    def advance(self, until: float, seconds: float = math.inf) -> None:
        self._view = self._camera.view
        self.runs.choose(self._view.models)
        self.runs.tracks_tip = self._view.kind == "walkers"
        self.runs.advance(until, seconds)

    def seek(self, time: float) -> None:
        self.runs.seek(time)

    def stop_by(self, time: float) -> float:
        return time if time >= self.runs.t_end or self._view.kind == "crowd" else self.runs.step_by(time)

    def next_stop(self) -> float:
        return self.runs.step_after(self.time + self._stride)

    def previous_stop(self) -> float:
        return max(0.0, self.runs.step_by(self.time - self._stride))

    @property
    def _stride(self) -> float:
        """At least this far goes one press of Step."""
        return 1e-6 * self.time_step if self._view.kind == "crowd" else 0.45 * self.runs.scales.growth_time

    @property
    def can_be_extended(self) -> bool:
        return self.runs.stop_reason == StopReason.FINISHED

    def extend(self) -> None:
        self.runs.extend()

    def frame(self, number: int, playing: bool, whole: bool) -> LineFrame:
        view, due = self._view, self._details_due(whole or not playing)
        slots = [slot for slot in PLOTS if slot not in view.hidden]
        slots = [view.enlarged] if view.enlarged in slots else slots
        moment = self._camera.latest = self.runs.moment(
            "cards" in due, _POINTS_WHEN_BUSY if self.detail_interval and playing else None
        )
        drawings = {
            slot: self._drawing(slot, moment).without(view.hidden) for slot in slots if slot in due or slot == slots[0]
        }
        dated = self.words_will_age(playing)
        words = (cards_html(moment, view.hidden, dated), caption_html(moment, dated)) if "cards" in due else None
        timeline = {"time": moment.time, "end": self.runs.farthest, "label": progress_text(moment, view.hidden)}
        packet = pack(drawings, number=number, acknowledge=self.needs_acknowledgement, shown=slots, timeline=timeline)
        return LineFrame(number, self.take, playing, moment, packet, words)

    def _details_due(self, everything: bool) -> tuple[str, ...]:
        now = time.monotonic()
        if not everything and now - self._detailed_at < self.detail_interval:
            return ()
        self._turn, self._detailed_at = self._turn + 1, now
        return _ROTA if everything else (_ROTA[self._turn % len(_ROTA)],)

    def _drawing(self, slot: str, moment: LineMoment) -> Drawing:
        runs, view, others = self.runs, self._view, self._camera.others(moment)
        if slot == "edges":
            return live.positions_drawing(moment, others)
        if slot == "speeds":
            return live.speeds_drawing(moment, others)
        if slot == "space-time":
            fading = moment.parameters.r == 0
            return live.space_time_drawing(
                moment, runs.picture.levels(live.reach(moment), moment.time, live.time_limit(moment), fading)
            )
        if view.kind == "walkers":
            return tip_drawing(moment, runs.tracks(), runs.tip_window)
        if view.kind == "crowd":
            span = crowd_span(moment)
            return crowd_drawing(moment, self._crowd.crowd_at(runs.particle_engine, moment.time, span), span)
        return live.density_drawing(moment, others, view.kind == "follow", view.log)


def prepare_charts() -> None:
    """Has HoloViews render the live figures."""
    for view in (LineView(), LineView(log=True), LineView("walkers"), LineView("crowd")):
        LineScene(Parameters(), DEFAULT_MEMORY, LineCamera(view)).frame(0, playing=False, whole=True)
