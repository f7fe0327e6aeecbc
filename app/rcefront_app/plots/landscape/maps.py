"""One model's map: its density, its walkers' lineages, or its arrival times, over the habitat."""

import math
from functools import lru_cache

import numpy as np
from contourpy import ContourGenerator, LineType, contour_generator

from rcefront_core.common.arrays import Mask
from rcefront_core.common.numerals import short_text
from rcefront_core.measurement.landscape.snapshot import MapSnapshot
from rcefront_core.model.landscape.habitat import Habitat
from rcefront_core.model.parameters import MODELS
from rcefront_core.results.landscape.result import CLEARLY_NEGATIVE

from .. import palette
from ..drawing import Axis, Drawing, Limits, Mark, line, picture, points

NAMES = {**MODELS, "particles": "Walkers"}
_CLEAR = "#00000000"
# The density, the negative density and the mortality that have the full colour.
_FULL, _FULLY_NEGATIVE, _FULLY_HOSTILE = 1.2, -0.1, 6.0
_CONTOURS = 8
_NO_PICTURE = np.zeros((0, 0), np.uint8)
_NO_PATH = np.zeros((2, 0))


def _levels(share: np.ndarray) -> np.ndarray:
    return (255 * np.clip(share, 0, 1) + 0.5).astype(np.uint8)


def _map_limits(habitat: Habitat, bin_size: float) -> tuple[Limits, Limits]:
    rows, columns = habitat.shape
    return (0.0, columns * bin_size), (0.0, rows * bin_size)


def _outline(bins: Mask, bin_size: float, colour: str) -> Mark:
    up, across = (np.arange(-0.5, count + 1) * bin_size for count in bins.shape)
    x, y = _contour_path(contour_generator(across, up, np.pad(bins, 1), line_type=LineType.ChunkCombinedNan), 0.5)
    return line(x, y, colour, width=1.5)


def _contour_path(contours: ContourGenerator, level: float) -> np.ndarray:
    """Returns the contour of one level, as a row of x and a row of y."""
    path = contours.lines(level)[0][0]
    return _NO_PATH if path is None else np.asarray(path).T


@lru_cache(maxsize=64)
def _habitat_marks(habitat: Habitat, bin_size: float) -> tuple[list[Mark], list[Mark]]:
    """Returns the habitat's marks: those that lie under the population, and those that lie over it."""
    x, y = _map_limits(habitat, bin_size)

    def layer(share: np.ndarray, colour: str, label: str) -> Mark:
        return picture(_levels(share) if share.any() else _NO_PICTURE, x, y, colour, label=label)

    # Even the mildest is seen.
    hostile = np.where(habitat.mortality > 0, 0.08 + 0.7 * np.minimum(habitat.mortality / _FULLY_HOSTILE, 1), 0)
    rim = line([0, x[1], x[1], 0, 0], [0, 0, y[1], y[1], 0], palette.WALL, width=1.2)
    over = [
        layer(0.3 * habitat.target, palette.TARGET, "Target"),
        _outline(habitat.target, bin_size, palette.TARGET).under("Target"),
        layer(1.0 * habitat.wall, palette.WALL, "Wall"),
        rim,
    ]
    return [layer(hostile, palette.HOSTILE, "Hostile")], over


def _population(view: MapSnapshot, x: Limits, y: Limits) -> tuple[list[Mark], str]:
    colour = palette.MODEL_COLOURS[view.model]
    if view.dots is not None and view.by_lineage:
        return [picture(view.dots, x, y, " ".join([_CLEAR, *palette.LINEAGES]))], "Each has its founder's colour."
    if view.dots is not None:
        dots = picture(view.dots, x, y, f"{_CLEAR} {colour}c0 {colour}e0 {colour}ff").under("One dot each")
        return [dots, points([np.nan], [np.nan], colour, "One dot each")], ""
    negative = view.density.min() < CLEARLY_NEGATIVE
    below = (
        _levels((view.density < CLEARLY_NEGATIVE) * (0.4 + 0.6 * view.density / _FULLY_NEGATIVE))
        if negative
        else _NO_PICTURE
    )
    density = picture(_levels(view.density / _FULL), x, y, colour, _FULL, "Density")
    return [density, picture(below, x, y, palette.NEGATIVE, label="Below zero")], ""


