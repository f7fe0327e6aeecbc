"""Long stretches of pure Python, such as exports, in a process of their own.

In a thread they would hold the interpreter's lock against every tab.
"""

import contextlib
import gc
import multiprocessing
import os
import queue
import signal
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from rcefront_core import RcefrontError

_IDLE_SECONDS = 120


@dataclass
class Call:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    # Gets the result, or the exception, from another thread.
    on_done: Callable[[Any], None]
    active: bool = True

    def cancel(self) -> None:
        self.active = False


def _serve(connection: Connection, niceness: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with contextlib.suppress(AttributeError, OSError):
        os.nice(niceness)
    with contextlib.suppress(EOFError, BrokenPipeError):
        # A table is millions of small objects, which the collector would otherwise go over again and again.
        gc.set_threshold(200_000)
        while True:
            connection.send(_outcome(*connection.recv()))


def _outcome(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    try:
        return function(*arguments)
    except RcefrontError as error:
        return error.with_traceback(None)
    except Exception:
        return RuntimeError(traceback.format_exc())


class Offload:
    """One call at a time. The process starts when it is needed, and ends when it is idle, stuck or not wanted."""

    def __init__(self, name: str, longest_seconds: float, niceness: int) -> None:
        self._name, self._longest, self._niceness = name, longest_seconds, niceness
        self._calls: queue.SimpleQueue[Call] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._running = False

    def submit(self, call: Call) -> Call:
        with self._lock:
            self._calls.put(call)
            if not self._running:
                threading.Thread(target=self._supervise, name=f"rcefront-{self._name}", daemon=True).start()
                self._running = True
        return call

    def _supervise(self) -> None:
        while True:
            try:
                self._use_a_process()
            except Exception as error:
                # As when memory is too short to start one. Should this thread end, no later call would be answered.
                with contextlib.suppress(queue.Empty):
                    self._calls.get_nowait().on_done(error)
            with self._lock:
                if self._calls.empty():
                    self._running = False
                    return

    def _use_a_process(self) -> None:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs, self._niceness), daemon=True)
        with ours, contextlib.suppress(queue.Empty):
            with theirs:
                process.start()
            while self._carry_out(self._calls.get(timeout=_IDLE_SECONDS), ours):
                pass
        process.kill()
        process.join()

    def _carry_out(self, call: Call, connection: Any) -> bool:
        """Whether the process can be used again."""
        if not call.active:
            return True
        failure: Exception = RcefrontError(f"That took longer than the {self._longest:.0f} s allowed, and was stopped.")
        try:
            connection.send((call.function, call.arguments))
            for _ in range(int(10 * self._longest)):
                if connection.poll(0.1):
                    call.on_done(connection.recv())
                    return True
                if not call.active:
                    return False
        except Exception as error:
            failure = error
        call.on_done(failure)
        return False


# Two, so that nobody's upload waits behind an animation.
EXPORTS = Offload("exports", 180, niceness=4)
READERS = Offload("readers", 60, niceness=0)
