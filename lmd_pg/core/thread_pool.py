"""Threads that work while the main thread listens for a cancel."""

import signal
import time
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

Item = TypeVar("Item")
Result = TypeVar("Result")

HEARTBEAT_S = 0.1


class ThreadPool:
    """Leaving its `with` block, for whatever reason, joins every thread."""

    def __init__(self, size: int, heartbeat: Callable[[float], None]) -> None:
        self.size = size
        self.best_cost = float("inf")  # for the heartbeat
        self.is_closing = np.zeros(1, bool)  # long tasks look here, and give up
        self._heartbeat = heartbeat
        self._next_beat = time.monotonic() + HEARTBEAT_S
        self._pool = ThreadPoolExecutor(size, "lmd")

    def __enter__(self) -> "ThreadPool":
        return self

    def __exit__(self, *exception: object) -> None:
        self.is_closing[0] = True
        self._pool.shutdown(cancel_futures=True)

    def map(self, task: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        # PostgreSQL's handlers must run on the main thread; new threads inherit this mask.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _HANDLED)
        try:
            futures = [self._pool.submit(task, item) for item in items]
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        while True:
            done, running = wait(futures, self._next_beat - time.monotonic(), FIRST_EXCEPTION)
            for future in done:
                future.result()
            if time.monotonic() >= self._next_beat:
                self._heartbeat(self.best_cost)
                self._next_beat = time.monotonic() + HEARTBEAT_S
            if not running:
                return [future.result() for future in futures]

    def do(self, task: Callable[[], Result]) -> Result:
        return self.map(lambda _: task(), [None])[0]


_HANDLED = [
    getattr(signal, f"SIG{name}")
    for name in ("HUP", "INT", "QUIT", "TERM", "ALRM", "USR1", "USR2", "URG", "CHLD")
]
