"""Frames: what a tab is sent of its run, prepared off the event loop."""

from dataclasses import dataclass

from rcefront_core import Parameters
from rcefront_core.engines.base import DEFAULT_MEMORY

from ..plots import live
from ..plots.screen import Packet, pack
from .comparison import Comparison
from .narration import caption_html, cards_html
from .trace import Trace

# The density is in every frame. The rest changes slowly and takes turns, which spares the browser.
_ROTA = ("edges", "speeds", "space-time", "edges", "speeds", "cards")


@dataclass(frozen=True)
class View:
    follow: bool = False
    log: bool = False
    # The run before this one.
    last: Trace | None = None


@dataclass(frozen=True)
class Frame:
    number: int
    trace: Trace
    packet: Packet
    # The cards and the caption as HTML, if they were measured anew.
    words: tuple[str, str] | None


class Camera:
    def __init__(self) -> None:
        self.number = 0

    def take(self, comparison: Comparison, view: View, complete: bool) -> Frame:
        self.number += 1
        slots = _ROTA if complete else [_ROTA[self.number % len(_ROTA)]]
        trace = comparison.trace(remeasure="cards" in slots)
        drawings = {"density": live.density_drawing(trace, view.last, view.follow, view.log)}
        if "edges" in slots:
            drawings["edges"] = live.positions_drawing(trace, view.last)
        if "speeds" in slots:
            drawings["speeds"] = live.speeds_drawing(trace, view.last)
        if "space-time" in slots:
            levels = comparison.picture.levels(live.reach(trace), live.time_limit(trace))
            drawings["space-time"] = live.space_time_drawing(trace, levels)
        words = (cards_html(trace), caption_html(trace)) if "cards" in slots else None
        return Frame(self.number, trace, pack(drawings, number=self.number), words)


def prepare_charts() -> None:
    """Has HoloViews render the live figures."""
    comparison = Comparison(Parameters(), DEFAULT_MEMORY)
    for log in (False, True):
        Camera().take(comparison, View(log=log), complete=True)
