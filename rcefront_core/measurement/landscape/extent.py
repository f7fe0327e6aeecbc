"""How far a population has spread from its start."""

import numpy as np
from scipy import ndimage

from ...common.arrays import Floats, Mask
from ...engines.landscape.survey import survey
from ...laws.growth import GrowthLaw
from ...model.landscape.habitat import Habitat


def occupied_density(law: GrowthLaw) -> float:
    """0.1, which at Nₚ = 10 is one walker. Strays below an Allee threshold are doomed, so there it takes more."""
    # A hair less, so that round-off does not leave out a bin that holds exactly this.
    return max(0.1, min(1.5 * law.threshold, (1 + law.threshold) / 2)) * (1 - 1e-12)


class Extent:
    """Keeps each bin's distance from the start and the time of its first occupation. Lengths are in bins."""

    def __init__(self, start: Mask) -> None:
        self.arrival = np.full(start.shape, np.nan)
        self.density = np.zeros(start.shape)
        # The least density that any bin has had.
        self.lowest = self._time = 0.0
        self.start_from(start)

    def start_from(self, start: Mask) -> None:
        """Measures distances from these bins."""
        self.start = start
        self.distance: Floats = ndimage.distance_transform_edt(~start) if start.any() else np.zeros(start.shape)

    def look(self, density: Floats, wall: Mask, occupied: float, time: float) -> tuple[int, float]:
        """The bins of at least the `occupied` density, and the reach. Arrivals since the last look are interpolated."""
        found = survey(density, self.density, self.distance, wall, occupied, time, time - self._time, self.arrival)
        self.density, self._time, self.lowest = density, time, min(self.lowest, float(density.min()))
        return found

    def room(self, habitat: Habitat) -> float:
        """The reach of a population that has filled all that it is not walled off from."""
        regions = ndimage.label(~habitat.wall)[0]
        entered = np.unique(regions[~np.isnan(self.arrival) & ~habitat.wall])
        return float(self.distance[np.isin(regions, entered)].max(initial=0))
