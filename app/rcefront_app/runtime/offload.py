"""Long stretches of pure Python, such as exports, in a process of their own.

In a thread they would hold the interpreter's lock against every tab.
"""

import contextlib
import gc
import os
import queue
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import dataclass
from typing import Any

import loky

from rcefront_core import RcefrontError

_IDLE_SECONDS = 120


@dataclass
class Call:
    """A function to be run in a helper process, with its arguments."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    # Gets the result, or the exception, from another thread.
    on_done: Callable[[Any], None]
    active: bool = True

    def cancel(self) -> None:
        self.active = False


def _prepare_process(niceness: int, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with contextlib.suppress(AttributeError, OSError):
        os.nice(niceness)
    # A table is millions of small objects, which the collector would otherwise go over again and again.
    gc.set_threshold(200_000)
    threading.Thread(target=_exit_with_parent, args=(parent,), daemon=True).start()


def _exit_with_parent(parent: int) -> None:
    """Ends this process if the server is killed, which a loky worker would not notice."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


class Offload:
    """Runs one call at a time in a loky process, which starts when needed and ends when idle, stuck or not wanted."""

    def __init__(self, name: str, longest_seconds: float, niceness: int) -> None:
        self._name, self._longest, self._niceness = name, longest_seconds, niceness
        self._calls: queue.SimpleQueue[Call] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._running = self._closed = False
        self._supervisor: threading.Thread | None = None

    def close(self) -> None:
        """Abandons all calls. Python would otherwise wait for the running one before it exits."""
        self._closed = True
        if self._running and self._supervisor:
            # An empty call wakes the thread if it is idle.
            self._calls.put(Call(int, (), lambda _: None))
            self._supervisor.join(timeout=5)

    def submit(self, call: Call) -> Call:
        with self._lock:
            self._calls.put(call)
            if not self._running:
                self._supervisor = threading.Thread(target=self._supervise, name=f"rcefront-{self._name}", daemon=True)
                self._supervisor.start()
                self._running = True
        return call

    def _supervise(self) -> None:
        while True:
            try:
                self._use_a_process()
            except Exception as error:
                # Should this thread end, no later call would be answered.
                with contextlib.suppress(queue.Empty):
                    self._calls.get_nowait().on_done(error)
            with self._lock:
                if self._calls.empty():
                    self._running = False
                    return

    def _use_a_process(self) -> None:
        executor = loky.ProcessPoolExecutor(1, initializer=_prepare_process, initargs=(self._niceness, os.getpid()))
        try:
            with contextlib.suppress(queue.Empty):
                while self._carry_out(self._calls.get(timeout=_IDLE_SECONDS), executor):
                    pass
        finally:
            executor.shutdown(kill_workers=True)

    def _carry_out(self, call: Call, executor: loky.ProcessPoolExecutor) -> bool:
        """Runs a call and reports its outcome. Returns whether the process can be used again."""
        if self._closed or not call.active:
            return not self._closed
        try:
            future, deadline = executor.submit(call.function, *call.arguments), time.monotonic() + self._longest
            while not wait([future], timeout=0.1).done:
                if self._closed or not call.active:
                    return False
                if time.monotonic() > deadline:
                    raise RcefrontError(f"That took longer than the {self._longest:.0f} s allowed, and was stopped.")
        except Exception as failure:
            # Also when memory is too short to start a process.
            call.on_done(failure)
            return False
        error = future.exception()
        call.on_done(future.result() if error is None else error)
        return not isinstance(error, loky.BrokenProcessPool)


# Two, so that nobody's upload waits behind an animation.
EXPORTS = Offload("exports", 180, niceness=4)
READERS = Offload("readers", 60, niceness=0)
