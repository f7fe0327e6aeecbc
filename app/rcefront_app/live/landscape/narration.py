"""The sentences under the maps. Each is said only if the run bears it out."""

from collections.abc import Iterator

from rcefront_core import Estimate
from rcefront_core.common.numerals import short_text, text_with_error
from rcefront_core.engines.base import StopReason
from rcefront_core.experiments.landscape.sight import Sight
from rcefront_core.measurement.landscape.view import View
from rcefront_core.results.landscape.result import CLEARLY_NEGATIVE, COARSE_GRID
from rcefront_core.theory.predictions import differing_relaxation_times

from ...content.markup import tag
from ...plots.landscape.maps import share_occupied

_NAMES = {"particles": "the walkers", "rce": "the RCE", "fkpp": "FKPP"}
# In the first moments a speed is all error.
_LARGEST_SHOWN_ERROR = 0.15


def _share(view: View) -> str:
    share = share_occupied(view)
    return "under 1%" if 0 < share < 0.005 else "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def _occupation(sight: Sight) -> str:
    walkers, equation = sight.walkers, sight.equation
    if walkers.now.population == 0:
        return "No walker is alive" + (
            f"; {_NAMES[sight.model]} occupies {_share(equation)} of the map." if equation else "."
        )
    return f"The walkers occupy {_share(walkers)} of the map" + (
        f", {_NAMES[sight.model]} {_share(equation)}." if equation else "."
    )


def _is_telling(speed: Estimate | None) -> bool:
    return speed is not None and (speed.stderr or 0) < _LARGEST_SHOWN_ERROR * abs(speed.value)


def _speeds(sight: Sight) -> str:
    parts = []
    for view in sight.views:
        if (speed := sight.outcomes[view.model].front_speed) and _is_telling(speed):
            theory, limit = view.speed_in_the_open, " for Nₚ → ∞" * (view.model == "particles")
            expected = "" if theory is None else f" (theory in the open{limit}: {short_text(theory, 3)})"
            parts.append(f"{_NAMES[view.model]} {text_with_error(speed.value, speed.stderr)}{expected}")
    return f"Speed of the reach: {', '.join(parts)}." if parts else ""


def _target(sight: Sight) -> str:
    times = {_NAMES[view.model]: sight.outcomes[view.model].arrival_time for view in sight.views}
    if all(time is None for time in times.values()):
        return ""
    told = (f"{name} {'not yet' if time is None else f'at t = {short_text(time)}'}" for name, time in times.items())
    return f"At the target: {', '.join(told)}."


def _caveats(sight: Sight) -> Iterator[str]:
    if sight.stop_reason == StopReason.MEMORY:
        yield "The run reached its memory limit: restart it with a smaller Nₚ."
    if equation := sight.equation:
        if (lowest := float(equation.density.min())) < CLEARLY_NEGATIVE:
            yield f"The RCE's density is down to {short_text(lowest, 2)} behind a sharp edge. Nothing grows there."
        if equation.grid_error > COARSE_GRID:
            yield f"The equation's grid is coarse here: its speed may be off by {equation.grid_error:.0%}."
        yield differing_relaxation_times(sight.parameters)


def sentences(sight: Sight) -> list[str]:
    """What the maps show, in words."""
    return [*filter(None, [_occupation(sight), _target(sight), *_caveats(sight), _speeds(sight)])]


def caption_html(sight: Sight) -> str:
    return tag("p", " ".join(sentences(sight)))
