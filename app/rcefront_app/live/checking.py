"""Running presets and lessons to see whether they show what they claim."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from rcefront_core.engines.base import DEFAULT_MEMORY
from rcefront_core.experiments.side_by_side.facts import Fact, facts_of
from rcefront_core.experiments.side_by_side.line_comparison import LineComparison
from rcefront_core.experiments.side_by_side.map_moment import landscape_facts

from ..content.lessons import Step
from ..content.library import Library
from ..content.presets import Preset
from ..content.view import shown_models
from .landscape.scene import MapCamera, MapScene
from .line_scene import time_per_second

PRESET_SECONDS = 20


def time_after(seconds: float, growth_time: float) -> float:
    """How far a run gets when it plays at pace 1."""
    time = 0.0
    for _ in range(round(10 * seconds)):
        time += 0.1 * time_per_second(time, growth_time)
    return time


@dataclass(frozen=True)
class Case:
    name: str
    content: Preset | Step

    def facts(self) -> dict[str, Fact]:
        """The named quantities at the end of a step, or after a preset has played for twenty seconds."""
        if isinstance(step := self.content, Step) and step.landscape:
            (scene := MapScene(step.scenario, DEFAULT_MEMORY, MapCamera(step.landscape["equation"]))).advance(math.inf)
            return landscape_facts(scene.comparison.moment(scene.end, scene.stop_reason, by_lineage=False))
        run, until = (
            LineComparison(self.content.parameters, DEFAULT_MEMORY, shown_models(self.content.view["hide"])),
            math.inf,
        )
        if isinstance(self.content, Preset):
            until = time_after(PRESET_SECONDS * self.content.view["pace"], run.scales.growth_time)
        run.advance(until)
        return facts_of(run.moment())

    def failed_checks(self, facts: dict[str, Fact]) -> list[str]:
        return [claim.text for claim in self.content.claims if not claim.holds(facts)]


def cases(shelves: Library) -> Iterator[Case]:
    yield from (Case(f"preset {key}", preset) for key, preset in shelves.presets.items())
    for key, lesson in shelves.lessons.items():
        yield from (Case(f"lesson {key}, step {number}", step) for number, step in enumerate(lesson.steps, 1))
