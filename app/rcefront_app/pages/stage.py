"""The live run: transport buttons, cards, four plots and a sentence."""

import math
import secrets
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from rcefront_core import Parameters, RcefrontError
from rcefront_core.engines.base import StopReason

from ..address import OPTIONS
from ..faults import explained
from ..live.frames import Frame
from ..live.player import Player
from ..live.trace import Trace
from ..markup import tag
from ..runner import shared_runner
from ..settings import settings
from ..widgets.component import Box, Text
from ..widgets.form import Form, control, control_for, options_of
from . import stage_exports
from .page import Page
from .pinboard import Pinboard

if TYPE_CHECKING:
    from ..tab import Tab

_VIEW_OPTIONS = ("pace", "view", "scale")


class Stage:
    """`on_change` is told the parameters whenever they change; `on_refusal` why new ones were not taken."""

    def __init__(
        self,
        tab: "Tab",
        on_change: Callable[[Parameters], None],
        on_refusal: Callable[[str], None],
        on_trace: Callable[[Trace], None] = lambda _: None,
        pinning: bool = False,
    ) -> None:
        self.tab, self._on_change, self._on_refusal, self._on_trace = tab, on_change, on_refusal, on_trace
        self.trace: Trace | None = None
        self.wanted: Parameters | None = None
        # What was last asked of the player, and what the run on screen came from.
        self._request: Parameters | None = None
        self._shown_request: Parameters | None = None
        self._ready = self._on_screen = self._calm = self._failed = False
        self._transport_state: object = None
        self.player = Player(
            shared_runner(),
            settings().run_bytes,
            lambda frame: tab.post(self._show, frame),
            lambda error: tab.post(self._fail, error),
        )
        self.transport = Form(
            self.command,
            "toolbar transport",
            [
                control("button", "play", "Pause", icon="pause", primary=True, tip="Play or pause (Space)"),
                control("button", "step", "Step", icon="step", bare=True, tip="Step (→)"),
                control("button", "restart", "Restart", icon="restart", bare=True, tip="Restart (R)"),
                control("button", "reseed", "New seed", icon="dice", bare=True),
                control_for(OPTIONS["pace"]),
                control_for(OPTIONS["view"], kind="segments"),
                control_for(OPTIONS["scale"], kind="segments"),
                control("button", "pin", "Pin", icon="pin", tip="Keep this run, to compare others with"),
                control("menu", "export", "Export", icon="download", options=options_of(stage_exports.MENU)),
            ],
        )
        self.transport.update(pin={"hidden": not pinning})
        self.pinboard = Pinboard(tab, self.player)
        self.cards = Text(kind="cards")
        self.caption = Text(
            kind="caption", html=tag("p", "Starting. The first start on a machine compiles the engines…")
        )
        self.plots = tab.plots(self._on_plots, "live", ["density", "edges", "speeds", "space-time"])
        self.layout = Box("stage", self.transport, self.cards, self.plots, self.caption, self.pinboard.table)
        self._restore_pins = pinning

    def enter(self) -> None:
        """Shows what the address says, keeping the run if it is that one."""
        self._on_screen, self._transport_state = True, None
        self.apply_view()
        if self.wanted != self.tab.address.parameters:
            at = self.tab.take_linked_time()
            self.load(self.tab.address.parameters, self._unasked_goal() if at is None else at, hurry=at is not None)
        self.player.watch(self._ready)

    def leave(self) -> None:
        self._on_screen = False
        self.player.watch(False)

    def load(self, parameters: Parameters, goal: float = math.inf, hurry: bool = False) -> None:
        if self._failed:
            self._failed = False
            self.tab.shell.withdraw_refusal()
        self.wanted = self._request = parameters
        self.player.load(parameters, goal, hurry)
        self._on_change(parameters)

    def change(self, parameters: Parameters) -> None:
        """Restarts with what the controls now say."""
        same_seed = self.wanted is not None and parameters.seed == self.wanted.seed
        if same_seed and self.pinboard.table.visible and self.tab.address.options["seeds"] == "new":
            parameters = _reseeded(parameters)
        self.load(parameters, self._unasked_goal())

    def _unasked_goal(self) -> float:
        """For those who ask for reduced motion, nothing plays by itself."""
        return 0.0 if self._calm and not self.player.playing else math.inf

    def apply_view(self) -> None:
        options = self.tab.address.options
        self.player.pace = options["pace"]
        self.player.look(kind=options["view"], log=options["scale"] == "log")
        self.transport.update(**{key: {"value": OPTIONS[key].text(options[key])} for key in _VIEW_OPTIONS})
        self.transport.update(scale={"disabled": options["view"] == "walkers"})

    def command(self, name: str, value: Any = None) -> None:
        """From a button or a key."""
        parameters = self.wanted or self.tab.address.parameters
        if name in _VIEW_OPTIONS:
            self.tab.set_option(name, value)
            self.apply_view()
        elif name == "export":
            stage_exports.export(self.tab, self.player, value)
        elif name == "pin":
            self.pinboard.pin()
        elif name == "step":
            self.player.step()
        elif name == "reseed":
            self.load(_reseeded(parameters))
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
            first, self._ready, self._calm = not self._ready, True, value == "reduced-motion"
            if first and self._calm and not self.player.hurrying:
                self.player.pause()
            self.player.watch(self._on_screen)
            if first and self._restore_pins:
                self.pinboard.restore()
        elif name == "drawn" and isinstance(value, int):
            self.player.acknowledge(value)

    def _show(self, frame: Frame) -> None:
        # What was zoomed into may not exist in a new run, or not yet.
        if frame.request is not self._shown_request or (self.trace and frame.trace.time < self.trace.time):
            self.plots.reset_zoom()
        trace, self.trace, self._shown_request = frame.trace, frame.trace, frame.request
        self.plots.draw(frame.packet)
        if frame.words:
            self.cards.html, self.caption.html = frame.words
            self.pinboard.show(trace)
        if frame.request is not self._request or not self._on_screen:
            return
        if trace.parameters is not self.tab.address.parameters:
            self.wanted = trace.parameters
            self.tab.set_parameters(trace.parameters)
            self._on_change(trace.parameters)
        self._show_transport(trace, frame.playing)
        self._on_trace(trace)

    def _show_transport(self, trace: Trace, playing: bool) -> None:
        state = (playing, trace.stop_reason, None if playing else trace.time)
        if state != self._transport_state:
            self._transport_state = state
            stopped = "Continue" if trace.stop_reason == StopReason.FINISHED else "Run again"
            label = "Pause" if playing else stopped if trace.stop_reason else "Play"
            self.transport.update(
                play={"label": label, "icon": "pause" if playing else "play"}, step={"disabled": self._cannot_go_on()}
            )
            self.tab.set_option("at", None if playing else trace.time)

    def _fail(self, error: Exception) -> None:
        message = explained(error)
        if self.trace and isinstance(error, RcefrontError):
            if not self.player.loading:
                self.wanted, self._request = self.trace.parameters, self._shown_request
                self.tab.set_parameters(self.trace.parameters)
                self._on_change(self.trace.parameters)
                self._on_refusal(message)
            return
        self._failed = True
        self.tab.shell.notify(message)
        if not self.player.playing:
            self.trace = self._transport_state = None
            self.caption.html = tag("p", f"Stopped. {message}")
            self.transport.update(play={"label": "Run again", "icon": "play"}, step={"disabled": True})


def _reseeded(parameters: Parameters) -> Parameters:
    return parameters.replace(seed=secrets.randbelow(1_000_000))


class StagePage(Page):
    """A page with a live run."""

    stage: Stage

    def leave(self) -> None:
        self.stage.leave()

    def close(self) -> None:
        self.stage.player.close()

    def press(self, key: str) -> None:
        if key in ("play", "step", "restart"):
            self.stage.command(key)
