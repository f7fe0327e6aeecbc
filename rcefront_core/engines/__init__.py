"""Simulation. All Numba lives here."""

from collections.abc import Callable

from ..model.parameters import Parameters
from .base import DEFAULT_MEMORY, Engine
from .continuum.fkpp import FkppEngine
from .continuum.rce import RceEngine
from .draws import new_stream
from .gillespie import gillespie
from .landscape.base import LandscapeEngine
from .landscape.fkpp import LandscapeFkpp
from .landscape.rce import LandscapeRce
from .landscape.walkers import LandscapeWalkers
from .particles.methods import walker_engine

ENGINES: dict[str, Callable[[Parameters, float, float], Engine]] = {
    "particles": walker_engine,
    "rce": RceEngine,
    "fkpp": FkppEngine,
}
LANDSCAPE_ENGINES: dict[str, type[LandscapeEngine]] = {
    "particles": LandscapeWalkers,
    "rce": LandscapeRce,
    "fkpp": LandscapeFkpp,
}


def compile_kernels() -> None:
    """Compiles every engine of the line now, or loads it from the cache."""
    for engine in ENGINES.values():
        for parameters in (Parameters(method="plain"), Parameters(growth="allee", method="hybrid")):
            engine(parameters, 1.0, DEFAULT_MEMORY).at(0.0).snapshot()
    gillespie(1, 1, 1.0, new_stream(0))
