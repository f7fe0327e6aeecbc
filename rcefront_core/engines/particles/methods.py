"""Which engine simulates the walkers."""

from ...common.errors import ParameterError
from ...model.parameters import Parameters
from ...theory.scales import front_scales
from ...theory.starts import block_edge, start_height
from . import planning
from .base import WalkerEngine
from .engine import ParticleEngine
from .hybrid import planning as hybrid
from .hybrid.engine import HybridEngine
from .hybrid.stepping import work_of_step

# Without growth the population never exceeds its start, so this many can be followed one by one.
_MOST_WITHOUT_GROWTH = 200_000
# Weighted walkers are noisier than the population is, so they are used only where they save this factor.
_WEIGHTS_MUST_SAVE, _FEWEST_FOR_WEIGHTS = 10, 200
# The hybrid does not show the interior's scatter.
_HYBRID_MUST_SAVE = 2


def _work_per_time(p: Parameters, method: str) -> float:
    t_end = front_scales(p, "particles").run_length
    if method == "hybrid":
        step = hybrid.time_step(p)
        return work_of_step(*hybrid.expected_size(p, t_end, step)) / step
    walkers, cells = planning.expected_size(p, t_end, method == "weighted")
    return (walkers + cells / 8) / planning.time_step(p)


def chosen_method(p: Parameters) -> str:
    """The cheaper of plain walkers and, where it is accurate, the hybrid. The run's length plays no part."""
    if p.method != "auto":
        return p.method
    if p.r == 0:
        founders = 2 * block_edge(p) / p.bin_size * p.n_p * start_height(p)
        return "plain" if founders <= _MOST_WITHOUT_GROWTH else "hybrid"
    costs = {"plain": _work_per_time(p, "plain")}
    if hybrid.is_accurate(p):
        costs["hybrid"] = _HYBRID_MUST_SAVE * _work_per_time(p, "hybrid")
    if p.is_logistic and p.n_p > _FEWEST_FOR_WEIGHTS:
        costs["weighted"] = _WEIGHTS_MUST_SAVE * _work_per_time(p, "weighted")
    return min(costs, key=costs.__getitem__)


def walker_engine(parameters: Parameters, t_end: float, memory_limit: float) -> WalkerEngine:
    method = chosen_method(parameters)
    if method == "hybrid":
        return HybridEngine(parameters, t_end, memory_limit)
    if method == "weighted" and not parameters.is_logistic:
        raise ParameterError("Weighted walkers would give this growth law a wrong speed: use auto, plain or hybrid.")
    return ParticleEngine(parameters, t_end, memory_limit, method == "weighted")
