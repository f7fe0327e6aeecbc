"""The Reactive Cattaneo Equation, τ n_tt + (1 − τF′) n_t = D n_xx + F, with D = u²τ.

It is solved as n_t + j_x = F, τ j_t + j = −D n_x, in the variables n ± j/u. These move at exactly ±u,
half a cell in each half step, between two staggered grids; growth and the damping of j act between moves.
A single grid would hold two copies of this scheme that never meet, and show them as a checkerboard.
"""

import math

from ...common.arrays import Floats, Integers
from ...model.parameters import Parameters
from ...theory.fronts import wave_of
from ...theory.starts import block_edge, start_extent
from ...theory.tails import tail_speed, wake_density
from ..compiling import kernel, routine
from .engine import LONGEST_STEP, SETTLED_WITHIN, ContinuumEngine
from .growth import GrowthStep, deferred, grown, looked_up
from .window import BACK, TIP, close_step, has_room


@routine
def react(right: Floats, left: Floats, new_right: Floats, new_left: Floats, growth: GrowthStep, damping: float) -> None:
    """Growth of the density n and damping of the flux j, on `right` and `left` = n ± j/u."""
    waiting = 0
    for i in range(new_right.size):
        density, flux = grown(growth, (right[i] + left[i]) / 2), damping * (right[i] - left[i]) / 2
        new_right[i], new_left[i] = density + flux, density - flux
        waiting += int(deferred(growth, density))
    for i in range(new_right.size if waiting else 0):
        if deferred(growth, (new_right[i] + new_left[i]) / 2):
            density = (right[i] + left[i]) / 2
            gain = looked_up(growth, density) + density
            new_right[i] += gain
            new_left[i] += gain
            if (waiting := waiting - 1) == 0:
                break


@kernel
def take_steps(
    fields: Floats,
    bounds: Integers,
    last_step: int,
    last_work: int,
    growth: GrowthStep,
    damping: float,
    floor: float,
    settled: float,
    tail_ratio: float,
) -> None:
    """Takes steps, each from the cells' centres to their faces and back, until the window needs room."""
    right, left, face_right, face_left = fields[0], fields[1], fields[2], fields[3]
    while has_room(bounds, right.size, last_step, last_work):
        back, tip = bounds[BACK], bounds[TIP]
        for i in (tip, tip + 1):
            right[i], left[i] = tail_ratio * right[i - 1], tail_ratio * left[i - 1]
        # The back of the window is a mirror.
        react(left[back:], left[back:], face_right[back : back + 1], face_left[back:], growth, damping)
        react(right[back:], left[back + 1 :], face_right[back + 1 : tip + 2], face_left[back + 1 :], growth, damping)
        react(face_right[back:], face_left[back + 1 :], right[back : tip + 1], left[back:], growth, damping)
        right[tip + 1] = left[tip + 1] = 0.0
        bounds[TIP] = tip + 1
        close_step(bounds, right, left, floor, settled, tail_ratio, growth.cutoff)


class RceEngine(ContinuumEngine):
    """The RCE by the method of characteristics, which keeps every signal within the light cone."""

    method = "characteristics"
    unknowns = 2

    def __init__(self, parameters: Parameters, t_end: float, memory_limit: float, width: float | None = None) -> None:
        super().__init__(parameters, t_end, memory_limit, "rce", width)
        if not self.ballistic:
            self.grid_error = self._cutoff_grid_error()
        elif self.cutoff and parameters.start == "exponential":
            # The tail ahead of the jump shifts its reading within a cell: by up to half of one in half the run.
            self.grid_error = self.time_step / max(t_end, self.time_step)
        else:
            # The grid moves at exactly u, which leaves the window's rounding of the density to 1.
            self.grid_error = SETTLED_WITHIN

    @property
    def ballistic(self) -> bool:
        p = self.parameters
        jumps = (
            self.equation.clears(self.cutoff)
            if p.is_logistic or not p.r
            else any(wave_of(p, "rce", self.cutoff)[0].jumps())
        )
        return jumps and not tail_speed(p, "rce")

    def _cell_width(self) -> float:
        p, equation = self.parameters, self.equation
        if equation.r == 0:
            return self._fitted_to_start(0.1 * equation.u * equation.tau)
        width = min(0.07 * math.sqrt(self.steepest_rate * equation.tau), 0.04) * equation.u / self.steepest_rate
        if self.continues_tail and not self.cutoff:
            # A step beyond 4τ would reverse the flux instead of damping it.
            return self._fitted_to_tail(width, equation.u * min(LONGEST_STEP / equation.r, 4 * equation.tau))
        if not self.ballistic:
            # A cutoff high on the front falls between fewer cells.
            width *= (0.001 / max(self.cutoff, 0.001)) ** (1 / 6)
        if wake_density(p) < 3 * self.cutoff:
            # The start's own width decides between a pulse and a front, so it must not be smeared over a wider cell.
            width = min(width, start_extent(p, self.cutoff) / (1 if p.start == "block" else 4))
        return self._fitted_to_start(width)

    def _time_step(self, width: float) -> float:
        return width / self.equation.u

    def _on_grid(self, width: float, t_end: float) -> "RceEngine":
        return RceEngine(self.parameters, t_end, math.inf, width)

    def _light_cone(self, time: float) -> float:
        p = self.parameters
        return block_edge(p) + p.u * time if p.start == "block" else math.inf

    def _take_steps(self, last_step: int, last_work: int) -> None:
        # This damping, unlike exp(−dt/τ), gives the lattice exactly the diffusivity D.
        ratio = self.time_step / 2 / (2 * self.equation.tau)
        law = self.growth, (1 - ratio) / (1 + ratio)
        take_steps(self.fields, self.bounds, last_step, last_work, *law, self.floor, self.settled, self.tail_ratio)
