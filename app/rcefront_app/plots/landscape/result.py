"""A finished run on the plane."""

from dataclasses import replace

from rcefront_core import LandscapeResult

from ..drawing import Drawing
from .curves import area_drawing, reach_drawing
from .maps import contour_interval, map_drawing


def landscape_drawings(result: LandscapeResult) -> list[Drawing]:
    """Of the first realization: its map at the end, its arrival times, its area and its reach."""
    view, count, end = result.first, len(result.realizations), result.t_end or 1.0
    last = map_drawing(view)
    if count > 1:
        last = replace(last, title=f"{last.title}, first of {count} runs")
    return [last, map_drawing(view, contour_interval(end)), area_drawing([view], end), reach_drawing([view], end)]
