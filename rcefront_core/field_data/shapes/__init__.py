"""The shapes that a table can have. Each turns its rows into times and positions for the one regression."""

from dataclasses import dataclass, replace

from ..choices import Choices
from ..tables.table import Table
from .base import Shape
from .density import Density
from .headings import with_numbers_as_names
from .patches import Patches
from .places import Places
from .positions import Positions
from .times_across import TimesAcross

# The first that recognizes a table reads it.
SHAPES = (Places(), Patches(), Density(), TimesAcross(), Positions())


@dataclass(frozen=True)
class Layout:
    """A table with its shape, and with every column's role settled."""

    table: Table
    shape: Shape
    choices: Choices


def laid_out(table: Table, choices: Choices) -> Layout:
    table = with_numbers_as_names(table, choices)
    shape = next(shape for shape in SHAPES if shape.recognizes(table, choices))
    return Layout(table, shape, replace(shape.completed(table, choices), sheet=table.sheet))
