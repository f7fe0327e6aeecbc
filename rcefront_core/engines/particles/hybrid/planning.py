"""The hybrid's step, its thresholds, its size, and where it is accurate."""

import math

from ....model.parameters import Parameters
from ....theory.scales import front_scales
from ....theory.starts import block_edge, start_height
from .closure import closure_deficit, half_step_table
from .field import Crowding
from .lattice import lattice_for

# A cell's share of the decay length, for pulled fronts and for others; and a step's of the time between events.
_CELLS, _EVENTS_PER_STEP = (0.2, 0.15), 0.1
# Without growth, a walk takes this many steps.
_STEPS_PER_WALK = 4
# The field takes over from this many individuals to a decay length, and gives way below the second share of that.
_DENSE, _SPARSE_SHARE = 240, 0.5
_FEWEST_DENSE = 12.0
# The individuals to a decay length at n = 1 from which the interior's noise can be left out. A pulled front feels only
# that of its tip, but a pushed one that of its whole width.
_ENOUGH_IF_PULLED, _ENOUGH_IF_PUSHED = 1500, 10_000
# A parent and a child that run together compete more than the closure knows: this much of r at the most.
_NEGLIGIBLE_KINSHIP = 0.004
# A bound on the lattice's relative error in the speed, at the default step, for pulled fronts and for pushed ones.
_GRID_ERRORS = 5e-4, 2e-3


def time_step(p: Parameters) -> float:
    """A whole fraction of the walk time, so that fixed walks end on the lattice."""
    scales = front_scales(p, "particles")
    if p.r:
        cell = _CELLS[not p.growth_law.is_fastest_when_rare]
        longest = min(cell * scales.decay_length / p.u, _EVENTS_PER_STEP / (p.r * p.growth_law.event_rate))
    else:
        longest = p.walk_time / _STEPS_PER_WALK
    if p.walk_law.is_random:
        longest = min(longest, p.walk_time / 2)
    return p.walk_time / math.ceil(p.walk_time / (longest * p.step_scale) - 1e-9)


def front_population(p: Parameters) -> float:
    """The individuals in a decay length of full bins."""
    deficit = closure_deficit(p.growth_law, p.n_p)
    return 0.0 if deficit is None else (p.n_p - deficit) * front_scales(p, "particles").decay_length / p.bin_size


def is_accurate(p: Parameters) -> bool:
    law = p.growth_law
    kinship = min(p.r * p.walk_time * law.event_rate, 1) / p.n_p
    enough = _ENOUGH_IF_PULLED if law.is_fastest_when_rare else _ENOUGH_IF_PUSHED
    return front_population(p) >= enough and kinship <= _NEGLIGIBLE_KINSHIP


def grid_error(p: Parameters) -> float:
    """Relative. A ballistic front moves at exactly u on the lattice too."""
    if front_scales(p, "particles").slip_length:
        return 0.0
    return _GRID_ERRORS[not p.growth_law.is_fastest_when_rare] * p.step_scale**2


def crowding_for(p: Parameters, step: float) -> Crowding:
    width = p.u * step
    patch = max(1, round(p.bin_size / width))
    dense = max(_DENSE * p.window_scale * width / front_scales(p, "particles").decay_length, _FEWEST_DENSE)
    table = half_step_table(p.growth_law, p.n_p, p.r * step / 2, start_height(p))
    return Crowding(table, patch, p.n_p * patch * width / p.bin_size, _SPARSE_SHARE * dense, dense)


def healing_length(p: Parameters) -> float:
    """Over which the deficit behind the front falls by a factor e."""
    scales = front_scales(p, "particles")
    return max(scales.healing_length or scales.speed / scales.healing_rate, p.bin_size)


def expected_size(p: Parameters, t_end: float, step: float) -> tuple[float, float, float]:
    """Roughly the most single walkers, cells and cells of cohorts that a run holds at once."""
    scales, lattice = front_scales(p, "particles"), lattice_for(p, step)
    length = scales.speed * t_end
    if p.r == 0:
        length = min(length, p.u * math.sqrt(2 * math.log(10 * p.n_p) * t_end * p.walk_time) * 3)
    elif p.domain == "window":
        length = min(length, 12 * healing_length(p) + scales.decay_length * math.log(max(front_population(p), 3)))
    cells = 2 * (max(length, block_edge(p)) + block_edge(p) * (p.domain == "whole")) / (p.u * step)
    return 4 * _DENSE, cells, cells * lattice.velocities.size * (1 + lattice.classes)
