"""How often, and when, an ensemble reaches its target."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ...common.numerals import short_text


class Interval(NamedTuple):
    """A value, its standard error and its 95% interval. One observation gives neither."""

    value: float
    stderr: float | None = None
    low: float | None = None
    high: float | None = None

    def text(self, scale: float = 1, unit: str = "", digits: int = 3) -> str:
        """The value and, in brackets, its interval."""
        value, low, high = (short_text(scale * (each or 0), digits) for each in (self.value, self.low, self.high))
        return value + unit + ("" if self.low is None else f" (95% interval: {low} to {high}{unit})")


def arrival_chance(times: Sequence[float | None]) -> Interval:
    """Returns the share of runs that arrive, with Wilson's interval (1927), which also holds if all do, or none."""
    # Imported late, since scipy.stats takes most of a second.
    from scipy.stats import binomtest

    test = binomtest(sum(time is not None for time in times), len(times))
    share, (low, high) = float(test.statistic), test.proportion_ci(0.95, method="wilson")
    return Interval(share, math.sqrt(share * (1 - share) / len(times)), float(low), float(high))


def arrival_time(times: Sequence[float | None], deadline: float) -> Interval | None:
    """The mean of the runs that arrived by the `deadline`, with Student's interval up to that."""
    arrived = np.array([time for time in times if time is not None])
    if arrived.size < 2:
        return Interval(float(arrived[0])) if arrived.size else None
    mean, error = float(arrived.mean()), float(arrived.std(ddof=1)) / math.sqrt(arrived.size)
    half = float(stdtrit(arrived.size - 1, 0.975)) * error
    return Interval(mean, error, max(0.0, mean - half), min(mean + half, deadline))
