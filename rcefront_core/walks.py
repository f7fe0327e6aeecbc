"""The laws of walk times, and their moments."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Walk:
    """Walk times s: equal to T, exponential with mean T, or Lévy with density ∝ s^−α above T."""

    kind: str
    time: float
    alpha: float

    def moment(self, order: int) -> float:
        """⟨s^order⟩, which may be infinite."""
        if self.kind == "fixed":
            factor = 1.0
        elif self.kind == "exponential":
            factor = math.factorial(order)
        else:
            factor = (self.alpha - 1) / (self.alpha - 1 - order) if self.alpha > order + 1 else math.inf
        return factor * self.time**order

    @property
    def relaxation_time(self) -> float | None:
        """τ = ⟨s²⟩/(2⟨s⟩), so that D = u²τ; None where ⟨s²⟩ diverges."""
        return self.moment(2) / (2 * self.moment(1)) if math.isfinite(self.moment(2)) else None

    @property
    def spreading_exponent(self) -> float:
        """γ in ⟨x²⟩ ∝ t^γ at late times, logarithms at α = 2 and 3 aside."""
        return min(2.0, max(1.0, 4 - self.alpha)) if self.kind == "levy" else 1.0
