"""The live run: transport buttons, cards, four plots and a sentence."""

import math
import secrets
from collections.abc import Callable
from functools import partial
from typing import Any

from rcefront_core import Parameters, RcefrontError
from rcefront_core.engines.base import StopReason
from rcefront_core.experiments.side_by_side.trace import Trace

from ...content.markup import tag
from ...content.view import PARTS, PLOTS, VIEW_FIELDS
from ...live.camera import Camera, View
from ...live.front_scene import FrontFrame, FrontScene
from ...live.player import Player
from ...runtime.faults import explained
from ...runtime.runner import shared_runner
from ...runtime.settings import settings
from ...session.address import PAUSED_AT
from ...session.context import Context
from ...widgets.component import Box, Text
from ...widgets.form import Form, control, control_for, options_of
from ...widgets.socket_internals import call_on_loop
from ..page import Page
from . import exports
from .pinboard import Pinboard

_VIEW_CONTROLS = ("pace", "view", "scale", "hide")


class Stage:
    """`on_change` is told the parameters whenever they change; `on_refusal` why new ones were not taken."""

    def __init__(
        self,
        context: Context,
        on_change: Callable[[Parameters], None],
        on_refusal: Callable[[str], None],
        on_trace: Callable[[Trace], None] = lambda _: None,
        pinning: bool = False,
    ) -> None:
        self.context, self._on_change, self._on_refusal, self._on_trace = context, on_change, on_refusal, on_trace
        # What the controls say. It runs ahead of the frame on screen while a new run is being built.
        self.parameters: Parameters | None = None
        self._frame: FrontFrame | None = None
        self._ready = self._on_screen = self._calm = self._failed = False
        self._transport_state: object = None
        self.camera = Camera()
        self.player: Player[FrontScene] = Player(shared_runner(), self._deliver, partial(context.post, self._fail))
        self.transport = Form(
            self.command,
            "toolbar transport",
            [
                control("button", "play", "Pause", icon="pause", primary=True, tip="Play or pause (Space)"),
                control("button", "back", "Step back", icon="back", bare=True, tip="Step back (←)"),
                control("button", "step", "Step", icon="step", bare=True, tip="Step (→)"),
                control("button", "restart", "Restart", icon="restart", bare=True, tip="Restart (R)"),
                control("button", "reseed", "New seed", icon="dice", bare=True),
                control_for(VIEW_FIELDS["pace"]),
                control_for(VIEW_FIELDS["view"], kind="segments"),
                control_for(VIEW_FIELDS["scale"], kind="segments"),
                control(
                    "switches",
                    "hide",
                    "Show",
                    icon="eye",
                    groups=[[name, options_of(parts)] for name, parts in PARTS.items()],
                ),
                control("more", "more", "More controls", icon="sliders", bare=True),
                control("button", "pin", "Pin", icon="pin", bare=True, tip="Pin this run, to compare others with"),
                control("menu", "export", "Export", icon="download", bare=True, options=options_of(exports.MENU)),
            ],
        )
        self.transport.update(pin={"hidden": not pinning})
        self.pinboard = Pinboard(context, self.player, self.camera)
        self.cards = Text(kind="cards")
        self.caption = Text(
            kind="caption", html=tag("p", "Starting. The first start on a machine compiles the engines…")
        )
        self.plots = context.plots(self._on_plots, "live", [*PLOTS])
        self.layout = Box("stage", self.transport, self.cards, self.plots, self.caption, self.pinboard.table)
        self._restore_pins = pinning

    def enter(self) -> None:
        """Shows what the address says, keeping the run if it is that one."""
        self._on_screen, self._transport_state = True, None
        self.apply_view()
        if self.parameters != self.context.address.parameters:
            at = self.context.take_linked_time()
            goal = at if at is not None else 0.0 if self._calm else math.inf
            self.load(self.context.address.parameters, goal, hurry=at is not None)
        self.player.watch(self._ready)

    def leave(self) -> None:
        self._on_screen = False
        self.player.watch(False)

    def load(self, parameters: Parameters, goal: float = math.inf, hurry: bool = False) -> None:
        if self._failed:
            self._failed = False
            self.context.shell.withdraw_refusal()
        self.parameters = parameters
        self.player.load(partial(FrontScene, parameters, settings().run_bytes, self.camera), goal, hurry)
        self._on_change(parameters)

    def change(self, parameters: Parameters) -> None:
        """Restarts with what the controls now say."""
        same_seed = self.parameters is not None and parameters.seed == self.parameters.seed
        if same_seed and self.pinboard.table.visible and self.context.address.options["seeds"] == "new":
            parameters = _reseeded(parameters)
        self.load(parameters, self._unasked_goal())

    def _unasked_goal(self) -> float:
        """A run that was paused stays so. For those who ask for reduced motion, nothing plays by itself."""
        ended = self._frame is None or self._frame.trace.stop_reason is not None
        return math.inf if self.player.playing or (ended and not self._calm) else 0.0

    def apply_view(self) -> None:
        options = self.context.address.options
        self.player.pace, self.camera.view = options["pace"], View.of(options)
        self.player.redraw()
        self.transport.update(**{key: {"value": self.context.address.text(key)} for key in _VIEW_CONTROLS})
        self.transport.update(
            view={"value": self.camera.view.kind}, scale={"disabled": self.camera.view.kind in ("walkers", "crowd")}
        )
        self.caption.visible = "caption" not in options["hide"]

    def command(self, name: str, value: Any = None) -> None:
        """From a button or a key."""
        parameters = self.parameters or self.context.address.parameters
        if name in _VIEW_CONTROLS:
            self.context.set_option(
                name, self.context.address.options[name] ^ {str(value)} if name == "hide" else value
            )
            self.apply_view()
        elif name == "export":
            exports.export(self.context, self.player, value)
        elif name == "pin":
            self.pinboard.pin()
        elif name == "step":
            self.player.step()
        elif name == "back":
            self.player.step_back()
        elif name == "reseed":
            self.load(_reseeded(parameters))
        elif name == "restart" or self._cannot_go_on():
            self.load(parameters)
        elif self.player.playing:
            self.player.pause()
        else:
            self.player.play()

    def _cannot_go_on(self) -> bool:
        return self._frame is None or self._frame.trace.stop_reason not in (None, StopReason.FINISHED)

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
        elif name == "seek":
            self.player.seek(PAUSED_AT.read(value) or 0.0)
        elif name == "enlarge":
            self.apply_view()

    def _deliver(self, frame: FrontFrame) -> None:
        """From a worker. A frame that changes only plots needs no lock on the page, which is most of its cost."""
        last, document = self._frame, self.context.document
        only_plots = last and last.playing and frame.playing and last.take == frame.take and not frame.words
        if not (only_plots and call_on_loop(document, partial(self._show_directly, frame))):
            self.context.post(self._show, frame)

    def _show_directly(self, frame: FrontFrame) -> None:
        if self.plots.draw_directly(frame.packet, self.context.document):
            self._frame = frame
        else:
            self.context.post(self._show, frame)

    def _show(self, frame: FrontFrame) -> None:
        # What was zoomed into may not exist in a new run.
        if self._frame is None or frame.take != self._frame.take:
            self.plots.reset_zoom()
        self._frame, trace, scene = frame, frame.trace, self.player.scene
        self.plots.draw(frame.packet)
        if frame.words:
            self.cards.html, self.caption.html = frame.words
            self.cards.visible = bool(self.cards.html)
            self.pinboard.show(trace)
        if self.player.loading or not (self._on_screen and scene and scene.take == frame.take):
            return
        if trace.parameters is not self.context.address.parameters:
            self._adopt(trace.parameters)
        self._show_transport(trace, frame.playing)
        self._on_trace(trace)

    def _adopt(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.context.set_parameters(parameters)
        self._on_change(parameters)

    def _show_transport(self, trace: Trace, playing: bool) -> None:
        state = (playing, trace.stop_reason, None if playing else trace.time)
        if state != self._transport_state:
            self._transport_state = state
            stopped = "Continue" if trace.stop_reason == StopReason.FINISHED else "Run again"
            label = "Pause" if playing else stopped if trace.stop_reason else "Play"
            self.transport.update(
                play={"label": label, "icon": "pause" if playing else "play"}, step={"disabled": self._cannot_go_on()}
            )
            self.context.set_option("at", None if playing else trace.time)

    def _fail(self, error: Exception) -> None:
        message = explained(error)
        if (scene := self.player.scene) and isinstance(error, RcefrontError):
            if not self.player.loading:
                self._adopt(scene.runs.parameters)
                self._on_refusal(message)
            return
        self._failed = True
        self.context.shell.notify(message)
        if not self.player.playing:
            self._frame = self._transport_state = None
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
        if key in ("play", "step", "back", "restart"):
            self.stage.command(key)
        elif key in ("next", "previous") and self.context.address.options["projector"]:
            self.stage.command("step" if key == "next" else "back")
