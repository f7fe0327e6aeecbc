"""What the engines and the theory need of a growth law."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ...common.arrays import Floats
from ..law import Law


@dataclass(frozen=True)
class GrowthLaw(Law, ABC):
    """Births b(n) and deaths d(n) per head, in units of the rate r, so that F = r n (b − d).

    The density n is a bin's count over Nₚ, the walker itself included. Births and deaths balance at n = 1.
    """

    @abstractmethod
    def births(self, n: Floats) -> Floats:
        """b(n) ≥ 0."""

    @abstractmethod
    def deaths(self, n: Floats) -> Floats:
        """d(n) ≥ 0."""
