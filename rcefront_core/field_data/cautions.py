"""Warnings for the cases in which a fitted speed would mislead."""

import math

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.numerals import short_text
from .axes import TimeAxis
from .regression import Line, change_of_pace, correlation, outlier, runs_in_streaks

NO_FRONT = "The positions do not change with time beyond their scatter, so the data show no front."


def _far_point(time: Floats, position: Floats, line: Line) -> int | None:
    residuals = position - line.at(time)
    return None if np.abs(residuals).max() <= 1e-9 * np.ptp(position) else outlier(time, residuals)


def shows_no_front(time: Floats, position: Floats, line: Line) -> bool:
    """Whether the positions do not move beyond their scatter.

    A few points in a good line are a front, though their interval may hold 0. So is a line with one wild point.
    """
    explained, (low, high) = correlation(time, position) ** 2, line.interval
    flat = explained < 0.02 or (low <= 0 <= high and explained < (0.5 if time.size > 4 else 0.8))
    return flat and _far_point(time, position, line) is None


def cautions(axis: TimeAxis, time: Floats, position: Floats, line: Line, reverse: Line | None) -> list[str]:
    """Returns the warnings that apply to points in order of time and to their regression on time."""
    if shows_no_front(time, position, line):
        return [NO_FRONT]
    found, residuals = [], position - line.at(time)
    # Residuals at one time are sorted, so only their means can be compared with their neighbours.
    _, moment = np.unique(time, return_inverse=True)
    means = np.bincount(moment, residuals) / np.bincount(moment)
    if (far := _far_point(time, position, line)) is not None:
        found.append(
            f"The value {position[far]:g} at {axis.text(time[far])} lies far off the rest. "
            "If it marks a missing value, replace it by NA."
        )
    elif change := change_of_pace(time, position):
        found.append(change.text(axis.text(change.time) if change.time is not None else ""))
    elif np.abs(means).max() > 1e-6 * np.ptp(position) and runs_in_streaks(means):
        found.append("Neighbouring residuals are alike, so the true uncertainty is larger than the interval shows.")
    if reverse and not math.isclose(reverse.speed.value, line.speed.value, rel_tol=0.1):
        found.append(
            "The two regressions differ by over 10%. Use time on distance if the dates, not the places, are uncertain."
        )
    return found


def differing_directions(time: Floats, position: Floats, sectors: Ints, line: Line) -> list[str]:
    """Compares the slope's error with the cluster-robust one (Liang and Zeger 1986), with each sector as a cluster."""
    centred = time - time.mean()
    pulls = np.bincount(np.unique(sectors, return_inverse=True)[1], centred * (position - line.at(time)))
    if pulls.size < 4:
        return []
    error = math.sqrt(pulls @ pulls * pulls.size / (pulls.size - 1)) / float(centred @ centred)
    if error <= max(2 * (line.speed.stderr or 0), 1e-6 * abs(line.speed.value)):
        return []
    return [
        "Records in one direction lie ahead or behind together, so the interval is too narrow. "
        f"The scatter between directions gives an error of {short_text(error, 2)}."
    ]
