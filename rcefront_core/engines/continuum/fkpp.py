"""The FKPP equation, n_t = D n_xx + F.

Explicit differences with D·dt/dx² = 1/6, where their leading errors cancel, alternate with exact growth.
"""

import math

from ...common.arrays import Floats, Integers
from ...model.parameters import Parameters
from ..compiling import inlined, kernel, routine
from .engine import LONGEST_STEP, ContinuumEngine
from .growth import GrowthStep, deferred, grown, looked_up
from .window import BACK, TIP, close_step, has_room


@inlined
def _updated(before: float, here: float, after: float, growth: GrowthStep) -> float:
    return grown(growth, here + (before + after - 2 * here) * (1 / 6))


@routine
def diffuse_and_grow(old: Floats, new: Floats, growth: GrowthStep) -> None:
    """n ← n + (n₋ − 2n + n₊)/6, then growth, where n± are the neighbours. The back of the window is a mirror."""
    new[0] = _updated(old[0], old[0], old[1], growth)
    waiting = int(deferred(growth, new[0]))
    for i in range(new.size - 1):
        new[i + 1] = density = _updated(old[i], old[i + 1], old[i + 2], growth)
        waiting += int(deferred(growth, density))
    i = 0
    while waiting:
        if deferred(growth, new[i]):
            new[i] = looked_up(growth, -new[i])
            waiting -= 1
        i += 1


@kernel
def take_steps(
    fields: Floats,
    bounds: Integers,
    last_step: int,
    last_work: int,
    growth: GrowthStep,
    floor: float,
    settled: float,
    tail_ratio: float,
) -> None:
    """Takes steps, each of two explicit ones to the scratch row and back, until the window needs room."""
    density, scratch = fields[0], fields[1]
    while has_room(bounds, density.size, last_step, last_work):
        back, tip = bounds[BACK], bounds[TIP]
        for old, new in ((density, scratch), (scratch, density)):
            old[tip] = tail_ratio * old[tip - 1]
            old[tip + 1] = tail_ratio * old[tip]
            diffuse_and_grow(old[back:], new[back : tip + 1], growth)
            tip += 1
        bounds[TIP] = tip
        close_step(bounds, density, density, floor, settled, tail_ratio, growth.cutoff)


class FkppEngine(ContinuumEngine):
    """n_t = D n_xx + F, by finite differences."""

    method = "finite differences"
    unknowns = 1

    def __init__(self, parameters: Parameters, t_end: float, memory_limit: float, width: float | None = None) -> None:
        super().__init__(parameters, t_end, memory_limit, "fkpp", width)
        self.grid_error = self._cutoff_grid_error() if self.cutoff else 1e-4 * parameters.step_scale**2

    def _cell_width(self) -> float:
        length = math.sqrt(self.equation.diffusivity / (self.steepest_rate or 1 / self.equation.tau))
        if self.continues_tail and not self.cutoff:
            return self._fitted_to_tail(0.25 * length, math.sqrt(3 * LONGEST_STEP) * length)
        # The kink at a cutoff costs the scheme two orders, and one high on the front falls between fewer cells.
        share = 0.1 * (0.01 / max(self.cutoff, 0.01)) ** 0.25 if self.cutoff else 0.25
        return self._fitted_to_start(share * length)

    def _time_step(self, width: float) -> float:
        return width**2 / (3 * self.equation.diffusivity)

    def _on_grid(self, width: float, t_end: float) -> "FkppEngine":
        return FkppEngine(self.parameters, t_end, math.inf, width)

    def _take_steps(self, last_step: int, last_work: int) -> None:
        take_steps(
            self.fields, self.bounds, last_step, last_work, self.growth, self.floor, self.settled, self.tail_ratio
        )
