"""Laws of births and deaths."""

from ..law import laws_in
from .base import GrowthLaw

GROWTH_LAWS = laws_in(__name__, GrowthLaw)  # type: ignore[type-abstract]
