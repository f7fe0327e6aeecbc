"""The Landscape page: a map to choose or upload, the controls, and the live run that is painted on."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from rcefront_core import Parameters, RcefrontError
from rcefront_core.common.errors import quoted
from rcefront_core.experiments.landscape.ready_maps import READY_MAPS
from rcefront_core.experiments.landscape.sight import Sight
from rcefront_core.experiments.landscape.uploads import read_upload
from rcefront_core.model.landscape.habitat import Habitat
from rcefront_core.model.landscape.scenario import Edit, Scenario
from rcefront_core.model.landscape.settings import plane_parameters
from rcefront_core.results.landscape.scene_file import SavedScene

from ...content.landscape_view import LANDSCAPE_FIELDS, OWN_MAP
from ...content.view import VIEW_FIELDS
from ...runtime.faults import explained
from ...runtime.offload import READERS
from ...runtime.settings import settings
from ...session.context import Context
from ...widgets.component import Box
from ...widgets.form import Form, control
from ...widgets.upload import Upload
from ..map_stage.controls import plane_controls
from ..map_stage.stage import MapStage
from ..stage.base import StagePage
from .ensemble import Ensemble

MOST_LIVE_BINS = 100_000
_LIMITS = f"PNG, JPEG or CSV, of up to {MOST_LIVE_BINS:,} bins; larger pictures, to 50 million pixels, are reduced."
_LAST_PAINTING = "painting"


class _Painting(NamedTuple):
    """A painted scene that another has replaced, with its key in the list of maps and the upload that it was on."""

    scene: SavedScene
    key: str
    own: tuple[Habitat, str] | None


class LandscapePage(StagePage):
    key, title = "landscape", "Landscape"
    link_fields = LANDSCAPE_FIELDS
    stage: MapStage

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.controls = plane_controls(lambda parameters: self.stage.change(parameters))
        self.stage = MapStage(context, self.controls.show, self.controls.refuse, self._follow, tool="wall")
        self.ensemble = Ensemble(context, self.stage)
        self.chooser = Form(
            self._on_control,
            "bare",
            [
                control("select", "map", "Map", options=[]),
                control(
                    "file", "file", "Open a map or a scene", accept=".png,.jpg,.jpeg,.csv,.tsv,.txt,.json", help=_LIMITS
                ),
            ],
        )
        sidebar = Box("sheet", self.chooser, self.ensemble.form, self.ensemble.answer, self.controls.form)
        self.layout = Box("with-sidebar foldable", sidebar, self.stage.layout)
        # The uploaded map, with what is said of it.
        self._own: tuple[Habitat, str] | None = None
        self._view: dict[str, Any] = {}
        # Those that came with an opened scene.
        self._opened_edits: tuple[Edit, ...] = ()
        self._last_painting: _Painting | None = None

    @property
    def is_on_a_map(self) -> bool:
        return True

    def enter(self) -> None:
        context, address = self.context, self.context.address
        address.set_aside()
        address.always = ("bin_size",)
        if self.stage.parameters:
            address.options.update(self._view)
            context.set_parameters(self.stage.parameters)
        else:
            self._begin()
        self.stage.enter()

    def leave(self) -> None:
        super().leave()
        address = self.context.address
        self._view, address.always = {key: address.options[key] for key in (*VIEW_FIELDS, *LANDSCAPE_FIELDS)}, ()

    def _begin(self) -> None:
        """With the link's settings if it led here, and else with the plane's own."""
        context, address = self.context, self.context.address
        if not (linked := context.opened_on == self.key):
            address.options.update(
                {key: field.default for key, field in (VIEW_FIELDS | LANDSCAPE_FIELDS).items()}, at=None
            )
        if address.options["map"] == OWN_MAP:
            context.shell.notify("A link cannot hold an uploaded map: open its file again.")
            address.options["map"], context.linked_time = LANDSCAPE_FIELDS["map"].default, None
        self.stage.apply_view()
        habitat, goal = READY_MAPS[address.options["map"]].habitat(), self.stage.first_goal() if linked else ()
        try:
            self.stage.play_scenario(Scenario(plane_parameters(**address.named if linked else {}), habitat), *goal)
        except RcefrontError as fault:
            context.shell.notify(f"This link's settings were left out. {fault}")
            self.stage.play_scenario(Scenario(plane_parameters(n_p=1), habitat))
        context.set_parameters(self.stage.scenario.parameters)
        self._show_map(painted=False)

    def _on_control(self, name: str, value: Any) -> None:
        if isinstance(value, Upload):
            content, shown = bytes(value.content), lambda read: self._open(read, value.name)
            limits = MOST_LIVE_BINS, settings().run_bytes
            self.context.work.offload(
                "map", READERS, shown, read_upload, content, value.name, *limits, on_error=self._refuse
            )
        elif not value:
            return
        elif value == _LAST_PAINTING and (painting := self._last_painting):
            self._last_painting = None
            self._replay(painting.scene, painting.key)
            self._own, self._opened_edits = painting.own or self._own, ()
            self._show_map(painted=True)
        elif (key := LANDSCAPE_FIELDS["map"].read(value)) in READY_MAPS:
            self._play(key, READY_MAPS[key].habitat())
        elif self._own:
            self._play(OWN_MAP, self._own[0])

    def _play(self, key: str, habitat: Habitat) -> None:
        parameters: Parameters = self.stage.parameters or plane_parameters()
        with self._keeping_the_painting():
            self.stage.play_scenario(Scenario(parameters, habitat), self.stage.unasked_goal())
        self._opened_edits = ()
        self.context.set_option("map", key)
        self._show_map(painted=False)

    def _replay(self, scene: SavedScene, key: str) -> None:
        with self._keeping_the_painting():
            self.stage.play_scenario(scene.scenario, scene.time, saved_at=scene.time)
        self.context.address.options.update(map=key, equation=scene.equation)
        self.stage.apply_view()

    @contextmanager
    def _keeping_the_painting(self) -> Iterator[None]:
        """Around the start of another scene. Choosing a map takes one click, and must not cost an hour's work."""
        scenario, scene, options = self.stage.scenario, self.stage.player.scene, self.context.address.options
        saved = SavedScene(scenario, scene.time if scene else 0, options["equation"])
        painting = _Painting(saved, options["map"], self._own if options["map"] == OWN_MAP else None)
        yield
        if self.stage.is_unsaved_painting(scenario):
            self._last_painting = painting
            self.context.shell.notify("Your last painting is kept, at the end of the list of maps.")

    def _open(self, read: SavedScene | tuple[Habitat, str], name: str) -> None:
        try:
            if isinstance(read, SavedScene):
                habitat, note = read.scenario.habitat, f"It replays up to where it was saved. {read.note}"
                self._replay(read, OWN_MAP)
                self._opened_edits = self.stage.saved_edits = read.scenario.edits
            else:
                habitat, note = read
                self._play(OWN_MAP, habitat)
        except RcefrontError as fault:
            self._refuse(fault)
            return
        self._own = habitat, f"{quoted(name)}, {habitat.shape[1]} × {habitat.shape[0]} bins. {note}"
        self._show_map(painted=False)

    def _refuse(self, fault: Exception) -> None:
        self.chooser.refuse("file", explained(fault))

    def _follow(self, sight: Sight) -> None:
        self.ensemble.follow(sight)
        self._show_map(painted=sight.scenario.edits != self._opened_edits)

    def _show_map(self, painted: bool) -> None:
        key = self.context.address.options["map"]
        options = [[name, each.title] for name, each in READY_MAPS.items()] + [[OWN_MAP, "Your own"]] * bool(self._own)
        options += [[_LAST_PAINTING, "Your last painting"]] * bool(self._last_painting)
        about = READY_MAPS[key].description if key in READY_MAPS else self._own[1] if self._own else ""
        if painted:
            # As a choice of its own, so that choosing the map again gives a clean one.
            options.insert(0, ["", "Edited"])
            about = "A link holds no edits. To keep them, export the scene."
        self.chooser.update(map={"options": options, "value": "" if painted else key, "help": about})
