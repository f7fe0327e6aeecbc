"""Observed fronts, their fitted lines and their residuals."""

from typing import Any

from rcefront_core.field_data.fronts import Fits

from . import palette
from .drawing import Axis, Drawing, Mark, points, theory_line
from .measured import MARKERS

_NAME_LENGTH = 40


def field_data_drawings(fits: Fits | None) -> dict[str, Drawing]:
    if fits is None:
        return {}
    data: list[Mark] = []
    residuals: list[Mark] = []
    shown = fits.fronts[: len(palette.SERIES)]
    names = ["Position on time", "Time on distance"][:: 1 if shown[0].line is shown[0].position_on_time else -1]
    for number, (front, colour) in enumerate(zip(shown, palette.SERIES, strict=False)):
        name, ends = front.name[:_NAME_LENGTH], front.time[[0, -1]]
        style: dict[str, Any] = {"marker": MARKERS[number % 4], "width": 7 if front.points < 200 else 3}
        tips = [f"{name}: {x:.6g} at {t:.6g}" for t, x in zip(front.time, front.position, strict=True)]
        other = front.time_on_distance if front.line is front.position_on_time else front.position_on_time
        data += [
            points(front.time, front.position, colour, name, tips, **style),
            theory_line(ends, front.line.at(ends), colour).under(names[0]),
            theory_line(ends if other else [], other.at(ends) if other else [], colour, dash="dotted").under(names[1]),
        ]
        residuals += [theory_line(ends, 0, palette.NEUTRAL), points(front.time, front.residuals, colour, name, **style)]
    data += [
        theory_line([float("nan")], float("nan"), palette.NEUTRAL, label, dash)
        for label, dash in zip(names, ("dashed", "dotted"), strict=True)
    ]
    time, note = Axis(fits.time_label[:80]), f"The first {len(shown)} fronts" if len(fits.fronts) > len(shown) else ""
    speeds = "; ".join(f"{front.name} moves at {front.speed}" for front in shown)
    return {
        "observed": Drawing(
            "Observed fronts", time, Axis(fits.position_label[:80]), data, f"Position against time: {speeds}.", note
        ),
        "residuals": Drawing(
            "Residuals", time, Axis("Observed − fitted"), residuals, "How far each point lies from its fitted line."
        ),
    }
