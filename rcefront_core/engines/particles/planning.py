"""The step, the method and the window that follow from the parameters."""

import math

from ...model.parameters import Parameters
from ...model.starts import START_BINS, START_HEIGHT
from ...theory.scales import front_scales
from ..compiled_laws import walk_number
from .state import Rules

_GROWTH_PER_STEP = 0.1
_GOLDEN = (math.sqrt(5) - 1) / 2
_LARGEST_PLAIN = 200
# Without growth the population stays at 5 Nₚ, so far more can be followed one by one.
_LARGEST_PLAIN_WITHOUT_GROWTH = 40_000
# Weighted walkers number between this and twice this in a full cell.
_WALKERS_PER_CELL = 32
# A bin is settled when its mean density is this close to the final one.
_SETTLED_WITHIN = 0.0025


def time_step(p: Parameters) -> float:
    """A step in which u·dt/R is far from every simple fraction.

    At a whole number, walkers that travel together meet the same bin edges at every step, as if they stood
    still, and the deficit in occupancy falls from 1.23 to 1.06 (r = 1, Nₚ = 20).
    """
    # The step shifts the occupancy by up to 0.06 walkers, which matters more the fewer there are.
    growth_limit = _GROWTH_PER_STEP / p.r * min(1, max(p.n_p, 2) / 10) if p.r else math.inf
    turn_limit = p.walk_time * min(1, max(p.n_p, 4) / 40)
    longest = min(p.walk_time, p.step_scale * min(turn_limit, growth_limit))
    reach = p.u * longest / p.bin_size
    if reach < 1 - _GOLDEN:
        reach = 1 / (math.ceil(1 / reach - _GOLDEN) + _GOLDEN)
    else:
        reach = max(math.floor(reach - part) + part for part in (_GOLDEN, 1 - _GOLDEN))
    return min(longest, reach * p.bin_size / p.u)


def plan(p: Parameters) -> Rules:
    """The kernels' constants for these parameters."""
    scales, step = front_scales(p, "particles"), time_step(p)
    largest_plain = _LARGEST_PLAIN if p.r else _LARGEST_PLAIN_WITHOUT_GROWTH
    weighted = p.method == "weighted" or (p.method == "auto" and p.n_p > largest_plain)
    # Weights must follow the leading edge even where it is narrower than a bin.
    cells_per_bin = 2 ** max(0, math.ceil(math.log2(2 * p.bin_size / scales.decay_length))) if weighted else 1
    # A ballistic edge slips when its few walkers are lost by chance, so it gets more of them.
    walkers_per_bin = cells_per_bin * _WALKERS_PER_CELL * (2 if scales.slip_length else 1)
    top_level = max(0, math.floor(math.log2(p.n_p / walkers_per_bin))) if weighted else 0
    cells_per_bin = cells_per_bin if top_level else 1
    per_bin = p.n_p / 2**top_level
    check_every = math.ceil(scales.growth_time / step - 1e-9)
    healing_time = p.window_scale * math.log(1 / _SETTLED_WITHIN) / scales.healing_rate
    decay_bins = scales.decay_length / p.bin_size
    residents = max(per_bin - 1, 0.1)
    return Rules(
        reach=p.u * step / p.bin_size,
        walk=walk_number(p.walk_law),
        random_walk_times=p.walk_law.is_random,
        walk_time=p.walk_time / step,
        walk_constants=p.walk_law.sampler_constants(),
        gaussian=p.velocity == "gaussian",
        n_p=p.n_p,
        growth=p.r * step,
        top_level=top_level,
        cells_per_bin=cells_per_bin,
        fewest=per_bin / cells_per_bin / 4,
        most=per_bin / cells_per_bin * 1.25,
        windowed=p.domain == "window",
        check_every=check_every,
        healing_checks=math.ceil(healing_time / (check_every * step)),
        probe_bins=math.ceil(50 / residents),
        kept_bins=math.ceil(p.window_scale * max(2 * decay_bins, 12, 400 / residents)),
        detailed=top_level > 0,
    )


def trail_length(p: Parameters, rules: Rules) -> int:
    """Checks after which a bin that a walker has reached counts as settled, however full it is."""
    return 2 * rules.healing_checks + math.ceil(p.window_scale * (20 + 2 * math.log(p.n_p)))


def expected_size(p: Parameters, t_end: float) -> tuple[float, float]:
    """Roughly the most walkers and the most cells that a run holds at once."""
    scales, rules = front_scales(p, "particles"), plan(p)
    per_bin = p.n_p / 2**rules.top_level
    bins = START_BINS + 2 * scales.speed * t_end / p.bin_size
    if rules.windowed and p.r > 0:
        fronts = rules.healing_checks + 2 + rules.top_level / 2
        bins = min(bins, 2 * rules.kept_bins + 2 * scales.speed * fronts * scales.growth_time / p.bin_size)
    walkers = per_bin * min(
        bins, START_BINS * START_HEIGHT * math.exp(min(p.r * t_end, 100)) + bins * (rules.top_level > 0)
    )
    walkers = max(walkers, START_BINS * per_bin * 2 ** min(4, rules.top_level))
    return walkers, 2 * (bins + 2 * rules.reach) * (rules.cells_per_bin + 1)
