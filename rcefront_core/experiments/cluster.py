"""Running realizations on Dask distributed."""

import pickle
import time
from collections.abc import Callable, Generator, Iterable
from importlib import metadata
from itertools import islice
from typing import TYPE_CHECKING

from .. import __version__
from ..common.errors import RcefrontError, UnknownLawError, quoted
from ..measurement.domains import Domain
from ..measurement.realization import Realization
from ..model.parameters import Parameters
from .ensembles import measuring
from .workers import finish

if TYPE_CHECKING:
    from distributed import Client, Future

_CONNECT_SECONDS = 5
_LONGEST_WITHOUT_WORKERS = 60


class ClusterError(RcefrontError):
    """A scheduler that cannot be reached, or workers that cannot do the work."""


def _on_a_worker(run: bytes, model: str, version: str) -> Realization:
    """The run comes pickled, so that a user's law is looked up here and not already by the scheduler."""
    import distributed

    if version != __version__:
        raise ClusterError(_other_version(__version__, version))
    try:
        parameters, domain = pickle.loads(run)
    except UnknownLawError as error:
        raise ClusterError(
            f"A Dask worker lacks your definition of the growth law. {error} Put it into a file, and start each worker "
            "with: dask worker ADDRESS --preload FILE"
        ) from None
    worker = distributed.get_worker()
    task = worker.state.tasks.get(worker.get_current_task())

    def stop_if_cancelled(_: float) -> None:
        if task is not None and task.state == "cancelled":
            raise InterruptedError

    return finish(measuring(parameters, model, domain), stop_if_cancelled)


def connect(address: str) -> "Client":
    """A client of the scheduler at this address."""
    try:
        import distributed
    except ImportError:
        raise ClusterError("A scheduler needs Dask: install rcefront's dask extra, pip install '.[dask]'.") from None
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    # Each scheme's transport fails with errors of its own.
    except Exception:
        raise ClusterError(
            f"No Dask scheduler could be reached at {quoted(address, 80)}. Check that it runs, and that the address "
            "has the form tcp://HOST:PORT."
        ) from None


def finish_remotely(
    runs: Iterable[Parameters], model: str, domain: Domain, client: "Client", progress: Callable[[float], None]
) -> Generator[tuple[int, Realization]]:
    """Each run's number and realization as it ends.

    Dask repeats the runs of a worker that dies, and their seeds give the same results.
    """
    waiting, done = enumerate(runs), 0
    running: dict[Future, int] = {}
    checked: set[str] = set()
    threads, counted, staffed = 0, 0.0, time.monotonic()
    try:
        while True:
            if time.monotonic() - counted > 1:
                threads, counted = _thread_count(client, checked), time.monotonic()
                staffed = counted if threads else staffed
                if counted - staffed > _LONGEST_WITHOUT_WORKERS:
                    raise ClusterError("The Dask scheduler has no workers. Start some with: dask worker ADDRESS")
            for number, parameters in islice(waiting, max(0, 2 * threads + 2 - len(running))):
                task = _on_a_worker, pickle.dumps((parameters, domain)), model, __version__
                running[client.submit(*task, pure=False, priority=-number)] = number
            if not running:
                return
            for future in [future for future in running if future.done()]:
                yield running.pop(future), _result(future)
                done += 1
            progress(done)
            time.sleep(0.02)
    finally:
        for future in running:
            future.release()


def _thread_count(client: "Client", checked: set[str]) -> int:
    """The cluster's threads. It also checks the version of each worker that is not yet `checked`."""
    try:
        if client.status == "running":
            threads = client.nthreads(callback_timeout=30)
            _require_same_version(client, threads.keys() - checked)
            checked.update(threads)
            return sum(threads.values())
    except (OSError, RuntimeError):
        pass
    raise ClusterError("The connection to the Dask scheduler was lost.")


def _require_same_version(client: "Client", workers: set[str]) -> None:
    """Asked through the standard library, since another version may not even unpickle our tasks."""
    versions = client.run(metadata.version, "rcefront", workers=[*workers], on_error="return") if workers else {}
    for worker, version in versions.items():
        if isinstance(version, ImportError):
            raise ClusterError(f"The Dask worker at {worker} has no rcefront: install version {__version__} there.")
        if isinstance(version, str) and version != __version__:
            raise ClusterError(_other_version(version, __version__))


def _other_version(theirs: str, ours: str) -> str:
    return f"A Dask worker has rcefront {theirs}, and this is {ours}: install the same version on all."


def _result(future: "Future") -> Realization:
    from distributed import KilledWorker

    try:
        return future.result(timeout=_LONGEST_WITHOUT_WORKERS)
    except RcefrontError:
        raise
    except (KilledWorker, MemoryError) as error:
        raise ClusterError(
            "Dask workers died again and again on one run, most likely for lack of memory. Give each a larger "
            "--memory-limit or fewer --nthreads; their logs have the cause."
        ) from error
    except Exception as error:
        raise ClusterError(
            f"A run failed on a Dask worker ({type(error).__name__}: {quoted(error, 200)}). Its log has the details."
        ) from error
