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
def diffuse(before: Floats, from_before: Bytes, stride: int, ratio: float, new: Floats) -> None:
    """Along the axis on which neighbours are `stride` apart. The first two arrays begin that much before `new`."""
    here, after, from_after = before[stride:], before[2 * stride :], from_before[2 * stride :]
    for i in range(new.size):
        gain = (before[i] - here[i] if from_before[i] else 0.0) + (after[i] - here[i] if from_after[i] else 0.0)
        new[i] = here[i] + ratio * gain


@kernel
def take_step(
    density: Floats,
    halfway: Floats,
    passable: Bytes,
    columns: int,
    ratio: float,
    survival: Singles,
    growth: GrowthStep,
    scratch: Floats,
) -> None:
    """The step along x runs one row ahead of that along y. Its results, from cell `offset` on, are in `halfway`."""
    end, ready, offset = density.size - columns, columns, 0
    for start in range(columns, end, CHUNK):
        stop = min(end, start + CHUNK)
        ahead = min(end, stop + columns + 1)
        if stop + columns + 1 - offset > halfway.size:
            kept = halfway[start - columns - offset : ready - offset]
            for i in range(kept.size):
                halfway[i] = kept[i]
            offset = start - columns
        diffuse(density[ready - 1 :], passable[ready - 1 :], 1, ratio, halfway[ready - offset : ahead - offset])
        diffuse(halfway[start - columns - offset :], passable[start - columns :], columns, ratio, density[start:stop])
        react(density[start:stop], survival[start:stop], growth, scratch)
        ready = ahead


class LandscapeFkpp(LandscapeEquation):
    """Its one field is the density."""

    model, unknowns = "fkpp", 1

    def steps_in(self, duration: float) -> int:
        return max(1, round(6 * self.equation.diffusivity * duration / self.width**2))

    def step(self, duration: float) -> None:
        columns = self.fields.shape[2]
        # Short enough to stay in the cache.
        halfway = np.empty(12 * columns + 4 * CHUNK)
        grid = self.fields.ravel(), halfway, self._passable.ravel().view(np.uint8), columns
        take_step(*grid, self.equation.diffusivity * duration / self.width**2, *self._reaction_over(duration))
