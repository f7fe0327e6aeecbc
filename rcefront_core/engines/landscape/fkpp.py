"""The FKPP equation on the plane, n_t = D ∇²n + F − r m n, with no flux into a wall.

Explicit steps along x and along y alternate. Near D·dt/dx² = 1/6 their leading errors cancel, in every direction.
"""

import numpy as np

from ...common.arrays import Floats, Singles
from ..compiling import kernel, routine
from ..continuum.growth import GrowthStep
from .equation import CHUNK, LandscapeEquation, react
from .herd import Bytes


@routine
def diffuse(old: Floats, passable: Bytes, start: int, stride: int, ratio: float, new: Floats) -> None:
    """Along the axis on which neighbours are `stride` apart, for the cells from `start` on."""
    before, here, after = old[start - stride :], old[start:], old[start + stride :]
    from_before, from_after = passable[start - stride :], passable[start + stride :]
    for i in range(new.size):
        gain = (before[i] - here[i] if from_before[i] else 0.0) + (after[i] - here[i] if from_after[i] else 0.0)
        new[i] = here[i] + ratio * gain


@kernel
def take_step(
    fields: Floats, passable: Bytes, columns: int, ratio: float, survival: Singles, growth: GrowthStep, scratch: Floats
) -> None:
    """The step along x runs one row ahead of the step along y."""
    density, halfway = fields[0], fields[1]
    end, ready = density.size - columns, columns
    for start in range(columns, end, CHUNK):
        stop = min(end, start + CHUNK)
        ahead = min(end, stop + columns + 1)
        diffuse(density, passable, ready, 1, ratio, halfway[ready:ahead])
        diffuse(halfway, passable, start, columns, ratio, density[start:stop])
        react(density[start:stop], survival[start:stop], growth, scratch)
        ready = ahead


class LandscapeFkpp(LandscapeEquation):
    """Its second field is scratch."""

    model, unknowns = "fkpp", 2

    def steps_in(self, duration: float) -> int:
        return max(1, round(6 * self.equation.diffusivity * duration / self.width**2))

    def step(self, duration: float) -> None:
        grid = self.fields.reshape(2, -1), self._passable.ravel().view(np.uint8), self.fields.shape[2]
        take_step(*grid, self.equation.diffusivity * duration / self.width**2, *self._reaction_over(duration))
