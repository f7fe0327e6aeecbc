"""Earlier states of a run, from which any time can be reached again quickly."""

import pickle
from bisect import bisect_right

from ...measurement.line_simulation import LineSimulation

_MOST = 32


class Checkpoints:
    """About evenly spaced over the run so far, and thinned to stay within `budget` bytes."""

    def __init__(self, budget: float, spacing: float) -> None:
        self._budget, self._spacing = budget, spacing
        self._times: list[float] = []
        self._states: list[bytes] = []

    @property
    def size(self) -> int:
        return sum(map(len, self._states))

    def offer(self, time: float, runs: dict[str, LineSimulation]) -> None:
        """Keeps the runs, which are all at `time`, if that is far enough beyond the last that were kept."""
        if time < (self._times[-1] if self._times else 0) + self._spacing:
            return
        self._times.append(time)
        self._states.append(pickle.dumps(runs, pickle.HIGHEST_PROTOCOL))
        while len(self._times) > _MOST or self.size > self._budget:
            self._times, self._states = self._times[1::2], self._states[1::2]
            self._spacing = max(2 * self._spacing, time / (len(self._times) + 1))

    def time_before(self, time: float) -> float:
        """Of the last checkpoint up to `time`; 0 if there is none."""
        place = bisect_right(self._times, time)
        return self._times[place - 1] if place else 0.0

    def runs_before(self, time: float) -> dict[str, LineSimulation]:
        place = bisect_right(self._times, time)
        return pickle.loads(self._states[place - 1]) if place else {}
