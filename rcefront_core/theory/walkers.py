"""Speeds of the walkers themselves, without the RCE's second-order expansion.

For N_p → ∞ the speed is min σ(λ)/λ, where σ solves ∫ e^(−σs) ⟨e^(λvs)⟩ [P(s) + r S(s)] ds = 1,
with P the density of walk times and S its survival function.
"""

import math
from collections.abc import Callable
from functools import lru_cache

from scipy.optimize import brentq, minimize_scalar
from scipy.special import dawsn, exprel

from ..errors import NotApplicableError
from ..parameters import Parameters
from .continuum import Continuum


def walker_speed(parameters: Parameters) -> float:
    """The exact speed of an infinite population."""
    return walker_front(parameters)[0]


def walker_front(parameters: Parameters) -> tuple[float, float | None]:
    """The speed, and the decay rate of the leading edge if that is exponential."""
    p = parameters
    if p.r == 0:
        raise NotApplicableError("Without growth there is no front.")
    if p.walk != "fixed" and p.velocity == "gaussian":
        raise NotApplicableError("Gaussian velocities with unbounded walk times have no finite limit.")
    if p.walk == "levy" or (p.velocity == "two-speed" and p.r * p.walk_time >= 1):
        return p.u, None
    if p.walk == "exponential":
        exact = Continuum(p.r, p.u, p.walk_time)
        return exact.speed, exact.decay_rate
    speed, decay_rate = _fixed_walk_front(p.r * p.walk_time, p.velocity)
    return speed * p.u, decay_rate / (p.u * p.walk_time)


def fixed_walk_speed(births_per_walk: float) -> float:
    """In units of u, for two speeds and any rT."""
    if births_per_walk < 1e-8:
        return math.sqrt(2 * births_per_walk)
    return _fixed_walk_front(births_per_walk, "two-speed")[0] if births_per_walk < 1 - 1e-6 else 1.0


def levy_formula(parameters: Parameters) -> float:
    """The paper's estimate for diffusive Lévy walks as printed, which can exceed u."""
    walk = parameters.walk_law
    if walk.kind != "levy":
        raise NotApplicableError("The walks are not Lévy walks.")
    if walk.relaxation_time is None:
        raise NotApplicableError("The estimate needs α > 3; below, the paper expects a speed near u.")
    model = Continuum(parameters.r, parameters.u, walk.moment(1) / 2)
    return model.speed * math.sqrt(walk.moment(2)) / walk.moment(1) if model.a < 1 else model.u


def levy_speed(parameters: Parameters) -> float:
    """The paper's estimate, capped at u."""
    return min(levy_formula(parameters), parameters.u)


def _two_speed_balance(growth: float, rate: float, r: float) -> float:
    exponents = (rate - growth, -rate - growth)
    return sum(math.expm1(exponent) + r * exprel(exponent) for exponent in exponents) / 2


def _gaussian_balance(growth: float, rate: float, r: float) -> float:
    exponent, width = rate**2 / 2 - growth, rate * math.sqrt(2)
    births = 2 / width * (math.exp(exponent) * dawsn((rate**2 - growth) / width) + dawsn(growth / width))
    return math.expm1(exponent) + r * births


@lru_cache(maxsize=4096)
def _fixed_walk_front(r: float, velocity: str) -> tuple[float, float]:
    """In units u = T = 1."""
    two_speed = velocity == "two-speed"
    balance: Callable[..., float] = _two_speed_balance if two_speed else _gaussian_balance

    def speed_at(log_rate: float) -> float:
        rate = math.exp(log_rate)
        free_flight = rate if two_speed else rate**2 / 2
        bracket = max(0.0, free_flight - 50), free_flight + 2 * r + 1
        return brentq(balance, *bracket, args=(rate, r), xtol=1e-300, rtol=1e-14, maxiter=500) / rate

    guess = math.log(math.sqrt(2 * r) / (1 - r) if two_speed else math.sqrt(2 * r * (1 + r)))
    best = minimize_scalar(speed_at, bounds=(guess - 3, guess + 2), options={"xatol": 1e-9})
    return float(best.fun), math.exp(best.x)
