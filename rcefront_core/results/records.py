"""A realization as one flat record, which both file formats hold."""

import math
from collections.abc import Mapping
from typing import Any

from ..common.estimate import Estimate
from ..engines.base import StopReason
from ..measurement.realization import QUANTITIES, Realization

# The record of a run that is not done yet. It also gives each column its type.
BLANK: dict[str, Any] = {
    "done": False,
    "seed": 0,
    **{
        f"{quantity}{suffix}": blank
        for quantity in QUANTITIES
        for suffix, blank in {"": math.nan, "_stderr": math.nan, "_systematic": math.nan, "_settled": False}.items()
        if quantity.endswith("speed") or suffix in ("", "_stderr")
    },
    "end_time": math.nan,
    "stop_reason": "",
    "engine": "",
    "compute_seconds": math.nan,
}


def record_of(realization: Realization) -> dict[str, Any]:
    """With the keys of `BLANK`."""
    record = {
        "done": True,
        "seed": realization.seed,
        "end_time": realization.time,
        "stop_reason": str(realization.stop_reason or "stopped"),
        "engine": realization.method,
        "compute_seconds": realization.compute_seconds,
    }
    for quantity in QUANTITIES:
        if estimate := getattr(realization, quantity):
            record[quantity] = estimate.value
            record[f"{quantity}_stderr"] = math.nan if estimate.stderr is None else estimate.stderr
            record[f"{quantity}_systematic"] = estimate.systematic
            record[f"{quantity}_settled"] = estimate.settled
    return {name: record.get(name, blank) for name, blank in BLANK.items()}


def realization_of(record: Mapping[str, Any]) -> Realization:
    """The inverse of `record_of`."""

    def estimate(quantity: str) -> Estimate | None:
        value, stderr = float(record[quantity]), float(record[f"{quantity}_stderr"])
        if not math.isfinite(value):
            return None
        settled, systematic = record.get(f"{quantity}_settled", True), record.get(f"{quantity}_systematic", 0)
        return Estimate(value, stderr if math.isfinite(stderr) else None, bool(settled), float(systematic))

    return Realization(
        seed=int(record["seed"]),
        time=float(record["end_time"]),
        stop_reason=None if record["stop_reason"] == "stopped" else StopReason(record["stop_reason"]),
        method=str(record["engine"]),
        compute_seconds=float(record["compute_seconds"]),
        **{quantity: estimate(quantity) for quantity in QUANTITIES},
    )
