"""Several models of the same population on one clock, on the line or on a map."""

import time as clock
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from ...engines.base import StopReason
from ...measurement.realization import Realization
from ...measurement.simulation import Simulation, Waypoint
from .checkpoints import Checkpoints

Kind = TypeVar("Kind", bound=Simulation)
# Nothing can be shown until every model has caught up, so each may take this long past a deadline.
_OVERRUN_SECONDS = 0.01


@dataclass(frozen=True)
class Moment:
    """All that is shown of a comparison at one time. It holds no engine, so it is cheap to keep."""

    time: float
    t_end: float
    stop_reason: StopReason | None
    # By model. Measuring is dear, so they may be a few frames old.
    measured: Mapping[str, Realization]


class Comparison(ABC, Generic[Kind]):
    """The first of its `runs` leads: it moves the clock, and the others follow it exactly."""

    def __init__(self, memory_limit: float) -> None:
        self.memory_limit, self.checkpoints = memory_limit, Checkpoints()
        # By model.
        self.runs: dict[str, Kind] = {}
        # The time that all are at or are making for, and the farthest that they have been.
        self.time = self.farthest = 0.0
        self._measured: dict[str, Realization] = {}

    @property
    def lead(self) -> Kind:
        return next(iter(self.runs.values()))

    @property
    def out_of_memory(self) -> bool:
        return any(run.engine.stop_reason == StopReason.MEMORY for run in self.runs.values())

    @property
    def in_step(self) -> bool:
        """Whether every model has caught up with the clock, or one never will."""
        return all(run.has_reached(self.time) for run in self.runs.values()) or self.out_of_memory

    @abstractmethod
    def advance(self, until: float, seconds: float) -> None:
        """Runs towards `until` for about `seconds` of CPU time. It may stop with some models behind the clock."""

    @abstractmethod
    def seek(self, time: float) -> None:
        """Sets the clock, back or up to where it has been. The models catch up as it advances."""

    @abstractmethod
    def _adopt(self, runs: Mapping[str, Kind]) -> None:
        """Goes on with these runs. A model that has none among them starts from t = 0."""

    def _leads_to(self, waypoint: Waypoint, time: float) -> bool:
        """Whether a run on its way to this time passes through the waypoint."""
        return waypoint.time <= time

    def _rewind(self, time: float, run_up: float = 0.0) -> bool:
        """Goes on from the latest state on the way to this time, and says whether that is another than the present one.

        A checkpoint must lie at least the `run_up` before it.
        """
        kept = self.checkpoints.latest(lambda waypoint: self._leads_to(waypoint, time - run_up))
        is_on_the_way = all(self._leads_to(run.waypoint, time) for run in self.runs.values())
        if is_on_the_way and not (kept and kept.waypoint.time > self.lead.waypoint.time):
            return False
        self._adopt(kept.runs() if kept else {})
        return True

    def _catch_up(self, time: float, deadline: float) -> None:
        """Advances each model to this time, or until this thread's CPU time is past the deadline."""
        for run in self.runs.values():
            run.advance(time, max(deadline - clock.thread_time(), _OVERRUN_SECONDS))

    def measured(self, anew: bool = True) -> Mapping[str, Realization]:
        """Each model's numbers. Unless they are to be found `anew`, they are the last ones."""
        if anew or self._measured.keys() != self.runs.keys():
            self._measured = {model: run.measure() for model, run in self.runs.items()}
        return self._measured
