"""The scales of the RCE's and FKPP's fronts. Throughout, a = rτ for the RCE and 0 for FKPP."""

import math

from ...model.parameters import Parameters
from ...model.starts import gaussian_width, start_decay_rate
from ..cutoff import cutoff_speed, fkpp_cutoff_speed
from ..pulled import Continuum
from ..starts import start_extent, start_height
from ..tails import tail_speed
from .base import Scales, memory_time, rounded, seeding_time

# The equations' density is zeroed below this. That acts as a cutoff, which slows a pulled front by up to 0.01%.
DENSITY_FLOOR = 1e-100
# The share of an equation's run that no fit of its speed looks at.
FIT_START = 0.35
# Behind FKPP's front the deficit heals at 2(√2 − 1) r, and behind the RCE's at about that over 1 + a.
_HEALING = 0.8
# e-folds after which the interior, and the height of a ballistic jump, no longer show in a speed of five digits.
_HEALING_FOLDS, _JUMP_FOLDS = 12, 10
# e-folds after which the density on the light cone is below that of a front's edge.
_CONE_FOLDS = 7
# A cutoff's leading edge is this many e-folds longer than ln(1/ε).
_EXTRA_DEPTH = 2
# Generations that are fitted: for a front driven by its tail, for one with a cutoff, both of which converge
# exponentially, and for a pulled one, which converges as 1/t.
_GENERATIONS_WITH_TAIL, _GENERATIONS_WITH_CUTOFF, _GENERATIONS_PULLED = 200, 60, 300
# Within this distance of a = 1 a pulled front converges more slowly, as 1/(1 − a).
_NEAR_THRESHOLD = 0.4
# Times that diverge at a = 1 are taken no closer to it than this: the front's speed is then as good as u.
_CLOSEST_PULLED, _CLOSEST_JUMP, _CLOSEST_GAUSSIAN, _CLOSEST_CONE = 0.03, 0.01, 1 / 8, 1 / 40
# Lets a run go on a little beyond what it waits for, also after its length is rounded.
_MARGIN = 1.1
# The leading edge has outgrown a tail once its variance is this many times the tail's: Gaussian, then exponential.
_BEYOND_GAUSSIAN, _BEYOND_EXPONENTIAL = 20, 10
# A Gaussian tail no longer shows after this many times the time that its faintest part needs to grow up.
_GAUSSIAN_REGROWTHS = 15
# After this many generations, a lag of (1/λ₀) ln t more or less is within the grid's error.
_GENERATIONS_BEYOND_LAG = 8000
# A relative change of speed that is well below the grid's error.
_NEGLIGIBLE_SHIFT = 1e-5


def equation_scales(p: Parameters, model: str) -> Scales:
    """For "rce" or "fkpp"."""
    equation, r = Continuum.of(p), p.r
    a = equation.a if model == "rce" else 0.0
    speed = equation.speed if model == "rce" else equation.fkpp_speed
    decay_length = math.sqrt(equation.diffusivity / r)
    pulled_rate = (1 + a) / (1 - a) / decay_length if a < 1 else None
    healing_rate = _HEALING * r / (1 + a)
    transient = seeding_time(p, decay_length, r) + _HEALING_FOLDS / healing_rate
    # A ballistic jump takes its final height at the rate r(1 − 1/a)/2, and as a power of t at the threshold.
    jump_time = _JUMP_FOLDS / (r * max(1 - 1 / a, _CLOSEST_JUMP)) if a >= 1 else 0.0
    memory = math.inf
    powers: tuple[float, ...] = ()
    if shallow := tail_speed(p, model):
        speed, pulled_rate, decay_length = shallow, None, 1 / start_decay_rate(p)
        run_length = transient + _GENERATIONS_WITH_TAIL / r
    elif p.epsilon > 0:
        memory = memory_time(r, a, _EXTRA_DEPTH - math.log(p.epsilon))
        transient += 2 * memory
        # A start too narrow to shed the cutoff's density can only make a pulse, which has no interior to settle.
        pulse = model == "rce" and equation.clears(p.epsilon) and 2 * r * start_extent(p, p.epsilon) < p.epsilon * p.u
        run_length = _MARGIN * transient if pulse else 2 * transient + _GENERATIONS_WITH_CUTOFF / r + jump_time
    else:
        slowness = max(1, _NEAR_THRESHOLD / max(1 - a, _CLOSEST_PULLED)) if a < 1 else 1
        run_length = transient + jump_time + _GENERATIONS_PULLED / r * slowness
        if 0 < a < 1:
            # Until what rides on the light cone has died away, at the rate (1/τ − r)/2, the edge is held to u.
            transient = max(transient, min(2 * _CONE_FOLDS * a / (r * (1 - a)), run_length / 2))
        # The next terms after the logarithm (Ebert and van Saarloos 2000).
        powers = (-0.5, -1.0) if a < 1 else ()
    lead = _tail_time(p, model)
    length = rounded(run_length + _MARGIN * lead)
    return Scales(speed, decay_length, 1 / r, healing_rate, memory, transient + lead, length, pulled_rate, powers)


def _tail_time(p: Parameters, model: str) -> float:
    """How much longer a run must be, for the start's tail not to show in the stretch that is fitted."""
    if p.start == "block" or p.epsilon >= start_height(p):
        return 0.0
    equation, r = Continuum.of(p), p.r
    a = equation.a if model == "rce" else 0.0
    depth = -math.log(p.epsilon or DENSITY_FLOOR)
    if a < 1 and p.epsilon == 0:
        # The leading edge spreads with the diffusivity σ″(λ₀)/2, which vanishes at the threshold.
        spreading = equation.diffusivity * (1 - a) ** 3 / (1 + a) ** 4
        if p.start == "gaussian":
            # The tail leads until the edge has spread well beyond its width, or it has grown up.
            outgrown = _BEYOND_GAUSSIAN * gaussian_width(p) ** 2 / spreading
            return min(outgrown, _GAUSSIAN_REGROWTHS * depth / (r * max(1 - a, _CLOSEST_GAUSSIAN)))
        # Until then a tail cannot be told from exp(−λ₀x), whose front lags by only (1/2λ₀) ln t. That shifts the
        # speed by some 1/2rt, so a long enough run need not wait.
        mismatch = start_decay_rate(p) - math.sqrt(r / equation.diffusivity) * (1 + a) / (1 - a)
        return 1 / max(spreading * mismatch**2 / _BEYOND_EXPONENTIAL, r / _GENERATIONS_BEYOND_LAG)
    if tail_speed(p, model):
        return 0.0
    # The front gains on the tail's far end until that has grown up. On the light cone it grows at the rate
    # (r − 1/τ)/2; where that vanishes, the front's speed exceeds u by the fraction (depth/rt)²/2.
    time = depth / (r * max((1 - 1 / a) / 2, _CLOSEST_CONE)) if a >= 1 else depth / r
    if p.epsilon > 0:
        # The part below the cutoff lies in the front's way. It takes mass off the bulk's gain, and it lowers the
        # cutoff that a pulled front feels, until the front has passed all that would shift the speed.
        ballistic = model == "rce" and equation.clears(p.epsilon)
        shift = p.epsilon + (0 if ballistic else min(1, math.pi**2 / depth**3))
        speed = (cutoff_speed if model == "rce" else fkpp_cutoff_speed)(equation, p.epsilon)
        slope = math.sqrt(2 * depth) / gaussian_width(p) if p.start == "gaussian" else start_decay_rate(p)
        time += max(0, math.log(shift / _NEGLIGIBLE_SHIFT)) / (slope * speed)
    return time / FIT_START
