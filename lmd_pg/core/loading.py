"""Loading Numba without the garbage collector's help. Standard library only."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def for_the_life_of_the_process() -> Iterator[None]:
    """Keep the collector from examining what exists by the end of the block, then and afterwards.

    Numba makes so many objects that one full collection takes a tenth of a second.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if was_enabled:
            gc.enable()


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """At its usual pace, the collector takes a tenth of the time of compiling."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, 100, 100)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
