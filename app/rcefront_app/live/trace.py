"""All that is shown of a run at one moment. It holds no engine, so it is cheap to keep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rcefront_core import Parameters, Prediction
from rcefront_core.arrays import Floats
from rcefront_core.engines.base import Observation, Snapshot, StopReason
from rcefront_core.engines.continuum.starts import block_edge
from rcefront_core.history import History
from rcefront_core.measure import instantaneous_speeds
from rcefront_core.parameters import FIELDS
from rcefront_core.run import Realization
from rcefront_core.theory.scales import Scales

from ..wording import setting_text

_HISTORY_POINTS = 256


def _thinned(count: int) -> slice:
    return slice(0, count, -(-count // _HISTORY_POINTS))


@dataclass(frozen=True)
class Trace:
    parameters: Parameters
    predictions: Mapping[str, Prediction]
    scales: Scales
    time: float
    t_end: float
    stop_reason: StopReason | None
    # By model; the equations are missing where they do not apply.
    profiles: Mapping[str, Snapshot]
    edges: Mapping[str, float]
    measured: Mapping[str, Realization]
    # Where the particles' right front stands.
    front: float
    histories: Mapping[str, History]
    now: Observation

    @cached_property
    def positions(self) -> tuple[Floats, Floats, Floats]:
        """Times, and the leftmost and rightmost walkers."""
        history, latest = self.histories["particles"], [self.now] * (self.stop_reason != StopReason.EXTINCT)
        alive = _thinned(history.time.size - (history.bulk[-1] == 0))
        time, left, right = (
            np.append(getattr(history, name)[alive], [getattr(now, name) for now in latest])
            for name in ("time", "left", "right")
        )
        return time, left, right

    def speeds(self, model: str = "particles") -> tuple[Floats, Floats, Floats]:
        """Times, and the instantaneous bulk and edge speeds; empty for a model that does not apply."""
        history = self.histories.get(model)
        if history is None or history.time.size < 2:
            return np.zeros(0), np.zeros(0), np.zeros(0)
        smoothing = max(1, round(2 * self.scales.growth_time / history.time[1]), history.time.size // 30)
        time, bulk, edge = instantaneous_speeds(history, smoothing)
        shown = _thinned(time.size)
        return time[shown], bulk[shown], edge[shown]

    @property
    def start_edge(self) -> float:
        return block_edge(self.parameters)

    def differences(self, others: Sequence["Trace"]) -> str:
        """The settings that tell this run from the others."""
        own, rest = self.parameters.to_dict(), [other.parameters.to_dict() for other in others]
        names = [name for name in FIELDS if name != "t_end" and any(o[name] != own[name] for o in rest)]
        return ", ".join(setting_text(name, own[name]) for name in names if self.parameters.applies(name))
