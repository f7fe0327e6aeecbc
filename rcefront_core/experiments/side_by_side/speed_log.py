"""What a run's speed cards read as time goes on, so that a curve ends on its card's number."""

import numpy as np

from ...common.arrays import Floats
from ...measurement.line_simulation import LineSimulation
from ...measurement.observers.speeds import speeds_by

# Each reading is taken this much later than the last.
_SPACING = 1.08


class SpeedLog:
    """The readings follow simulated time, so a run that was hurried to its end has the same curve as a watched one."""

    def __init__(self, first: float) -> None:
        self._due = first
        # Rows of time, bulk speed and edge speed.
        self.readings: Floats = np.zeros((0, 3))

    def update(self, run: LineSimulation) -> None:
        """Call it often: a long history is thinned, and no longer gives its early readings."""
        while self._due <= run.time:
            bulk, edge = speeds_by(run, self._due)
            if bulk and edge:
                self.readings = np.vstack([self.readings, [self._due, bulk.value, edge.value]])
            self._due *= _SPACING
