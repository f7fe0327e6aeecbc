"""Whether anything can get from the population to the target at all."""

from scipy import ndimage

from ...model.landscape.scenario import Scenario
from ...model.landscape.strokes import Stroke
from ...theory.plane import start_density
from ..workers import Job


def is_target_reachable(scenario: Scenario) -> Job[bool]:
    """Whether open bins join the population to the target, for a scenario that has all its strokes at t = 0.

    Walkers and the equations' fluxes pass through the sides of bins only, so a shared corner does not join two.
    """
    habitat = scenario.habitat
    populated = start_density(scenario.parameters, habitat) > 0
    for number, (_, change) in enumerate(scenario.edits):
        if isinstance(change, Stroke):
            covered = change.covered(habitat.shape)
            habitat = change.painted_on(habitat, covered)
            if change.tool == "population":
                populated |= covered & ~habitat.wall
            elif change.tool in ("wall", "erase"):
                populated &= ~covered
        if number % 50 == 49:
            yield number / len(scenario.edits)
    return bool(ndimage.binary_propagation(populated & ~habitat.wall, mask=~habitat.wall)[habitat.target].any())
