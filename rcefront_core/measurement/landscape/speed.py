"""The speed of a front on the plane: the late slope of its reach."""

import math

import numpy as np

from ...common.arrays import Floats
from ...common.estimate import Estimate
from ..averages import widened

_FEWEST_SAMPLES, _BLOCKS = 24, 8
_VARIANCE_SHARE = 0.46
# A speed is settled after this many growth times, if it then drifts by less than this share.
_SETTLING_GENERATIONS, _STEADY = 20, 0.02


def _slope(time: Floats, reach: Floats, share: float) -> float:
    """Over this last share of the time. Hann's weights keep the steps of a patchy habitat from tilting the line."""
    late = time >= time[-1] - share * (time[-1] - time[0])
    time, reach = time[late], reach[late]
    weights = np.sin(np.pi * (np.arange(time.size) + 0.5) / time.size) ** 2
    centred = time - np.average(time, weights=weights)
    return float((weights * centred) @ (reach - reach[0]) / ((weights * centred) @ centred))


def late_speed(
    time: Floats, reach: Floats, rate: float, noisy: bool, decay_rate: float | None, grid_error: float
) -> Estimate | None:
    """Over the second half of the time; None if that is too short.

    The error holds the drift of the slope, the grid's error and, for a `noisy` front, its wandering. A pulled front
    with the leading edge exp(−λx) lags by (3/2λ) ln t if it is straight (Bramson 1983), and by (2/λ) ln t if it is
    round (Gärtner 1982). The slope is left as it is, and the lag's share in it is counted as error.
    """
    if time.size < _FEWEST_SAMPLES:
        return None
    speed, span = _slope(time, reach, 0.5), time[-1] - time[0]
    drift = abs(_slope(time, reach, 0.75) - speed)
    lag = 1.75 / (decay_rate * (time[-1] - span / 4)) if decay_rate else 0.0
    systematic, scatter = math.hypot(lag or drift * (not noisy), grid_error * speed), drift * bool(lag)
    if noisy:
        blocks = np.array_split(np.flatnonzero(time >= time[-1] - 0.75 * span), _BLOCKS)
        times, reaches = (np.array([each[block].mean() for block in blocks]) for each in (time, reach))
        spread = float((np.diff(reaches) / np.diff(times)).std(ddof=1))
        # For a random walk, the weighted slope has this share of the variance of the speeds from block to block.
        scatter = widened(spread, _BLOCKS - 2) * math.sqrt(_VARIANCE_SHARE)
    settled = rate * span >= _SETTLING_GENERATIONS and max(lag, drift - 2 * scatter * noisy) <= _STEADY * abs(speed)
    return Estimate(speed, math.hypot(scatter, systematic), bool(settled or speed == 0), systematic)
