"""Reaction fronts of persistent random walkers: particles, the Reactive Cattaneo Equation, and theory.

>>> from rcefront_core import Parameters, predict, simulate
>>> parameters = Parameters(r=0.5, n_p=20, seed=1)
>>> simulate(parameters).edge_speed, predict(parameters)["walker_speed"]  # doctest: +SKIP
"""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from .errors import NotApplicableError, ParameterError, RcefrontError, RunTooLargeError
from .parameters import Parameters

if TYPE_CHECKING:
    from .estimate import Estimate
    from .experiments.ensemble import Result, simulate
    from .experiments.sweeping import sweep
    from .observations import TableError
    from .observations.fronts import FrontFit, fit_fronts
    from .results import ResultFileError
    from .results.files import load
    from .theory.predictions import Prediction, predict

__version__ = version("rcefront")
__all__ = [
    "Estimate",
    "FrontFit",
    "NotApplicableError",
    "ParameterError",
    "Parameters",
    "Prediction",
    "RcefrontError",
    "Result",
    "ResultFileError",
    "RunTooLargeError",
    "TableError",
    "fit_fronts",
    "load",
    "predict",
    "simulate",
    "sweep",
]

# Imported on first use, so that `--help` and refusals of bad input do not wait for Numba and SciPy.
_HOMES = {
    "Estimate": "estimate",
    "FrontFit": "observations.fronts",
    "TableError": "observations",
    "fit_fronts": "observations.fronts",
    "Prediction": "theory.predictions",
    "Result": "experiments.ensemble",
    "ResultFileError": "results",
    "load": "results.files",
    "sweep": "experiments.sweeping",
    "predict": "theory.predictions",
    "simulate": "experiments.ensemble",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
