"""How long the walkers run if no length is given."""

from functools import lru_cache

from ...model.parameters import Parameters
from ...theory.scales import front_scales
from ...theory.scales.base import rounded
from ...theory.scales.particles import shortest_run
from . import planning
from .hybrid import planning as hybrid
from .methods import chosen_method

# In walker-steps: some five seconds.
_AFFORDABLE_WORK = 1e9
# A Lévy run that is cut to this share of the limit on work must still last for this many generations.
_SHARE_OF_LIMIT, _FEWEST_GENERATIONS = 0.9, 40


def default_run_length(p: Parameters, most_work: float) -> float:
    """The scales' run length, cut where that is costly, down to what just settles the speed.

    Lévy walks with slow growth need so long a window that even this may take more than `most_work`. Such a run goes as
    far as it can, and is reported as not settled.

    The numerical settings play no part, so that a check of convergence runs for as long as what it checks.
    """
    if p.r == 0 or not p.is_logistic:
        return front_scales(p, "particles").run_length
    standard = p.replace(method="auto", domain="window", step_scale=1, window_scale=1, seed=0)
    return _affordable_length(standard, most_work)


@lru_cache(maxsize=1024)
def _affordable_length(p: Parameters, most_work: float) -> float:
    scales = front_scales(p, "particles")
    if chosen_method(p) == "hybrid":
        step = hybrid.time_step(p)
        work = hybrid.usual_work(p, scales.run_length, step)
    else:
        step, work = planning.time_step(p), planning.usual_work(p, scales.run_length)
    length = max(_AFFORDABLE_WORK / work * step, shortest_run(p, scales))
    allowed = _SHARE_OF_LIMIT * most_work / work * step
    if p.walk_law.is_heavy_tailed and allowed * p.r >= _FEWEST_GENERATIONS:
        length = min(length, allowed)
    return min(scales.run_length, rounded(length))
