"""The exact speed of a front with a cutoff, by shooting on the travelling wave.

With w = j/n the mean velocity, s = ln n, f = 1 − n and units r = D = 1, a wave of speed v obeys

    dw/ds = v − w + f (1 − a v²)/(a v f − w).

It leaves n = 1 along the unstable direction, and must arrive at n = ε with w = v. FKPP is a = 0.
"""

import math
import threading
from functools import lru_cache

from scipy.integrate import odeint
from scipy.optimize import brentq

from ..common.errors import NotApplicableError
from .pulled import Continuum

# Older SciPy keeps LSODA's state in globals.
INTEGRATOR = threading.Lock()


def cutoff_speed(model: Continuum, cutoff: float) -> float:
    """The RCE's speed when nothing grows below the density ε = `cutoff`: the exact solution of the paper's eq. A1."""
    return model.fkpp_speed / 2 * _scaled_speed(model.a, cutoff)


def fkpp_cutoff_speed(model: Continuum, cutoff: float) -> float:
    """FKPP's exact speed when nothing grows below the density ε = `cutoff`."""
    return model.fkpp_speed / 2 * _scaled_speed(0.0, cutoff)


@lru_cache(maxsize=4096)
def _scaled_speed(a: float, cutoff: float) -> float:
    if cutoff == 0:
        raise NotApplicableError("There is no cutoff.")
    free = 2 / (1 + a) if a < 1 else 1 / math.sqrt(a)
    # A ballistic front whose jump clears the cutoff does not feel it.
    if a * (1 - cutoff) >= 1:
        return free
    slow = 1e-3 * (1 - cutoff) * free
    # The equation stiffens as v nears u, so the bracket goes no closer than it must.
    # A cutoff near 1 leaves a speed of about 1 − ε.
    trials = [free * (1 - 10.0**-digits) for digits in range(1, 8)]
    for fast in [3 * (1 - cutoff)] * bool(3 * (1 - cutoff) < trials[0] / 10) + trials:
        if _mismatch(fast, a, cutoff) > 0:
            return brentq(_mismatch, slow, fast, args=(a, cutoff), rtol=1e-9, xtol=1e-300)
        slow = fast
    return free


def _mismatch(speed: float, a: float, cutoff: float) -> float:
    """The shooting residual v − w at n = ε; negative if w reached v sooner."""
    stiffness = 1 - a * speed**2
    damping = speed * (1 + a)
    rate_behind = 2 / (damping + math.sqrt(damping**2 + 4 * stiffness))
    deficit = 1e-6 * (1 - cutoff)

    # The unknown is the gap w − a v f, which is tiny near v = u and would be lost in w.
    def slope(state: list[float], log_density: float) -> float:
        gap, room = max(state[0], start / 1e3), -math.expm1(log_density)
        # Past w = v only the sign matters; clipping keeps w from growing exponentially there.
        lag = max(speed * (1 - a * room) - gap, 0.0)
        return lag + a * speed * (1 - room) - room * stiffness / gap

    start = rate_behind * stiffness * deficit
    span = [math.log1p(-deficit), math.log(cutoff)]
    with INTEGRATOR:
        gap = odeint(slope, [start], span, rtol=1e-9, atol=1e-9 * start, mxstep=20_000)[-1, 0]
    return speed * (1 - a * (1 - cutoff)) - float(gap)
