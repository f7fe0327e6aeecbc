"""Three ways to find a front in records of places and times, and which of them suits the records."""

import math

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from ...common.arrays import Floats, Ints
from ..regression import position_on_time
from .base import Points

# With more different times than this, or hardly any shared, the farthest is taken over periods.
_MOST_TIMES, _PERIODS, _RECORDS_TO_A_PERIOD = 200, 20, 5
_SECTORS = 8


def periods(time: Floats, in_years: bool) -> tuple[list[Ints], str]:
    """Groups the records by time, in order. Also returns a note if times had to be pooled."""
    labels, note, count = time, "", np.unique(time).size
    if count > _MOST_TIMES or (count > time.size / 2 and time.size >= 4 * _RECORDS_TO_A_PERIOD):
        if in_years and 4 <= np.ptp(time) <= min(_MOST_TIMES, time.size / _RECORDS_TO_A_PERIOD):
            labels, note = np.floor(time + 0.003), "Records were pooled by calendar year for the farthest and the area."
        else:
            count = min(_PERIODS, time.size // _RECORDS_TO_A_PERIOD)
            labels = np.minimum(np.floor(count * (time - time.min()) / np.ptp(time)), count - 1)
            note = f"Records were pooled in {count} equal periods for the farthest and the area."
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1), note


def farthest(time: Floats, distance: Floats, by_period: list[Ints]) -> Points:
    best = [rows[distance[rows].argmax()] for rows in by_period if rows.size]
    return Points(time[best], distance[best])


def range_radius(time: Floats, places: Floats, by_period: list[Ints]) -> Points:
    """The radius √(area/π) of the convex hull of all records so far."""
    corners, found = places[:0], []
    for rows in by_period:
        corners = np.concatenate([corners, places[rows]])
        try:
            hull = ConvexHull(corners)
        except QhullError:
            # Fewer than three places, or all in a line, of which only the ends matter.
            corners = corners[np.lexsort(corners.T)[[0, -1]]]
            continue
        corners = corners[hull.vertices]
        found.append((time[rows].max(), math.sqrt(hull.volume / math.pi)))
    return Points(*np.reshape(found, (-1, 2)).T)


def fills_its_range(time: Floats, distance: Floats, by_period: list[Ints]) -> bool:
    """Whether late records lie also where the front passed long ago, as sightings do and first arrivals do not."""
    late = [distance[rows] for rows in by_period[len(by_period) // 2 :] if rows.size > 2]
    return bool(late) and float(np.mean([np.quantile(each, 0.25) / (each.max() or 1) for each in late])) < 0.6


def sectors_of(places: Floats) -> Ints:
    """Numbers each place's sector clockwise from the north; −1 for the origin itself."""
    sectors = np.round(np.arctan2(*places.T) * _SECTORS / (2 * math.pi)).astype(int) % _SECTORS
    return np.where(places.any(axis=1), sectors, -1)


def speed_by_direction(
    time: Floats, places: Floats, distance: Floats, by_period: list[Ints], rule: str
) -> dict[int, tuple[float, float]]:
    """Fits a speed and its error for each compass bearing, to all records of that sector or to its farthest ones."""
    sectors, found = sectors_of(places), {}
    for sector in range(_SECTORS):
        own = sectors == sector
        points = (
            Points(time[own], distance[own])
            if rule == "all"
            else farthest(time, distance, [rows[own[rows]] for rows in by_period])
        )
        if points.time.size >= 3 and np.ptp(points.time) > 0:
            speed = position_on_time(points.time, points.position).speed
            found[360 * sector // _SECTORS] = speed.value, speed.stderr or 0.0
    return found
