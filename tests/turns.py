"""When pytest-xdist runs tests side by side, one marked `timed` gets the machine to itself."""

import fcntl
from pathlib import Path

import pytest


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_protocol(item):
    if not hasattr(item.config, "workerinput"):
        return (yield)
    shared = Path(item.config.option.basetemp).parent
    with open(shared / "running.lock", "w") as running:
        # Whoever waits holds the first lock, so that a stream of other tests cannot starve it.
        with open(shared / "next.lock", "w") as next_in_line:
            fcntl.flock(next_in_line, fcntl.LOCK_EX)
            is_timed = item.get_closest_marker("timed")
            fcntl.flock(running, fcntl.LOCK_EX if is_timed else fcntl.LOCK_SH)
        try:
            return (yield)
        finally:
            fcntl.flock(running, fcntl.LOCK_UN)  # closing would not free it from a forked child
