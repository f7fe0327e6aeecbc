"""The speed of a front on the plane: the late slope of its reach."""

import math
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.estimate import Estimate
from ..averages import widened

_FEWEST_SAMPLES, _BLOCKS = 24, 8
_VARIANCE_SHARE = 0.46
# A speed is settled after this many growth times, if it then drifts by less than this share.
_SETTLING_GENERATIONS, _STEADY = 20, 0.02
# In front lengths to an e-fold of time. The walkers' drift is lost in their noise, and cannot tell their lag.
_WALKERS_LAG = 1.0


class Front(NamedTuple):
    """What is known of a front before it is measured."""

    # r times the law's typical rate, and √(D/rate).
    rate: float
    length: float
    bin_size: float
    is_noisy: bool
    # λ, if it is an equation's front and is pulled for good.
    decay_rate: float | None
    # When it was released or last disturbed, and the radius of the start.
    formed_at: float
    start_radius: float


def _slope(time: Floats, reach: Floats, share: float) -> float:
    """Over this last share of the time. Hann's weights keep the steps of a patchy habitat from tilting the line."""
    late = time >= time[-1] - share * (time[-1] - time[0])
    time, reach = time[late], reach[late]
    weights = np.sin(np.pi * (np.arange(time.size) + 0.5) / time.size) ** 2
    centred = time - np.average(time, weights=weights)
    return float((weights * centred) @ (reach - reach[0]) / ((weights * centred) @ centred))


def late_speed(time: Floats, reach: Floats, front: Front, grid_error: float) -> Estimate | None:
    """Over the second half of the time; None if that is too short.

    The slope is left as it is. Its error holds the front's lag, the grid's error and a noisy front's wandering.
    """
    if time.size < _FEWEST_SAMPLES:
        return None
    speed, span = _slope(time, reach, 0.5), time[-1] - time[0]
    drift = abs(_slope(time, reach, 0.75) - speed)
    moving = reach[-1] > reach[time.size // 2] + front.bin_size
    lag = _lag(front, time[-1] - span / 4 - front.formed_at, speed, drift / span) if moving else 0.0
    if front.is_noisy:
        blocks = np.array_split(np.flatnonzero(time >= time[-1] - 0.75 * span), _BLOCKS)
        times, reaches = (np.array([each[block].mean() for block in blocks]) for each in (time, reach))
        spread = float((np.diff(reaches) / np.diff(times)).std(ddof=1))
        # For a random walk, the weighted slope has this share of the variance of the speeds from block to block.
        scatter = widened(spread, _BLOCKS - 2) * math.sqrt(_VARIANCE_SHARE)
        systematic, drift = math.hypot(lag, grid_error * speed), drift - 2 * scatter
    else:
        scatter, systematic = 0.0, math.hypot(lag, drift, grid_error * speed)
    settled = front.rate * span >= _SETTLING_GENERATIONS and max(lag, drift) <= _STEADY * abs(speed)
    return Estimate(speed, math.hypot(scatter, systematic), bool(settled or speed == 0), systematic)


def _lag(front: Front, age: float, speed: float, drift_per_time: float) -> float:
    """How much slower than in the end a front of this age may be.

    A pulled front with the leading edge exp(−λx) lags by (3/2λ) ln t if it is straight (Bramson 1983), and by
    (2/λ) ln t if it is round (Gärtner 1982). Walkers, and a cutoff, end the first part after a time, and a pushed front
    never has it. But any round front of radius ρ is slower by D/ρ. So all these lags fall as 1/t.
    """
    if front.decay_rate:
        return 1.75 / (front.decay_rate * age)
    if front.is_noisy:
        return _WALKERS_LAG * front.length / age
    # The two slopes that give the drift have their middles an eighth of the time apart.
    as_if_from_a_point = age + front.start_radius / abs(speed)
    most = 2 * front.length / age + front.length**2 * front.rate / (abs(speed) * as_if_from_a_point)
    return min(8 * drift_per_time * as_if_from_a_point, most)
