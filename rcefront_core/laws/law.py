"""What walk laws and growth laws have in common."""

import pkgutil
from importlib import import_module
from typing import Any, ClassVar, TypeVar

from ..common.fields import Field


class Law:
    """A frozen dataclass with one attribute for each of its `fields`, in their order."""

    # Its name in flags, links and files, and its name for people.
    key: ClassVar[str]
    label: ClassVar[str]
    # Its own parameters. They become flags, widgets, link keys and columns of result files.
    fields: ClassVar[dict[str, Field[Any]]] = {}
    # Laws are listed by rank, then by key. The first is the default.
    rank: ClassVar[int] = 100


Kind = TypeVar("Kind", bound=Law)


def laws_in(package: str, kind: type[Kind]) -> dict[str, type[Kind]]:
    """The laws that the modules of a package define, by key."""
    for module in pkgutil.iter_modules(import_module(package).__path__):
        import_module(f"{package}.{module.name}")
    return {law.key: law for law in sorted(kind.__subclasses__(), key=lambda law: (law.rank, law.key))}
