"""Runs kept for comparison: their labels, their table, and their place in the address."""

from collections.abc import Sequence

from rcefront_core import Parameters
from rcefront_core.common.numerals import short_text
from rcefront_core.experiments.side_by_side.line_comparison import LineComparison
from rcefront_core.experiments.side_by_side.line_moment import LineMoment
from rcefront_core.experiments.workers import SLICE_SECONDS, Job

from ..content.markup import Html, action, table, tag
from ..plots import palette


def label(number: int, pins: Sequence[LineMoment], current: LineMoment) -> str:
    return f"{'ABCD'[number]}: {pins[number].differences([*pins, current]) or 'same settings'}"


def restoring(parameters: Parameters, time: float, memory_limit: float) -> Job[LineMoment]:
    """A pinned run again: its seed makes it the same one."""
    run = LineComparison(parameters, memory_limit)
    while not run.has_reached(time):
        yield 0.0
        run.advance(time, SLICE_SECONDS)
    return run.moment()


def pins_html(pins: Sequence[LineMoment], current: LineMoment, seeds: str) -> str:
    def row(name: str, moment: LineMoment, button: str) -> list[str]:
        speeds = (moment.speed("particles"), moment.speed("particles", "edge"), moment.speed("rce"))
        limit = moment.predictions["walker_speed"].value
        return [
            name,
            short_text(moment.time),
            *(str(speed or "–") for speed in speeds),
            "–" if limit is None else short_text(limit),
            button,
        ]

    switch = action(
        "seeds", "new" if seeds == "same" else "same", "Keep the seed" if seeds == "new" else "Vary the seed"
    )
    rows = [row(f"Now: {current.differences(pins) or 'same settings'}", current, switch)] if pins else []
    for number, pin in enumerate(pins):
        name = tag(
            "span",
            Html(f'<i class="swatch" style="background:{palette.PINS[number]}"></i>'),
            label(number, pins, current),
        )
        rows.append(row(name, pin, action("unpin", number, "Unpin", described=f"Unpin {'ABCD'[number]}")))
    header = (
        "Run",
        "Time",
        "Bulk speed",
        "Edge speed",
        "RCE, measured",
        "Nₚ → ∞",
        "Same seed on a change" if seeds == "same" else "New seed on a change",
    )
    return table("Pinned runs", header, rows) if rows else ""
