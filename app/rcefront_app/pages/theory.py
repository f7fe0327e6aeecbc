"""The Theory page: formulas that follow the same controls as Explore."""

import tomllib
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Any

import panel as pn

from rcefront_core import Parameters
from rcefront_core.experiments.spreading import Spreading, spreading
from rcefront_core.experiments.workers import Job

from ..background import as_job
from ..markup import tag
from ..plots import theory
from ..plots.drawing import Drawing
from ..plots.screen import Packet, pack
from ..resources import ASSETS
from ..widgets.component import Box, Text
from .controls import ParameterControls
from .page import Page

if TYPE_CHECKING:
    from ..tab import Tab

_NAMES = ("r", "u", "n_p", "cutoff", "walk", "alpha", "velocity", "walk_time", "bin_size", "tau", "seed")


@cache
def _topics() -> dict[str, Any]:
    return tomllib.loads((ASSETS / "theory.toml").read_text(encoding="utf-8"))


class TheoryPage(Page):
    def __init__(self, tab: "Tab") -> None:
        super().__init__(tab)
        self.controls = ParameterControls(lambda parameters, _: self._show(parameters), tab.library.presets, _NAMES)
        self.plots = {slot: tab.plots(None, "single", [slot]) for slot in _topics()}
        self._spread: tuple[object, Spreading] | None = None
        topics = [
            Box(
                "topic",
                self.plots[slot],
                pn.pane.LaTeX(
                    f"$\\displaystyle {topic['equation'].strip()}$",
                    renderer="katex",
                    margin=0,
                    css_classes=["equation"],
                ),
                Text(kind="prose", html=tag("p", topic["text"])),
            )
            for slot, topic in _topics().items()
        ]
        self.layout = Box("with-sidebar", self.controls.form, Box("topics", *topics))

    def enter(self) -> None:
        self._show(self.tab.address.parameters)

    def _show(self, parameters: Parameters) -> None:
        self.tab.set_parameters(parameters)
        self.controls.show(parameters)
        self.tab.work.run("theory", self._jobs(parameters), self._draw)

    def _jobs(self, p: Parameters) -> Iterator[Job[Packet]]:
        """The closed forms come first, so that they follow a slider at once."""
        yield as_job(lambda: pack({"dispersion": theory.dispersion_drawing(p)}))
        yield as_job(lambda: pack({"speeds": theory.speed_drawing(p)}))
        yield as_job(lambda: pack({"occupancy": theory.occupancy_drawing(p)}))
        yield as_job(lambda: pack({"cutoff": theory.cutoff_drawing(p, {})}))
        yield self._walks(p, "tracks", theory.tracks_drawing)
        yield self._walks(p, "spreading", theory.spreading_drawing)
        yield self._exact_cutoffs(p)

    def _walks(self, p: Parameters, slot: str, drawing: Any) -> Job[Packet]:
        law, known = (p.walk, p.alpha, p.velocity, p.seed), self._spread
        if known is None or known[0] != law:
            known = self._spread = law, (yield from spreading(p))
        drawn: Drawing = drawing(p, known[1])
        return pack({slot: drawn})

    def _exact_cutoffs(self, p: Parameters) -> Job[Packet]:
        speeds = {}
        for cutoff, speed in theory.exact_cutoff_speeds(p):
            speeds[cutoff] = speed
            yield 0.0
        return pack({"cutoff": theory.cutoff_drawing(p, speeds)})

    def _draw(self, _: int, packet: Packet) -> None:
        self.plots[next(iter(packet.drawings))].draw(packet)
