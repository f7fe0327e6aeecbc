"""Rough lengths and times of a front. They size grids, windows and runs, and are never shown as results."""

import math
from dataclasses import dataclass
from functools import lru_cache

from ..common.errors import NotApplicableError
from ..model.parameters import Parameters
from ..model.starts import START_HEIGHT, start_decay_rate, start_extent
from .cutoff import cutoff_speed, fkpp_cutoff_speed
from .pulled import Continuum
from .walkers import levy_speed, walker_front

# The equations' density is zeroed below this. That acts as a cutoff, which slows a pulled front by up to 0.01%.
DENSITY_FLOOR = 1e-100
# The share of an equation's run that no fit of its speed looks at.
FIT_START = 0.35


@dataclass(frozen=True)
class Scales:
    speed: float
    # Of the leading edge.
    decay_length: float
    # 1/r, or the walk time if nothing grows.
    growth_time: float
    # The rate at which the density relaxes to its final level once the front has passed.
    healing_rate: float
    # How long the leading edge remembers a disturbance; infinite without a cutoff or discreteness.
    memory_time: float
    # The time until the start no longer shows, the slow drift of a pulled front aside.
    transient: float
    # A run length that settles the speed.
    run_length: float
    # λ₀ if the front is pulled, so that it lags by (3/2λ₀) ln t; otherwise None.
    pulled_rate: float | None = None
    # Further powers of t by which the position departs from a straight line, with unknown factors.
    slow_powers: tuple[float, ...] = ()
    # How far a ballistic edge falls back when the walkers on it all happen to turn or die.
    slip_length: float = 0.0


@lru_cache(maxsize=1024)
def front_scales(parameters: Parameters, model: str) -> Scales:
    if parameters.r == 0:
        time = parameters.walk_time if model == "particles" else Continuum.of(parameters).tau
        return Scales(parameters.u, parameters.u * time, time, 1 / time, time, 100 * time, 100 * time)
    return _particle_scales(parameters) if model == "particles" else _continuum_scales(parameters, model)


def wake_density(p: Parameters) -> float:
    """What the RCE's start would leave behind if it flew off as a pulse; infinite if no pulse can last.

    A pulse is as wide as the part of the start above the cutoff, w, and as high as the jump, n = 1 − 1/rτ. It sheds
    mass at the rate wn/τ, over the length u in unit time. A wake above the cutoff grows, and fills in to a front.
    """
    equation = Continuum.of(p)
    if p.epsilon == 0 or not equation.clears(p.epsilon):
        return math.inf
    return 2 * start_extent(p, p.epsilon) * equation.jump_height / (p.u * equation.tau)


def tail_speed(parameters: Parameters, model: str) -> float | None:
    """v(λ), if the start is shallow enough to set the speed."""
    if parameters.start != "exponential" or parameters.epsilon > 0 or parameters.r == 0:
        return None
    equation, rate = Continuum.of(parameters), start_decay_rate(parameters)
    if model == "fkpp":
        return float(equation.fkpp_dispersion(rate)) if rate**2 < equation.r / equation.diffusivity else None
    return float(equation.dispersion(rate)) if equation.a >= 1 or rate < equation.decay_rate else None


def _memory_time(r: float, a: float, depth: float) -> float:
    """L²/(π² D) for a leading edge that falls by `depth` e-folds over its length L."""
    if a >= 1:
        return min(4 / (1 - 1 / a + 1e-9), 4 + depth) / r
    return (depth / math.pi) ** 2 * (1 + a) ** 2 / (r * max(1 - a, 1 / depth))


def _healing_rate(r: float, flux_decay: float, speed_ratio: float) -> float:
    """The smaller root k of (r − k)(γ − k) = (k u/v)²."""
    total = r + flux_decay
    return 2 * r * flux_decay / (total + math.sqrt(total**2 + 4 * r * flux_decay * (speed_ratio**-2 - 1)))


def _particle_scales(p: Parameters) -> Scales:
    # A lone walker dies at rate r/N_p.
    r = p.r * max(1 - 1 / p.n_p, 0.2)
    tau = p.walk_law.relaxation_time
    try:
        speed, pulled_rate = walker_front(p)
        speed = levy_speed(p) if p.walk_law.is_heavy_tailed and tau else speed
    except NotApplicableError:
        fastest = p.u * (2 + math.sqrt(2 * math.log(p.n_p)))
        speed, pulled_rate = fastest * min(1, math.sqrt(p.r * (tau or math.inf))), None
    decay_length = speed / (2 * p.r)
    depth = math.log(p.n_p * (1 + decay_length / p.bin_size)) + 2
    # Gaussian velocities have no threshold; their front is like an ordinary pulled one at any r.
    a = p.r * min(p.walk_law.moment(1), p.walk_time * 2) if p.velocity == "two-speed" else 0.0
    memory_time = _memory_time(r, a, depth)
    healing_rate = _healing_rate(r, r + 1 / (tau or math.inf), min(1, speed / p.u))
    seeding_time = math.log1p(decay_length / p.bin_size) / r
    transient = seeding_time + 8 / healing_rate + memory_time
    run_length = transient + max(30 * memory_time, 1200 / r, 3000 * p.bin_size / speed)
    slip = 3 * p.u / (r * min(p.n_p, 200)) if a >= 1 else 0.0
    length = _rounded(run_length)
    return Scales(speed, decay_length, 1 / r, healing_rate, memory_time, transient, length, pulled_rate, (), slip)


