"""A tab's sweep on the Dask scheduler that the server was given."""

import threading
from collections.abc import Callable
from contextlib import closing

from rcefront_core.experiments.sweep import outcomes
from rcefront_core.results.plan import Index, Plan


class RemoteBatch:
    """A sweep on a Dask cluster, with the interface of `Batch`. Its thread only waits for the cluster."""

    def __init__(
        self,
        scheduler: str,
        plan: Plan,
        pending: list[Index],
        on_result: Callable[..., None],
        on_end: Callable[..., None],
    ) -> None:
        self.done, self.active = 0.0, True
        numbers = {index: number for number, index in enumerate(pending)}

        def wait() -> None:
            results = outcomes(plan, pending, None, scheduler, self._progress)
            try:
                with closing(results):
                    for index, realization in results:
                        on_result(numbers[index], realization)
            except Exception as error:
                on_end(error)
            else:
                on_end(None)

        threading.Thread(target=wait, name="rcefront-remote", daemon=True).start()

    def cancel(self) -> None:
        self.active = False

    def _progress(self, done: float) -> None:
        self.done = done
        if not self.active:
            raise InterruptedError
