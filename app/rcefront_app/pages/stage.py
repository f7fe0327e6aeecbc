"""The live run: transport buttons, cards, four plots and a sentence."""

import math
import secrets
from collections.abc import Callable
from html import escape
from typing import TYPE_CHECKING, Any

from rcefront_core import Parameters, RcefrontError
from rcefront_core.engines.base import DEFAULT_MEMORY, StopReason

from ..address import OPTIONS
from ..faults import explained
from ..live.frames import Frame
from ..live.player import Player
from ..live.trace import Trace
from ..runner import shared_runner
from ..widgets.component import Box, Text
from ..widgets.form import Form, control, control_for

if TYPE_CHECKING:
    from ..tab import Tab

_VIEW_OPTIONS = ("pace", "view", "scale")


class Stage:
    """`on_change` is told the parameters whenever they change; `on_refusal` why new ones were not taken."""

    def __init__(self, tab: "Tab", on_change: Callable[[Parameters], None], on_refusal: Callable[[str], None]) -> None:
        self.tab, self._on_change, self._on_refusal = tab, on_change, on_refusal
        self.trace: Trace | None = None
        self._wanted: Parameters | None = None
        self._ready = self._on_screen = False
        self._transport_state: object = None
        self.player = Player(
            shared_runner(),
            DEFAULT_MEMORY,
            lambda frame: tab.post(self._show, frame),
            lambda error: tab.post(self._fail, error),
        )
        self.transport = Form(
            self._on_control,
            "toolbar",
            [
                control("button", "play", "Pause", icon="pause", primary=True),
                control("button", "step", "Step", icon="step", bare=True),
                control("button", "restart", "Restart", icon="restart", bare=True),
                control("button", "reseed", "New seed", icon="dice", bare=True),
                control_for(OPTIONS["pace"]),
                control_for(OPTIONS["view"], kind="segments"),
                control_for(OPTIONS["scale"], kind="segments"),
            ],
        )
        self.cards = Text(kind="cards")
        self.caption = Text(kind="caption", html="<p>Starting. The first start on a machine compiles the engines…</p>")
        self.plots = tab.plots(self._on_plots, "live", ["density", "edges", "speeds", "space-time"])
        self.layout = Box("stage", self.transport, self.cards, self.plots, self.caption)

    def enter(self) -> None:
        """Shows what the address says, keeping the run if it is that one."""
        self._on_screen = True
        self.apply_view()
        if self._wanted != self.tab.address.parameters:
            at = None if self._wanted else self.tab.address.options["at"]
            self.load(self.tab.address.parameters, math.inf if at is None else at, hurry=at is not None)
        self.player.watch(self._ready)

    def leave(self) -> None:
        self._on_screen = False
        self.player.watch(False)

    def load(self, parameters: Parameters, goal: float = math.inf, hurry: bool = False) -> None:
        self._wanted = parameters
        self.player.load(parameters, goal, hurry)
        self._on_change(parameters)

    def apply_view(self) -> None:
        options = self.tab.address.options
        self.player.pace = options["pace"]
        self.player.look(follow=options["view"] == "follow", log=options["scale"] == "log")
        self.transport.update(**{key: {"value": OPTIONS[key].text(options[key])} for key in _VIEW_OPTIONS})

    def _on_control(self, name: str, value: Any) -> None:
        parameters = self._wanted or self.tab.address.parameters
        if name in _VIEW_OPTIONS:
            self.tab.set_option(name, value)
            self.apply_view()
        elif name == "step":
            self.player.step()
        elif name == "reseed":
            self.load(parameters.replace(seed=secrets.randbelow(1_000_000)))
        elif name == "restart" or self._cannot_go_on():
            self.load(parameters)
        elif self.player.playing:
            self.player.pause()
        else:
            self.player.play()

    def _cannot_go_on(self) -> bool:
        return self.trace is None or self.trace.stop_reason not in (None, StopReason.FINISHED)

    def _on_plots(self, name: str, value: Any) -> None:
        if name == "ready":
            self._ready = True
            self.player.watch(self._on_screen)
        elif name == "drawn" and isinstance(value, int):
            self.player.acknowledge(value)

    def _show(self, frame: Frame) -> None:
        trace, before, self.trace = frame.trace, self.trace, frame.trace
        self.plots.draw(frame.packet)
        if frame.words:
            self.cards.html, self.caption.html = frame.words
        if self.player.loading or not self._on_screen:
            return
        if before is None or trace.parameters is not before.parameters:
            self._wanted = trace.parameters
            self.tab.set_parameters(trace.parameters)
            self._on_change(trace.parameters)
        self._show_transport(trace)

    def _show_transport(self, trace: Trace) -> None:
        playing = self.player.playing
        state = (playing, trace.stop_reason, None if playing else trace.time)
        if state != self._transport_state:
            self._transport_state = state
            stopped = "Continue" if trace.stop_reason == StopReason.FINISHED else "Run again"
            label = "Pause" if playing else stopped if trace.stop_reason else "Play"
            self.transport.update(
                play={"label": label, "icon": "pause" if playing else "play"},
                step={"disabled": self._cannot_go_on()},
            )
            self.tab.set_option("at", None if playing else trace.time)

    def _fail(self, error: Exception) -> None:
        message = explained(error)
        if self.trace and isinstance(error, RcefrontError):
            self._wanted = self.trace.parameters
            self.tab.set_parameters(self._wanted)
            self._on_change(self._wanted)
            self._on_refusal(message)
        elif self.player.playing:
            self.tab.shell.notify(message)
        else:
            self.trace = self._transport_state = None
            self.tab.shell.notify(message)
            self.caption.html = f'<p class="ending">Stopped. {escape(message)}</p>'
            self.transport.update(play={"label": "Run again", "icon": "play"}, step={"disabled": True})
