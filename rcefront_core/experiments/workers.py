"""Running jobs on the machine's cores.

A job is a generator that does a few milliseconds of work between yields and returns its result. Whoever
drives it decides how the cores are shared, and may drop it at any yield.
"""

import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import TypeVar

import loky

from ..common.fields import Range

Outcome = TypeVar("Outcome")
# Yields the fraction done.
Job = Generator[float, None, Outcome]
SLICE_SECONDS = 0.01
_WORKERS = Range(1, 1024, integer=True)


def core_count() -> int:
    """The cores that this process may use, which in a container can be far fewer than the machine has."""
    return loky.cpu_count()


def worker_count(workers: object) -> int:
    """The number given, or one for each core."""
    return core_count() if workers is None else _WORKERS.read("workers", workers)


def finish(job: Job[Outcome], each_slice: Callable[[float], None] = lambda _: None) -> Outcome:
    """Drives a job to its end in this thread; `each_slice` may raise to abandon it."""
    try:
        while True:
            each_slice(next(job))
    except StopIteration as end:
        return end.value


def finish_all(
    jobs: Iterable[Job[Outcome]], workers: int, progress: Callable[[float], None] = lambda _: None
) -> Generator[tuple[int, Outcome]]:
    """Each job's index and result as it ends. Closing the iterator, or Ctrl-C, stops the rest at once.

    `progress` gets the number of jobs done, fractions included, a few times a second.
    """
    abandoned = threading.Event()
    fractions: dict[int, float] = {}

    def work(index: int, job: Job[Outcome]) -> tuple[int, Outcome]:
        def each_slice(fraction: float) -> None:
            fractions[index] = fraction
            if abandoned.is_set():
                raise InterruptedError

        return index, finish(job, each_slice)

    waiting, done = enumerate(jobs), 0
    running: set[Future[tuple[int, Outcome]]] = set()
    with ThreadPoolExecutor(workers) as pool:
        try:
            while running := running | {pool.submit(work, *job) for job in islice(waiting, 2 * workers - len(running))}:
                ended, running = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
                for future in ended:
                    index, outcome = future.result()
                    fractions.pop(index, None)
                    done += 1
                    yield index, outcome
                progress(done + sum(fractions.copy().values()))
        finally:
            abandoned.set()
