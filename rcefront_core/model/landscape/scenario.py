"""All that decides a run on the plane."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from ..parameters import Parameters
from .habitat import Habitat, MapError
from .strokes import Stroke

MOST_EDITS = 20_000


class Edit(NamedTuple):
    """A stroke, or new parameters, at a simulated time."""

    time: float
    change: Stroke | Parameters


@dataclass(frozen=True, eq=False)
class Scenario:
    """The map and the parameters at t = 0, and the edits in their order."""

    parameters: Parameters
    habitat: Habitat
    edits: tuple[Edit, ...] = ()

    @property
    def settings(self) -> list[Parameters]:
        """All the parameters that hold at some time, in order."""
        return [self.parameters, *(change for _, change in self.edits if isinstance(change, Parameters))]

    @property
    def last_stroke(self) -> int | None:
        """The place among the edits of the last stroke's first piece."""
        begun = [k for k, (_, change) in enumerate(self.edits) if isinstance(change, Stroke) and not change.continues]
        return begun[-1] if begun else None

    def until(self, time: float) -> Self:
        """Without the edits that come later."""
        return replace(self, edits=self.edits[: bisect_right(self.edits, time, key=lambda edit: edit.time)])

    def with_edit(self, time: float, change: Stroke | Parameters) -> Self:
        """An edit in the past replaces those that followed."""
        if len(earlier := self.until(time).edits) >= MOST_EDITS:
            raise MapError(f"A scene holds at most {MOST_EDITS:,} edits. Save it, and choose a map to begin anew.")
        return replace(self, edits=(*earlier, Edit(time, change)))

    def without_last_stroke(self) -> Self:
        """Parameters that were set since then hold from the time at which it began."""
        if (first := self.last_stroke) is None:
            return self
        later = [Edit(self.edits[first].time, new) for _, new in self.edits[first:] if isinstance(new, Parameters)]
        return replace(self, edits=(*self.edits[:first], *later[-1:]))

    def from_the_start(self, parameters: Parameters) -> Self:
        """With these parameters throughout, and all that was painted there from t = 0."""
        strokes = tuple(Edit(0.0, change) for _, change in self.edits if isinstance(change, Stroke))
        return replace(self, parameters=parameters, edits=strokes)

    def with_seed(self, seed: int) -> Self:
        """Another realization of the same."""
        return replace(self, parameters=self.parameters.replace(seed=seed))

    def __deepcopy__(self, _: object) -> Self:
        return self
