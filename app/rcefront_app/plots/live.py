"""The four plots of a run in progress."""

import math
from collections.abc import Callable, Sequence
from itertools import zip_longest

import numpy as np

from rcefront_core.arrays import Floats
from rcefront_core.engines.base import Snapshot
from rcefront_core.numerals import short_text
from rcefront_core.parameters import MODELS

from ..live.trace import Trace
from . import palette
from .drawing import Axis, Drawing, Limits, Mark, area, band, line, picture, segments, theory_line
from .elements import BASELINE

# Another run and its label: first the last run, which is faint, then the pinned ones.
Other = tuple[Trace | None, str]
_NOTHING = np.zeros(0)


def in_steps(value: float, smallest: float) -> float:
    """An axis limit that holds still most of the time, so that the front is seen to move."""
    return smallest * 1.6 ** math.ceil(math.log(max(value / smallest, 1), 1.6))


def time_limit(trace: Trace) -> float:
    return min(in_steps(trace.time, 20 * trace.scales.growth_time), max(trace.t_end, trace.time))


def reach(trace: Trace, models: Sequence[str] = ("particles",)) -> float:
    farthest = max(trace.edges[model] for model in models if model in trace.edges)
    smallest = 8 * trace.parameters.bin_size + min(20 * trace.scales.growth_time, trace.t_end) * trace.scales.speed
    return in_steps(1.04 * farthest, smallest)


def _profile(snapshot: Snapshot | None, shift: float) -> tuple[Floats, Floats]:
    if snapshot is None or not snapshot.x.size:
        return _NOTHING, _NOTHING
    x = np.concatenate([snapshot.x[:1], snapshot.x, snapshot.x[-1:]]) - shift
    return x, np.maximum(np.concatenate([[0], snapshot.density, [0]]), BASELINE)


def _both_sides(time: Floats, left: Floats, right: Floats) -> tuple[Floats, Floats]:
    return np.concatenate([time, [np.nan], time]), np.concatenate([left, [np.nan], right])


def _wedge(speed: float | None, start: float, end: float) -> tuple[Floats, Floats]:
    """Times and positions of ±(start + speed·t)."""
    if speed is None:
        return _NOTHING, _NOTHING
    time = np.array([0, end])
    return _both_sides(time, -start - speed * time, start + speed * time)


def _other_runs(
    others: Sequence[Other], curve: Callable[[Trace], tuple[Floats, Floats]], named: bool = False
) -> list[Mark]:
    """Always the same number of marks, so that pinning needs no new figure."""
    marks: list[Mark] = []
    for colour, (run, label) in zip_longest((palette.NEUTRAL, *palette.PINS), others, fillvalue=(None, "")):
        x, y = curve(run) if run else (_NOTHING, _NOTHING)
        marks.append(
            line(x, y, str(colour), label if named else "", width=1.2 if named else 2, alpha=0.7 if marks else 0.45)
        )
    return marks


def _density_limits(trace: Trace, log: bool) -> Limits:
    p = trace.parameters
    if log:
        return max(min(0.1 / p.n_p, p.epsilon / 100 or 1, 1e-4), 1e-20), 5.0
    if p.r == 0:
        return 0.0, in_steps(1.2 * float(trace.profiles["particles"].density.max()), 1e-6)
    return 0.0, min(1.15 + 3 / math.sqrt(min(p.n_p, 50 if p.n_p > 200 else 200)), 3.5)


def density_drawing(trace: Trace, others: Sequence[Other], follow: bool, log: bool) -> Drawing:
    p, shift = trace.parameters, trace.front if follow else 0.0
    y = _density_limits(trace, log)
    if follow:
        ahead = trace.scales.decay_length * (6 - math.log(y[0]) if log else 10) + 4 * p.bin_size
        x = (-max(0.8 * ahead, 6 * trace.scales.speed / trace.scales.healing_rate), ahead)
    else:
        x = (-(half := reach(trace, list(MODELS))), half)
    particles = _profile(trace.profiles["particles"], shift)
    frozen = trace.profiles["particles"].frozen
    cone = np.array([-1, 1]) * (trace.start_edge + p.u * trace.time) - shift
    marks = [
        band(frozen and (frozen[0] - shift, frozen[1] - shift), y, palette.NEUTRAL, "No longer simulated"),
        *_other_runs(others, lambda run: _profile(run.profiles["particles"], run.front if follow else 0), named=True),
        area(*particles, palette.PARTICLES),
        line(*particles, palette.PARTICLES, "Particles", width=1.5),
        line(*_profile(trace.profiles.get("fkpp"), shift), palette.FKPP, "FKPP"),
        line(*_profile(trace.profiles.get("rce"), shift), palette.RCE, "RCE", width=2.5),
        segments(cone, y[0], cone, y[1], palette.NEUTRAL, _cone_label(trace), dash="dotted", width=1.5),
        theory_line(x if log and p.epsilon else [], p.epsilon, palette.CUTOFF, "Cutoff ε"),
    ]
    fronts = ", ".join(f"{MODELS[model]} {short_text(edge, 3)}" for model, edge in trace.edges.items())
    return Drawing(
        "Density",
        Axis("Distance ahead of the particles' front" if follow else "Position x", x),
        Axis("Density n", y, log),
        marks,
        f"Density against position at time {short_text(trace.time)}. The fronts have reached: {fronts}.",
        clock(trace),
    )


