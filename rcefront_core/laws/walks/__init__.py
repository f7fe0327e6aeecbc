"""Laws of the walk time s, for which a walker keeps its velocity."""

from ..law import laws_in
from .base import WalkLaw

WALK_LAWS = laws_in(__name__, WalkLaw)  # type: ignore[type-abstract]
