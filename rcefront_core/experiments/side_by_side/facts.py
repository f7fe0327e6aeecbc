"""The quantities of a run that presets and lessons can refer to by name."""

from collections.abc import Callable
from functools import partial

from ...common.estimate import Estimate
from ...engines.base import StopReason
from ...measurement.realization import QUANTITIES
from .trace import Trace

Fact = Estimate | float | None


def _measured(model: str, quantity: str, trace: Trace) -> Fact:
    return getattr(trace.measured[model], quantity) if model in trace.measured else None


def _predicted(key: str, trace: Trace) -> Fact:
    return trace.predictions[key].value


def _peak_density(trace: Trace) -> Fact:
    profile = trace.profiles.get("particles")
    return None if profile is None else float(f"{profile.density.max(initial=0):.2g}")


_MEASUREMENTS = {
    **{quantity: ("particles", quantity) for quantity in QUANTITIES},
    **{f"{model}_measured": (model, "bulk_speed") for model in ("rce", "fkpp")},
    **{f"{model}_edge": (model, "edge_position") for model in ("rce", "fkpp")},
}
# The model that must run for each measured fact.
MEASURED_BY = {name: model for name, (model, _) in _MEASUREMENTS.items()} | {"peak_density": "particles"}
FACTS: dict[str, Callable[[Trace], Fact]] = {
    **{name: partial(_measured, *measurement) for name, measurement in _MEASUREMENTS.items()},
    **{
        key: partial(_predicted, key)
        for key in (
            "rce_speed",
            "fkpp_speed",
            "linear_speed",
            "brunet_derrida_speed",
            "cutoff_speed",
            "walker_speed",
            "levy_speed",
        )
    },
    "well_mixed_occupancy": partial(_predicted, "well_mixed_occupancy"),
    "peak_density": _peak_density,
    "r": lambda trace: trace.parameters.r,
    "u": lambda trace: trace.parameters.u,
    "np": lambda trace: trace.parameters.n_p,
    "time": lambda trace: trace.time,
    "light_cone": lambda trace: trace.start_edge + trace.parameters.u * trace.time,
    "extinct": lambda trace: float(trace.stop_reason == StopReason.EXTINCT),
}


def facts_of(trace: Trace) -> dict[str, Fact]:
    return {name: fact(trace) for name, fact in FACTS.items()}
