"""Simulation. All Numba lives here."""

from collections.abc import Callable

from ..model.parameters import Parameters
from .base import DEFAULT_MEMORY, Engine
from .continuum.fkpp import FkppEngine
from .continuum.rce import RceEngine
from .draws import new_stream
from .gillespie import gillespie
from .particles.methods import walker_engine

ENGINES: dict[str, Callable[[Parameters, float, float], Engine]] = {
    "particles": walker_engine,
    "rce": RceEngine,
    "fkpp": FkppEngine,
}


def compile_kernels() -> None:
    """Compiles every engine now, or loads it from the cache."""
    for engine in ENGINES.values():
        for parameters in (Parameters(method="plain"), Parameters(growth="allee", method="hybrid")):
            engine(parameters, 1.0, DEFAULT_MEMORY).at(0.0).snapshot()
    gillespie(1, 1, 1.0, new_stream(0))
