"""The five plots of the walkers beside an equation."""

import numpy as np

from rcefront_core.experiments.landscape.sight import Sight

from ...content.view import MAP_CURVES
from ..drawing import Drawing
from .curves import area_drawing, diversity_drawing, reach_drawing
from .maps import contour_interval, empty_map, map_drawing


def _time_limit(sight: Sight) -> float:
    """It holds still most of the time, and grows in steps to the run's end."""
    end = max(sight.t_end, sight.time)
    return next(end * share for share in (0.25, 0.5, 0.75, 1) if end * share >= sight.time)


def drawing_of(sight: Sight, slot: str, look: str) -> Drawing:
    if slot == "diversity":
        return diversity_drawing(sight.walkers, _time_limit(sight))
    if slot in MAP_CURVES:
        return (area_drawing if slot == "area" else reach_drawing)(sight.views, _time_limit(sight))
    if (view := sight.walkers if slot == "walkers" else sight.equation) is None:
        return empty_map(sight.walkers, sight.model, sight.obstacle)
    if look != "arrival":
        return map_drawing(view)
    # The same contours on both maps.
    latest = max(float(np.fmax.reduce(each.arrival, axis=None, initial=0)) for each in sight.views)
    return map_drawing(view, contour_interval(max(latest, sight.t_end / 10)))
