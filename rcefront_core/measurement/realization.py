"""What one run measured, and means over several."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..common.estimate import Estimate
from ..engines.base import StopReason
from .averages import combined

QUANTITIES = {
    "bulk_speed": "Bulk speed",
    "edge_speed": "Edge speed",
    "bulk_position": "Bulk position",
    "edge_position": "Edge position",
    "occupancy": "Occupancy",
}


@dataclass(frozen=True)
class Realization:
    """What one run measured. A quantity that does not apply, or that the run was too short for, is None.

    `stop_reason` is `PULSE` as soon as a pulse is recognized, whether or not its run has ended. A pulse has an edge
    speed, but no bulk speed.
    """

    seed: int
    time: float
    stop_reason: StopReason | None
    method: str
    compute_seconds: float
    bulk_speed: Estimate | None
    edge_speed: Estimate | None
    bulk_position: Estimate | None
    edge_position: Estimate | None
    occupancy: Estimate | None


def mean_of(realizations: Sequence[Realization], quantity: str) -> Estimate | None:
    """Of one of `QUANTITIES`, over the realizations that have it."""
    return combined([getattr(realization, quantity) for realization in realizations])


def summary(realizations: Sequence[Realization]) -> dict[str, Any]:
    """The means and what goes with them, for JSON."""
    means = {quantity: mean_of(realizations, quantity) for quantity in QUANTITIES}
    settled = all(speed is not None and speed.settled for speed in (means["bulk_speed"], means["edge_speed"]))
    reasons = Counter(realization.stop_reason for realization in realizations)
    return {
        **{name: mean and mean.to_dict() for name, mean in means.items()},
        "settled": settled,
        "speed_status": "settled" if settled else "pulse" if StopReason.PULSE in reasons else "not settled",
        "stop_reason": reasons.most_common(1)[0][0],
        "stop_reasons": dict(reasons),
        "compute_seconds": sum(realization.compute_seconds for realization in realizations),
        "time": max(realization.time for realization in realizations),
        "method": realizations[0].method,
        "realizations": len(realizations),
    }
