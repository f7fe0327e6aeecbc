"""The one pool of background threads that all tabs share, in short slices."""

import heapq
import itertools
import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable
from functools import cache

from rcefront_core.experiments.workers import core_count

from .settings import settings

Slice = Callable[[], None]
_log = logging.getLogger(__name__)
_FASTEST_FRAME_IN_A_CLASS = 1 / 16
# What the server's one event loop can send while it still answers controls at once.
_FRAMES_PER_SECOND = 520
# Of those, the ones that carry more than the main plot, which cost several times as much.
_DETAILS_PER_SECOND = 50
# Up to this many watchers, every frame does.
_FEW_WATCHERS = 6
# The share of the cores that live runs may take; the event loop needs the rest.
_LIVE_SHARE = 0.5
# However busy the live runs are, background work gets a slice this often.
_LONGEST_STARVATION = 0.3


class Runner:
    """A pool of threads that runs work in short slices.

    Live slices run in the order in which they fall due. Background slices take turns when none is due.
    """

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._changed = threading.Condition()
        self._live: list[tuple[float, int, Slice]] = []
        self._background: deque[Slice] = deque()
        self._background_running, self._background_due = 0, 0.0
        # How long live slices have lately waited past their time.
        self._lateness = 0.0
        self._order = itertools.count()
        self._watchers: dict[int, float] = {}
        self._counted_at = 0.0
        for number in range(threads):
            # A thread that is no daemon would keep the server from stopping.
            threading.Thread(target=self._serve, name=f"rcefront-{number}", daemon=True).start()

    def submit(self, work: Slice, due: float) -> None:
        """Runs `work` from the monotonic time `due` on, earliest first."""
        with self._changed:
            heapq.heappush(self._live, (due, next(self._order), work))
            self._changed.notify()

    def submit_interactive(self, work: Slice, used: float) -> None:
        """For work that someone waits for. It queues with the live runs, behind a delay that grows with the CPU time
        that it just `used` and with the number of watchers.
        """
        self.submit(work, time.monotonic() + used * len(self._watchers) / (4 * self.threads))

    def submit_background(self, work: Slice) -> None:
        with self._changed:
            self._background.append(work)
            self._changed.notify()

    def fair_share(self, watcher: object) -> tuple[float, float]:
        """The seconds between frames, and the share of a core, that are due to each live run."""
        with self._changed:
            self._watchers[id(watcher)] = time.monotonic()
            count = self._watching()
        fastest = max(1 / settings().max_fps, _FASTEST_FRAME_IN_A_CLASS * (count > _FEW_WATCHERS))
        return max(fastest, count / _FRAMES_PER_SECOND), min(0.8, _LIVE_SHARE * self.threads / count)

    @property
    def detail_interval(self) -> float:
        """The seconds between a run's frames that carry more than the main plot; 0 if all may."""
        count = len(self._watchers)
        return count / _DETAILS_PER_SECOND if count > _FEW_WATCHERS else 0.0

    @property
    def slack(self) -> float:
        """The server's spare capacity, from 1 down to 0 as it falls behind.

        Runs then simulate less for each frame, and keep moving.
        """
        return max(0.0, 1 - self._lateness / 0.05)

    def _watching(self) -> int:
        if (now := time.monotonic()) > self._counted_at + 0.1:
            self._watchers = {key: seen for key, seen in self._watchers.items() if seen > now - 2}
            self._counted_at = now
        return len(self._watchers)

    def _next(self) -> tuple[Slice, bool]:
        with self._changed:
            while True:
                now = time.monotonic()
                wake = self._live[0][0] if self._live else math.inf
                starved = (
                    self._background
                    and not self._background_running
                    and now > self._background_due + _LONGEST_STARVATION
                )
                if wake <= now and not starved:
                    if wake > 0:
                        self._lateness += 0.05 * (min(now - wake, 1) - self._lateness)
                    return heapq.heappop(self._live)[2], False
                if self._background:
                    # While anyone watches a run, a thread stays free for it.
                    free = self._background_running < max(1, self.threads - bool(self._watching()))
                    if free and self._background_due <= now:
                        self._background_running += 1
                        return self._background.popleft(), True
                    wake = min(wake, self._background_due if free else now + 1)
                self._changed.wait(wake - now if wake < math.inf else None)

    def _serve(self) -> None:
        while True:
            self._run(*self._next())

    def _run(self, work: Slice, background: bool) -> None:
        started = time.thread_time()
        try:
            work()
        except Exception:
            _log.exception("A background slice failed")
        if background:
            with self._changed:
                self._background_running -= 1
                # With many watchers, background work pauses after each slice to leave a core to the event loop.
                rest = (time.thread_time() - started) * min(8, max(0, self._watching() / self.threads - 2) / 2)
                self._background_due = time.monotonic() + min(rest, 0.3)


@cache
def shared_runner() -> Runner:
    # Two at least, so that one slow slice does not hold up every tab.
    return Runner(max(2, core_count()))
