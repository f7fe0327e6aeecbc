"""The Theory page's plots of what kind of front a growth law makes."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from rcefront_core import NotApplicableError, Parameters
from rcefront_core.common.fields import Quantity
from rcefront_core.common.numerals import short_text
from rcefront_core.experiments.critical import critical_width
from rcefront_core.model.parameters import FIELDS
from rcefront_core.theory.fronts import front_speed, front_type, linear_speed, pushing_cooperation, wave_of
from rcefront_core.theory.starts import start_height
from rcefront_core.theory.walkers import walker_speed

from . import palette
from .drawing import Axis, Drawing, points, theory_line
from .theory import Formula, curve_if_any, evaluated

# Within this share of u, a trial speed counts as the front's own.
_SAME_SPEED = 1e-3
_NO_ORBIT = np.zeros(0), np.zeros(0)
_EQUATIONS = {"fkpp": palette.FKPP, "rce": palette.RCE}
_CURVES: tuple[tuple[Formula, str, str, str], ...] = (
    (partial(front_speed, model="fkpp"), palette.FKPP, "FKPP", "dashed"),
    (partial(front_speed, model="rce"), palette.RCE, "RCE", "dashed"),
    (walker_speed, palette.PARTICLES, "Walkers, Nₚ → ∞", "dashed"),
    (partial(linear_speed, model="rce"), palette.NEUTRAL, "RCE, linear", "dotted"),
)


def _verdict(p: Parameters, trial: float, speed: float) -> str:
    kind = front_type(p, "rce")
    if abs(trial - speed) < _SAME_SPEED * p.u:
        return f"The orbit connects n = 1 to n = 0: a {kind} front."
    if trial < speed:
        return "Too slow: the orbit meets n = 0 with a slope, so the density would turn negative."
    if kind == "bistable":
        return "Too fast: the orbit does not get to n = 0."
    return "Too fast: the orbit connects, but only a start with as shallow a tail would follow it."


def phase_drawing(p: Parameters, trial_share: float | None) -> Drawing:
    """The RCE's travelling waves, without the cutoff. `trial_share` is a trial speed over u."""
    own = tried = _NO_ORBIT
    own_label = trial_label = note = verdict = ""
    try:
        speed, (wave, unit) = front_speed(p, "rce"), wave_of(p, "rce")
        if abs(speed) >= p.u:
            raise NotApplicableError("The front is a jump that moves at u, and has no orbit.")
        trial, length = speed if trial_share is None else trial_share * p.u, unit / p.r
        n, slope = wave.phase_portrait(speed / unit)
        own, own_label = (n, slope / length), f"The front, v = {short_text(speed)}"
        if trial_share is not None:
            n, slope = wave.phase_portrait(trial / unit)
            tried, trial_label = (n, slope / length), f"Trial, v = {short_text(trial)}"
        verdict = _verdict(p, trial, speed)
    except NotApplicableError as reason:
        note = str(reason)
    deepest = float(own[1].min(initial=0)) or -1.0
    rests = [0, *p.growth_law.balance_points, 1] if verdict else []
    marks = [
        theory_line(*own, palette.RCE, own_label).under("The front"),
        theory_line(*tried, palette.CUTOFF, trial_label, "dotted").under("Trial"),
        points(rests, 0, palette.NEUTRAL, "Steady states", width=7),
    ]
    x, y = Axis("Density n", (-0.03, 1.03)), Axis("Slope dn/dz", (2 * deepest, -0.15 * deepest))
    return Drawing("The RCE's phase plane", x, y, marks, note or verdict, note, verdict)


def _family(p: Parameters) -> tuple[str, np.ndarray, list[Parameters]]:
    """Returns the name of the law's first parameter, values of it, and the settings at each.

    Logistic growth is the cooperative law at B = 0. A law without a number of its own is shown against r.
    """
    if p.growth == "allee":
        name, values = "allee_threshold", np.linspace(0.02, 0.98, 17)
    elif p.is_logistic or p.growth == "cooperative":
        name, values = "cooperation", max(12, 1.2 * p.to_dict()["cooperation"]) * np.linspace(0, 1, 19) ** 1.5
        p = p.replace(growth="cooperative")
    else:
        sliders = {key: field.slider for key, field in FIELDS.items() if isinstance(field, Quantity) and field.slider}
        name = next((key for key in p.growth_law.fields if key in sliders), "r")
        own = getattr(p, name)
        ends = (own / 10, min(2 * own, 1e6), own) if name == "r" and own > 1e-7 else (*sliders[name], own)
        values = np.linspace(min(ends), max(ends), 17)
    return name, values, [p.replace(**{name: float(value)}) for value in values]


def transition_shots(p: Parameters) -> Iterator[object]:
    """Solves the waves of `transition_drawing` one at a time, so that it finds them cached."""
    return (evaluated(formula, [each]) for each in _family(p)[2] for formula, *_ in _CURVES)


def _critical_text(p: Parameters) -> str:
    try:
        widths = [short_text(critical_width(p, model), 3) for model in ("rce", "fkpp")]
    except NotApplicableError as reason:
        return str(reason)
    start = f"a block of height {short_text(start_height(p))}"
    return f"To invade, {start} must be wider than {widths[0]} under the RCE, and {widths[1]} under FKPP."


def transition_drawing(p: Parameters) -> Drawing:
    name, values, settings = _family(p)
    marks = [curve_if_any(values, evaluated(formula, settings), *style) for formula, *style in _CURVES]
    turns = {
        model: evaluated(partial(pushing_cooperation, model=model), [p])[0] if name == "cooperation" else np.nan
        for model in _EQUATIONS
    }
    for model, colour in _EQUATIONS.items():
        known = [turns[model]] if np.isfinite(turns[model]) else []
        level = linear_speed(settings[0], model) if known else 0
        label = f"Pushed from B = {short_text(known[0], 3)}" if known else ""
        marks.append(points(known, level, colour, label, marker="triangle", width=10).under(f"{model} turns"))
    here = [evaluated(formula, [p])[0] for formula, *_ in _CURVES[:3]]
    marks.append(points(0.0 if p.is_logistic else getattr(p, name), here, palette.NEUTRAL, "Your law", width=6))
    label = str(FIELDS[name].label)
    title = {"cooperation": "cooperation", "allee_threshold": "the Allee threshold"}.get(name, f"the {label.lower()}")
    axis = f"{label} {FIELDS[name].symbol}"
    remark = _critical_text(p) if p.growth_law.threshold else ""
    note = "" if p.r and p.relaxation_time else "Needs growth and a diffusive walk"
    return Drawing(
        f"Speed against {title}", Axis(axis), Axis("Speed"), marks, note or f"Speed against {title}.", note, remark
    )
