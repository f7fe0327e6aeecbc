"""All that is shown of a run at one moment. It holds no engine, so it is cheap to keep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rcefront_core import Parameters, Prediction
from rcefront_core.arrays import Floats
from rcefront_core.engines.base import Snapshot, StopReason
from rcefront_core.parameters import FIELDS
from rcefront_core.run import Realization
from rcefront_core.theory.scales import Scales

from ..wording import setting_text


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
    # Times, with: leftmost and rightmost walkers; their bulk and edge speeds; the RCE's bulk speed.
    positions: tuple[Floats, Floats, Floats]
    speeds: tuple[Floats, Floats, Floats]
    rce_speeds: tuple[Floats, Floats]

    @property
    def start_edge(self) -> float:
        return 5 * self.parameters.bin_size

    def differences(self, others: Sequence["Trace"]) -> str:
        """The settings that tell this run from the others."""
        own, rest = self.parameters.to_dict(), [other.parameters.to_dict() for other in others]
        names = [name for name in FIELDS if name != "t_end" and any(o[name] != own[name] for o in rest)]
        return ", ".join(setting_text(name, own[name]) for name in names if self.parameters.applies(name))
