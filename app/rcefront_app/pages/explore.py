"""The Explore page: the controls beside the live run."""

from typing import TYPE_CHECKING

from rcefront_core import Parameters

from ..content.presets import Preset
from ..widgets.component import Box
from .controls import ParameterControls
from .stage import Stage, StagePage

if TYPE_CHECKING:
    from ..tab import Tab


class ExplorePage(StagePage):
    def __init__(self, tab: "Tab") -> None:
        super().__init__(tab)
        self.controls = ParameterControls(self._on_change, tab.library.presets)
        self.stage = Stage(tab, self.controls.show, self.controls.refuse, pinning=True)
        self.layout = Box("with-sidebar foldable", self.controls.form, self.stage.layout)

    def enter(self) -> None:
        self.stage.enter()

    def _on_change(self, parameters: Parameters, preset: Preset | None) -> None:
        self.stage.change(parameters)
        if preset:
            for key, value in preset.view.items():
                self.tab.set_option(key, value)
            self.stage.apply_view()
