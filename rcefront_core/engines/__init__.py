"""Simulation. All Numba lives here."""

from collections.abc import Callable

from ..model.parameters import Parameters
from .base import DEFAULT_MEMORY, Engine
from .continuum.fkpp import FkppEngine
from .continuum.rce import RceEngine
from .draws import new_stream
from .gillespie import gillespie
from .particles.engine import ParticleEngine

ENGINES: dict[str, Callable[[Parameters, float, float], Engine]] = {
    "particles": ParticleEngine,
    "rce": RceEngine,
    "fkpp": FkppEngine,
}


def compile_kernels() -> None:
    """Compiles every engine now, or loads it from the cache."""
    for engine in ENGINES.values():
        engine(Parameters(), 1.0, DEFAULT_MEMORY).observe()
    gillespie(1, 1, 1.0, new_stream(0))