def contour_interval(latest: float) -> float:
    """Chooses a round time between contours, so that their fixed number reaches the time `latest`."""
    decade = 10.0 ** math.floor(math.log10(max(latest, 1e-9) / _CONTOURS))
    return next(decade * digits for digits in (1, 2, 2.5, 5, 10) if decade * digits * _CONTOURS >= latest)


def _arrivals(view: MapSnapshot, x: Limits, y: Limits, interval: float) -> tuple[list[Mark], str]:
    colours, size, reached = palette.in_time(_CONTOURS), view.parameters.bin_size, ~np.isnan(view.arrival)
    times = np.where(reached, view.arrival, (_CONTOURS + 1) * interval)
    bands = np.where(reached, np.clip(np.ceil(times / interval), 1, _CONTOURS), 0).astype(np.uint8)
    marks = [picture(bands, x, y, " ".join([_CLEAR, *(f"{colour}70" for colour in colours)]))]
    # The rim repeats the outermost bins, so that a contour runs up to the map's side.
    up, across = (np.clip(np.arange(-0.5, count + 1), 0, count) * size for count in view.arrival.shape)
    field = np.pad(times, 1, "edge")
    walls = np.pad(view.habitat.wall, 1, "edge")
    contours = contour_generator(across, up, np.ma.array(field, mask=walls), line_type=LineType.ChunkCombinedNan)
    for number, colour in enumerate(colours, 1):
        time = number * interval
        is_past = time <= view.now.time
        path = _contour_path(contours, time) if is_past else _NO_PATH
        if not path.size and (bands == number).any():
            # Its contour is not yet due, or walls hem in its band. The legend must still explain the band's colour.
            path = np.full((2, 1), np.nan)
        entry = f"t = {short_text(time)}"
        label = entry if is_past else f"since {short_text(time - interval)}"
        marks.append(line(path[0], path[1], colour, label, width=1.5).under(entry))
    return marks, ""


@lru_cache(maxsize=64)
def _open_bins(habitat: Habitat) -> int:
    return max(1, int(np.count_nonzero(~habitat.wall)))


def clock(time: float) -> str:
    return f"t = {short_text(time, 6)}"


def map_drawing(view: MapSnapshot, interval: float | None = None) -> Drawing:
    """Draws one model's map. With an `interval` between contours it shows the arrival times."""
    size = view.parameters.bin_size
    (x, y), (under, over) = _map_limits(view.habitat, size), _habitat_marks(view.habitat, size)
    marks, remark = _arrivals(view, x, y, interval) if interval else _population(view, x, y)
    share = view.now.area / (size**2 * _open_bins(view.habitat))
    summary = (
        f"A map. At time {short_text(view.now.time)}, {share:.0%} of it is "
        f"occupied, up to {short_text(view.now.reach, 3)} from the start."
    )
    title = NAMES[view.model] + (": first arrival" if interval else "")
    marks = [*under, *marks, *over]
    return Drawing(title, Axis("x", x), Axis("y", y), marks, summary, clock(view.now.time), remark, equal_scales=True)


def empty_map(beside: MapSnapshot, model: str, reason: str) -> Drawing:
    """Draws a map with only the reason why an equation cannot be solved."""
    size = beside.parameters.bin_size
    (x, y), (under, over) = _map_limits(beside.habitat, size), _habitat_marks(beside.habitat, size)
    return Drawing(
        f"No {NAMES[model]}", Axis("x", x), Axis("y", y), under + over, reason, "", reason, equal_scales=True
    )
