"""The space–time picture."""

import numpy as np

from ...engines.base import Snapshot

ROWS, COLUMNS = 100, 200
# The density at level 255.
FULL_COLOUR = 1.2


class SpaceTime:
    """Coarse profiles, thinned as the run grows."""

    def __init__(self) -> None:
        self._profiles: list[Snapshot] = []

    def is_due(self, time: float) -> bool:
        return not self._profiles or time - self._profiles[-1].time > time / (1.5 * ROWS)

    def add(self, profile: Snapshot) -> None:
        self._profiles.append(profile)
        if len(self._profiles) > 3 * ROWS:
            times = [kept.time for kept in self._profiles]
            wanted = np.searchsorted(times, np.linspace(0, profile.time, 2 * ROWS))
            self._profiles = [self._profiles[i] for i in np.unique(wanted)]

    def levels(self, half_width: float, now: float, end: float, fading: bool) -> np.ndarray:
        """The picture's colour levels, in rows from t = 0 to `end` that are empty after `now`.

        A `fading` population, one that does not grow, is shown relative to each row's peak.
        """
        x, image = np.linspace(-half_width, half_width, COLUMNS), np.zeros((ROWS, COLUMNS))
        nearest = np.searchsorted([kept.time for kept in self._profiles], np.arange(0, now, end / ROWS)[:ROWS])
        for row, index in enumerate(nearest[nearest < len(self._profiles)]):
            profile = self._profiles[index]
            if profile.x.size:
                image[row] = np.interp(x, profile.x, profile.density, left=0, right=0)
        if fading:
            image /= np.maximum(image.max(axis=1, keepdims=True), 1e-30)
        return (np.minimum(image / FULL_COLOUR, 1) * 255).astype(np.uint8)