def _continuum_scales(p: Parameters, model: str) -> Scales:
    equation, r = Continuum.of(p), p.r
    a = equation.a if model == "rce" else 0.0
    speed = equation.speed if model == "rce" else equation.fkpp_speed
    decay_length = math.sqrt(equation.diffusivity / r)
    pulled_rate = (1 + a) / (1 - a) / decay_length if a < 1 else None
    healing_rate = 0.8 * r / (1 + a)
    transient = math.log1p(decay_length / p.bin_size) / r + 12 / healing_rate
    # A ballistic jump takes its final height at the rate r(1 − 1/a)/2, and as a power of t at the threshold.
    jump_time = 10 / (r * max(1 - 1 / a, 0.01)) if a >= 1 else 0.0
    memory_time = math.inf
    powers: tuple[float, ...] = ()
    if shallow := tail_speed(p, model):
        speed, pulled_rate, decay_length = shallow, None, 1 / start_decay_rate(p)
        run_length = transient + 200 / r
    elif p.epsilon > 0:
        memory_time = _memory_time(r, a, 2 - math.log(p.epsilon))
        transient += 2 * memory_time
        # A start too narrow to shed the cutoff's density can only make a pulse, which has no interior to settle.
        pulse = model == "rce" and equation.clears(p.epsilon) and 2 * r * start_extent(p, p.epsilon) < p.epsilon * p.u
        run_length = 1.1 * transient if pulse else 2 * transient + 60 / r + jump_time
    else:
        run_length = transient + jump_time + 300 / r * (max(1, 0.4 / max(1 - a, 0.03)) if a < 1 else 1)
        powers = (-0.5, -1.0) if a < 1 else ()
    lead = _tail_time(p, model)
    length = _rounded(run_length + 1.1 * lead)
    return Scales(speed, decay_length, 1 / r, healing_rate, memory_time, transient + lead, length, pulled_rate, powers)


def _tail_time(p: Parameters, model: str) -> float:
    """How much longer a run must be, for the start's tail not to show in the stretch that is fitted."""
    if p.start == "block" or p.epsilon >= START_HEIGHT:
        return 0.0
    equation, r = Continuum.of(p), p.r
    a = equation.a if model == "rce" else 0.0
    depth = -math.log(p.epsilon or DENSITY_FLOOR)
    if a < 1 and p.epsilon == 0:
        # The leading edge spreads with the diffusivity σ″(λ₀)/2, which vanishes at the threshold.
        spreading = equation.diffusivity * (1 - a) ** 3 / (1 + a) ** 4
        if p.start == "gaussian":
            # The tail leads until the edge has spread well beyond its width, which is 1, or it has grown up.
            return min(20 / spreading, 15 * depth / (r * max(1 - a, 1 / 8)))
        # Until then a tail cannot be told from exp(−λ₀x), whose front lags by only (1/2λ₀) ln t. That shifts the
        # speed by some 1/2rt, so a long enough run need not wait.
        mismatch = start_decay_rate(p) - math.sqrt(r / equation.diffusivity) * (1 + a) / (1 - a)
        return 1 / max(spreading * mismatch**2 / 10, r / 8000)
    if tail_speed(p, model):
        return 0.0
    # The front gains on the tail's far end until that has grown up. On the light cone it grows at the rate
    # (r − 1/τ)/2; where that vanishes, the front's speed exceeds u by the fraction (depth/rt)²/2.
    time = depth / (r * max((1 - 1 / a) / 2, 1 / 40)) if a >= 1 else depth / r
    if p.epsilon > 0:
        # The part below the cutoff lies in the front's way. It takes mass off the bulk's gain, and it lowers the
        # cutoff that a pulled front feels, until the front has passed all that would shift the speed by 1e-5.
        ballistic = model == "rce" and equation.clears(p.epsilon)
        shift = p.epsilon + (0 if ballistic else min(1, math.pi**2 / depth**3))
        speed = (cutoff_speed if model == "rce" else fkpp_cutoff_speed)(equation, p.epsilon)
        slope = math.sqrt(2 * depth) if p.start == "gaussian" else start_decay_rate(p)
        time += max(0, math.log(shift / 1e-5)) / (slope * speed)
    return time / FIT_START


def _rounded(time: float) -> float:
    return float(f"{time:.2g}")
