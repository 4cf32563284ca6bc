"""Waiting and timing that hold on a machine of any speed.

A test waits for a condition and never for a while. It bounds work by processor time, which other
programs do not stretch.
"""

import os
import time
from pathlib import Path

PATIENCE = 120  # seconds, which only a failing test uses up


def wait_for(condition, description="the condition"):
    """Returns the first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, f"still not true: {description}"
        time.sleep(0.05)
    return found


def processor_seconds(db):
    """What all threads of the connection's backend have used so far."""
    fields = Path(f"/proc/{db.info.backend_pid}/stat").read_text().rpartition(")")[2].split()
    user_ticks, system_ticks = map(int, fields[11:13])
    return (user_ticks + system_ticks) / os.sysconf("SC_CLK_TCK")
