"""Frames: what a tab is sent of its run, prepared off the event loop."""

from dataclasses import dataclass

from rcefront_core import Parameters
from rcefront_core.engines.base import DEFAULT_MEMORY

from ..plots import live
from ..plots.screen import Packet, pack
from ..plots.tip import tip_drawing
from .cards import cards_html
from .comparison import Comparison
from .narration import caption_html
from .pins import label
from .trace import Trace

# The density is in every frame. The rest changes slowly and takes turns, which spares the browser.
_ROTA = ("edges", "speeds", "space-time", "edges", "speeds", "cards")


@dataclass(frozen=True)
class View:
    kind: str = "whole"
    log: bool = False
    # The run before this one.
    last: Trace | None = None
    pins: tuple[Trace, ...] = ()


@dataclass(frozen=True)
class Frame:
    number: int
    request: Parameters
    playing: bool
    trace: Trace
    packet: Packet
    # The cards and the caption as HTML, if they were measured anew.
    words: tuple[str, str] | None


def _others(trace: Trace, view: View) -> list[live.Other]:
    """The last run, unless it is pinned, then the pins."""
    last = view.last
    if last and any(pin.parameters == last.parameters for pin in view.pins):
        last = None
    others = [(last, f"Last run ({last.differences([trace]) or 'same settings'})" if last else "")]
    return others + [(pin, label(number, view.pins, trace)) for number, pin in enumerate(view.pins)]


class Camera:
    def __init__(self) -> None:
        self.number = 0

    def take(self, comparison: Comparison, view: View, playing: bool, redraw: bool) -> Frame:
        self.number += 1
        slots = _ROTA if redraw or not playing else [_ROTA[self.number % len(_ROTA)]]
        trace = comparison.trace(remeasure="cards" in slots)
        others = _others(trace, view)
        if view.kind == "walkers":
            drawings = {"density": tip_drawing(trace, comparison.tracks(), comparison.tip_window)}
        else:
            drawings = {"density": live.density_drawing(trace, others, view.kind == "follow", view.log)}
        if "edges" in slots:
            drawings["edges"] = live.positions_drawing(trace, others)
        if "speeds" in slots:
            drawings["speeds"] = live.speeds_drawing(trace, others)
        if "space-time" in slots:
            levels = comparison.picture.levels(live.reach(trace), live.time_limit(trace), trace.parameters.r == 0)
            drawings["space-time"] = live.space_time_drawing(trace, levels)
        words = (cards_html(trace), caption_html(trace)) if "cards" in slots else None
        return Frame(self.number, comparison.request, playing, trace, pack(drawings, number=self.number), words)


def prepare_charts() -> None:
    """Has HoloViews render the live figures."""
    comparison = Comparison(Parameters(), DEFAULT_MEMORY)
    for view in (View(), View(log=True), View("walkers")):
        Camera().take(comparison, view, playing=False, redraw=True)
