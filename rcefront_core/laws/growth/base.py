"""What the engines and the theory need of a growth law."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, TypeVar

import numpy as np

from ...common.arrays import Floats
from ..law import Law

Density = TypeVar("Density", float, Floats)
# Fine enough to find the extremes and the zeros of any table that is allowed.
_DENSITIES = np.linspace(0, 1, 4001)
# Net growth below this share of the rates is round-off.
_BALANCED = 1e-12


@dataclass(frozen=True)
class GrowthLaw(Law, ABC):
    """Births b(n) and deaths d(n) per head, in units of the rate r, so that F = r n (b − d).

    The density n is a bin's count over Nₚ, the walker itself included. Births and deaths balance at n = 1, and
    deaths prevail above it. A new law gives `births`, `deaths` and `formula`; all else is derived from them.
    """

    # F(n), in LaTeX.
    formula: ClassVar[str]

    @abstractmethod
    def births(self, n: Density) -> Density:
        """b(n) ≥ 0, of one density or of many."""

    @abstractmethod
    def deaths(self, n: Density) -> Density:
        """d(n) ≥ 0, of one density or of many."""

    def net(self, n: Density) -> Density:
        """b − d = F/(r n), the growth per head."""
        return self.births(n) - self.deaths(n)

    @cached_property
    def linear_rate(self) -> float:
        """F′(0)/r: how a thin leading edge grows. It is negative for a bistable law."""
        return float(self.net(0.0))

    @cached_property
    def healing_rate(self) -> float:
        """−F′(1)/r: how fast the density returns to 1."""
        return float(self.net(1 - 1e-7) - self.net(1.0)) * 1e7

    @cached_property
    def typical_rate(self) -> float:
        """The largest |b − d| below n = 1, which sets a front's width."""
        return float(np.abs(self.net(_DENSITIES)).max())

    @cached_property
    def steepest_rate(self) -> float:
        """The largest |F′|/r below n = 1, which a grid must resolve."""
        return float(np.abs(np.diff(_DENSITIES * self.net(_DENSITIES))).max() / _DENSITIES[1])

    @cached_property
    def crowding_rate(self) -> float:
        """The largest |b′ − d′| below n = 1: how much one more neighbour matters, compared with logistic growth."""
        return float(np.abs(np.diff(self.net(_DENSITIES))).max() / _DENSITIES[1])

    @cached_property
    def event_rate(self) -> float:
        """A bound on b and on d below n = 1, which a step of the walkers must resolve."""
        return float(max(self.births(_DENSITIES).max(), self.deaths(_DENSITIES).max()))

    @cached_property
    def balance_points(self) -> tuple[float, ...]:
        """The densities between 0 and 1 at which b − d changes its sign."""
        net = self.net(_DENSITIES)
        n, net = (each[np.abs(net) > _BALANCED * self.event_rate] for each in (_DENSITIES, net))
        before = np.flatnonzero(net[:-1] * net[1:] < 0)
        return tuple(float(n[i] + (n[i + 1] - n[i]) * net[i] / (net[i] - net[i + 1])) for i in before)

    @cached_property
    def threshold(self) -> float:
        """The density below which a population declines; 0 if there is none."""
        declines = self.balance_points and self.net(self.balance_points[0] / 2) < 0
        return self.balance_points[0] if declines else 0.0

    @property
    def has_second_stable_density(self) -> bool:
        """Whether a population can also rest between 0 and 1, so that fronts may come in stages."""
        return len(self.balance_points) > bool(self.threshold)

    @cached_property
    def is_fastest_when_rare(self) -> bool:
        """Whether company never raises births, and a lone walker never dies. Then every front is pulled."""
        return bool(self.births(_DENSITIES).max() <= self.births(0.0) and self.deaths(0.0) == 0)
