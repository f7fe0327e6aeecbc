"""Observers: what is measured of a simulation. Each module here holds one, and is found by itself."""

import pkgutil
from importlib import import_module

from .base import Observable, Observer

__all__ = ["OBSERVERS", "Observable", "Observer"]

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

# By the key of their domain.
OBSERVERS = {
    key: sorted((each for each in Observer.__subclasses__() if each.domain == key), key=lambda each: each.rank)
    for key in ("line", "map")
}