def positions_drawing(trace: Trace, others: Sequence[Other]) -> Drawing:
    end, half = time_limit(trace), reach(trace)
    marks = [
        *_other_runs(others, lambda run: _both_sides(*run.positions)),
        line(*_both_sides(*trace.positions), palette.PARTICLES, "Outermost walkers"),
        theory_line(*_wedge(trace.predictions["rce_speed"].value, 0, end), palette.RCE, "±v₀t"),
        theory_line(*_wedge(trace.parameters.u, 0, end), palette.NEUTRAL, "±ut", "dotted"),
    ]
    left, right = (short_text(side[-1], 3) for side in trace.positions[1:])
    summary = f"The leftmost and rightmost walkers against time. They are now at {left} and {right}."
    return Drawing("Edges", Axis("Time t", (0, end)), Axis("Position x", (-half, half)), marks, summary)


def _speed_limits(trace: Trace) -> Limits:
    """From zero while the front forms, then close around the speeds, which differ by a few percent."""
    speeds = [found.value for key, found in trace.predictions.items() if key.endswith("speed") and found.value]
    speeds = speeds or [trace.scales.speed]
    unit = max(speeds) / 10
    for model in ("particles", "rce"):
        if model in trace.measured and (bulk := trace.measured[model].bulk_speed):
            speeds.append(bulk.value)
    low, high = math.floor(min(speeds) / unit - 1.5) * unit, math.ceil(max(speeds) / unit + 0.5) * unit
    return (
        (max(0, low), high)
        if trace.time > 52 * trace.scales.growth_time and trace.parameters.r
        else (0, high + 2 * unit)
    )


def speeds_drawing(trace: Trace, others: Sequence[Other]) -> Drawing:
    end, (time, bulk, edge) = time_limit(trace), trace.speeds()
    values = {key: prediction.value for key, prediction in trace.predictions.items()}

    def level(key: str, colour: str, label: str) -> Mark:
        return theory_line([0, end] if values[key] else [], values[key] or 0, colour, label)

    marks = [
        *_other_runs(others, lambda run: run.speeds()[::2]),
        line(time, bulk, palette.PARTICLES, "Bulk", width=1.2, alpha=0.6),
        line(time, edge, palette.PARTICLES, "Edge", width=2.5),
        line(*trace.speeds("rce")[:2], palette.RCE, "RCE"),
        level("rce_speed", palette.RCE, "v₀"),
        level("fkpp_speed", palette.FKPP, "FKPP"),
        level("walker_speed", palette.PARTICLES, "Nₚ → ∞"),
        level("cutoff_speed", palette.CUTOFF, "Cutoff"),
        level("levy_speed", palette.LEVY, "Lévy"),
    ]
    summary = "Instantaneous speeds against time, beside the predicted ones."
    if time.size:
        summary += f" Now: bulk {short_text(bulk[-1], 3)}, edge {short_text(edge[-1], 3)}."
    return Drawing("Speeds", Axis("Time t", (0, end)), Axis("Speed", _speed_limits(trace)), marks, summary)


def space_time_drawing(trace: Trace, levels: np.ndarray) -> Drawing:
    end, half = time_limit(trace), reach(trace)
    time, cone = _wedge(trace.parameters.u, trace.start_edge, end)
    marks = [
        picture(levels, (-half, half), (0, end), palette.PARTICLES),
        theory_line(cone, time, palette.NEUTRAL, _cone_label(trace), "dotted"),
    ]
    summary = (
        f"The walkers' density in space and time: a wedge, now {short_text(2 * trace.edges['particles'], 3)} wide."
    )
    return Drawing("Space and time", Axis("Position x", (-half, half)), Axis("Time t", (0, end)), marks, summary)


def _cone_label(trace: Trace) -> str:
    return "Light cone" if trace.parameters.velocity == "two-speed" else "Reach at speed u"


def clock(trace: Trace) -> str:
    """With a fixed number of decimals, so that it does not flicker."""
    return f"t = {trace.time:.{max(0, 1 - math.floor(math.log10(trace.scales.growth_time) + 1e-9))}f}"
