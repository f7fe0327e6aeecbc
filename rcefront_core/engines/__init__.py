"""Simulation. All Numba lives here."""

from collections.abc import Callable

from ..model.parameters import Parameters
from .base import DEFAULT_MEMORY, LineEngine
from .continuum.fkpp import FkppEngine
from .continuum.rce import RceEngine
from .draws import new_stream
from .gillespie import gillespie
from .landscape.base import MapEngine
from .landscape.fkpp import MapFkppEngine
from .landscape.rce import MapRceEngine
from .landscape.walkers import MapWalkerEngine
from .particles.methods import walker_engine

LINE_ENGINES: dict[str, Callable[[Parameters, float, float], LineEngine]] = {
    "particles": walker_engine,
    "rce": RceEngine,
    "fkpp": FkppEngine,
}
MAP_ENGINES: dict[str, type[MapEngine]] = {
    "particles": MapWalkerEngine,
    "rce": MapRceEngine,
    "fkpp": MapFkppEngine,
}


def compile_kernels() -> None:
    """Compiles every engine of the line now, or loads it from the cache."""
    for engine in LINE_ENGINES.values():
        for parameters in (Parameters(method="plain"), Parameters(growth="allee", method="hybrid")):
            engine(parameters, 1.0, DEFAULT_MEMORY).at(0.0).snapshot()
    gillespie(1, 1, 1.0, new_stream(0))
