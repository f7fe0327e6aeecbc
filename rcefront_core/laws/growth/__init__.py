"""Laws of births and deaths."""

from ..law import laws_in
from .base import GrowthLaw

__all__ = ["GROWTH_LAWS", "GrowthLaw"]

GROWTH_LAWS = laws_in(__name__, GrowthLaw)  # type: ignore[type-abstract]
