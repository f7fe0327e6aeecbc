"""The sentences under the maps. Each is said only if the run bears it out."""

from collections.abc import Iterator

import numpy as np

from rcefront_core import Estimate
from rcefront_core.common.arrays import Mask
from rcefront_core.common.numerals import short_text, text_with_error
from rcefront_core.engines.base import StopReason
from rcefront_core.experiments.side_by_side.map_moment import MapMoment
from rcefront_core.measurement.landscape.extent import occupied_density
from rcefront_core.measurement.landscape.snapshot import MapSnapshot
from rcefront_core.results.landscape.result import CLEARLY_NEGATIVE, COARSE_GRID
from rcefront_core.theory.predictions import differing_relaxation_times

from ...content.markup import tag
from ...plots.landscape.maps import clock

_NAMES = {"particles": "the walkers", "rce": "the RCE", "fkpp": "FKPP"}
# In the first moments a speed is all error.
_LARGEST_SHOWN_ERROR = 0.15


def _share(view: MapSnapshot, bins: Mask) -> str:
    """How much of these bins is occupied, in words."""
    occupied = view.density >= occupied_density(view.parameters.growth_law)
    share = int(np.count_nonzero(occupied & bins)) / max(1, int(np.count_nonzero(bins)))
    return "under 1%" if 0 < share < 0.005 else "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def _occupation(moment: MapMoment) -> str:
    """Walkers stray farther into hostile ground than an equation's density does, so that is left out."""
    walkers, equation, habitat = moment.walkers, moment.equation, moment.walkers.habitat
    good = ~habitat.wall & (habitat.mortality == 0)
    bins, whole = (good, "the good habitat") if good.any() and habitat.mortality.any() else (~habitat.wall, "the map")
    name = _NAMES[moment.model]
    if walkers.now.population == 0:
        return "No walker is alive" + (f"; {name} occupies {_share(equation, bins)} of {whole}." if equation else ".")
    return f"The walkers occupy {_share(walkers, bins)} of {whole}" + (
        f", {name} {_share(equation, bins)}." if equation else "."
    )


def _is_telling(speed: Estimate | None) -> bool:
    return speed is not None and (speed.stderr or 0) < _LARGEST_SHOWN_ERROR * abs(speed.value)


def _speeds(moment: MapMoment) -> str:
    parts = []
    for view in moment.views:
        outcome = moment.measured[view.model]
        if (speed := outcome.front_speed) and _is_telling(speed):
            theory, limit = view.speed_in_the_open, " for Nₚ → ∞" * (view.model == "particles")
            expected = "" if theory is None else f" (theory in the open{limit}: {short_text(theory, 3)})"
            end = outcome.measured_over[1]
            until = f" up to t = {short_text(end)}" * (end < outcome.time)
            parts.append(f"{_NAMES[view.model]} {text_with_error(speed.value, speed.stderr)}{until}{expected}")
    since = " since the last edit" * (moment.measured["particles"].measured_over[0] > 0)
    return f"Speed of the reach in the later half of the time{since}: {', '.join(parts)}." if parts else ""


def _target(moment: MapMoment) -> str:
    times = {_NAMES[view.model]: moment.measured[view.model].arrival_time for view in moment.views}
    if all(time is None for time in times.values()):
        return ""
    told = (f"{name} {'not yet' if time is None else f'at t = {short_text(time)}'}" for name, time in times.items())
    return f"At the target: {', '.join(told)}."


def _caveats(moment: MapMoment) -> Iterator[str]:
    if moment.stop_reason == StopReason.MEMORY:
        yield "The run reached its memory limit: restart it with a smaller Nₚ."
    yield from dict.fromkeys(text for view in moment.views for text in view.surprises)
    if equation := moment.equation:
        if (lowest := float(equation.density.min())) < CLEARLY_NEGATIVE:
            yield f"The RCE's density is down to {short_text(lowest, 2)} behind a sharp edge. Nothing grows there."
        if equation.grid_error > COARSE_GRID:
            yield f"The equation's grid is coarse here: its speed may be off by {equation.grid_error:.0%}."
        yield differing_relaxation_times(moment.parameters)


def sentences(moment: MapMoment) -> list[str]:
    """What the maps show, in words."""
    return [*filter(None, [_occupation(moment), _target(moment), *_caveats(moment), _speeds(moment)])]


def caption_html(moment: MapMoment, dated: bool = False) -> str:
    """The sentences. If `dated`, it says at which time they held."""
    return tag("p", " ".join([f"At {clock(moment.time)}:"] * dated + sentences(moment)))
