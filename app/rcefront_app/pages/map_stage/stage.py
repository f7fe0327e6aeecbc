"""The live run on a map: transport buttons, the brush, two maps, three curves and a sentence."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from rcefront_core import Parameters, RcefrontError
from rcefront_core.engines.base import StopReason
from rcefront_core.experiments.landscape.pair import require_room
from rcefront_core.experiments.landscape.sight import Sight
from rcefront_core.model.landscape.scenario import Edit, Scenario
from rcefront_core.model.landscape.strokes import Stroke

from ...content.landscape_view import LANDSCAPE_FIELDS
from ...content.view import MAP_CURVES, MAPS, VIEW_FIELDS
from ...live.landscape.scene import Easel, MapFrame, MapScene, Order
from ...runtime.settings import settings
from ...session.context import Context
from ...widgets.component import Box
from ...widgets.form import Form, control, control_for, options_of
from ..stage.base import TRANSPORT, BaseStage
from . import exports
from .brush import Brush

_VIEW_CONTROLS = ("pace", "look", "equation")
# They cannot act on a run that has begun.
_NEED_A_RESTART = ("seed", "bin_size", "start_width", "start_height")


class MapStage(BaseStage[MapScene, MapFrame]):
    """`on_change` is told the parameters whenever they change; `on_refusal` why new ones were not taken."""

    def __init__(
        self,
        context: Context,
        on_change: Callable[[Parameters], None],
        on_refusal: Callable[[str], None],
        on_sight: Callable[[Sight], None],
        tool: str = "look",
    ) -> None:
        super().__init__(context, on_change, on_refusal, "maps", MAPS + MAP_CURVES)
        self._on_sight, self._easel = on_sight, Easel()
        # The one that was last asked for.
        self._loaded: Scenario | None = None
        self._orders_shown = 0
        # Those that a file holds.
        self.saved_edits: tuple[Edit, ...] = ()
        self.transport = Form(
            self.command,
            "toolbar transport",
            [
                *TRANSPORT,
                control_for(VIEW_FIELDS["pace"]),
                control_for(LANDSCAPE_FIELDS["look"], kind="segments"),
                control_for(LANDSCAPE_FIELDS["equation"], kind="segments"),
                control("more", "more", "More controls", icon="sliders", bare=True),
                control("menu", "export", "Export", icon="download", bare=True, options=options_of(exports.MENU)),
            ],
        )
        self.brush = Brush(self.plots, partial(self._order, None), tool)
        self.layout = Box("stage", self.transport, self.brush.form, self.plots, self.caption)

    @property
    def scenario(self) -> Scenario:
        """With all that has been painted so far."""
        if scene := self.player.current:
            return scene.pair.scenario
        if self._loaded is None:
            raise RcefrontError("There is no map yet.")
        return self._loaded

    @property
    def shows_all_edits(self) -> bool:
        """False while a stroke or a slider's change is still on its way to the screen."""
        return (scene := self.player.scene) is None or self._orders_shown == scene.orders_given

    def is_unsaved_painting(self, scenario: Scenario) -> bool:
        return scenario.edits != self.saved_edits and scenario.last_stroke is not None

    def play_scenario(
        self, scenario: Scenario, goal: float = math.inf, hurry: bool = False, saved_at: float = 0
    ) -> None:
        """Raises for one that is too large, and the present one then stays."""
        for parameters in scenario.settings:
            require_room(parameters, scenario.habitat, settings().run_bytes)
        self._loaded = scenario
        build = partial(MapScene, scenario, settings().run_bytes, self._easel, saved_at)
        self._start(scenario.parameters, build, goal, hurry)

    def load(self, parameters: Parameters, goal: float = math.inf, hurry: bool = False) -> None:
        """From t = 0, on the map as it has been painted."""
        self.play_scenario(self.scenario.from_the_start(parameters), goal, hurry)

    def change(self, parameters: Parameters) -> None:
        """Acts on the run as it goes on, if it can."""
        old = self.parameters
        restarts = old is None or any(getattr(old, name) != getattr(parameters, name) for name in _NEED_A_RESTART)
        # Before anything has happened, another law gets the start that suits it.
        if restarts or self.player.loading or not (self.player.scene and self.player.scene.time):
            self.load(parameters, self.unasked_goal())
            return
        require_room(parameters, self.scenario.habitat, settings().run_bytes)
        self._order(parameters)
        self._adopt(parameters)

    def apply_view(self) -> None:
        address = self.context.address
        self.player.pace = address.options["pace"]
        self._easel.equation, self._easel.look = address.options["equation"], address.options["look"]
        self._easel.hidden = address.options["hide"]
        self.player.redraw()
        self.transport.update(**{key: {"value": address.text(key)} for key in _VIEW_CONTROLS})

    def command(self, name: str, value: Any = None) -> None:
        if name in _VIEW_CONTROLS:
            self.context.set_option(name, value)
            self.apply_view()
        elif name == "export":
            exports.export(self.context, self.player, value, self._easel.look)
            if value == "scene.json":
                self.saved_edits, self.plots.unsaved = self.scenario.edits, False
        else:
            super().command(name)

    def _order(self, order: Order) -> None:
        if scene := self.player.scene:
            scene.order(order)
            self.player.redraw(at_once=not (isinstance(order, Stroke) and order.continues))

    def _on_plots(self, name: str, value: Any) -> None:
        if name == "stroke" and (stroke := self.brush.stroke(value)):
            self._order(stroke)
        super()._on_plots(name, value)

    def _stop_reason_of(self, frame: MapFrame) -> StopReason | None:
        return frame.sight.stop_reason

    def _changes_only_plots(self, last: MapFrame, frame: MapFrame) -> bool:
        same = last.sight.scenario is frame.sight.scenario and last.sight.parameters is frame.sight.parameters
        return same and not (frame.caption or frame.refusal)

    def _show_words(self, frame: MapFrame) -> None:
        if frame.caption:
            self.caption.html = frame.caption
        if frame.refusal:
            self.context.shell.notify(frame.refusal)

    def _follow(self, frame: MapFrame, scene: MapScene) -> None:
        sight, self._orders_shown = frame.sight, frame.orders_done
        # The controls follow a replay, but must not be pulled back while their own changes are on their way.
        if self.shows_all_edits and sight.parameters != self.context.address.parameters:
            self._adopt(sight.parameters)
        self.brush.follow(sight.parameters.bin_size, sight.scenario.last_stroke is not None)
        self.plots.unsaved = self.is_unsaved_painting(sight.scenario)
        # A link holds no edits, and so cannot lead back to this moment of an edited run.
        self._show_transport(frame.playing, sight.stop_reason, sight.time, linkable=not sight.scenario.edits)
        self._on_sight(sight)

    def _parameters_of(self, scene: MapScene) -> Parameters:
        return scene.pair.walkers.parameters
