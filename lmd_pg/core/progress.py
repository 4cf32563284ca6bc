"""Time a solve's phases and tell whoever waits how far it is. Standard library only."""

import math
import re
import time
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from lmd_pg.core.database import Database

PHASES = ("read", "locate", "matrix", "search", "write")
SECONDS_BETWEEN_REPORTS = 2.0

_NOTICE = re.compile(r"lmd: (\w+), ([\d.]+) s(?: of ([\d.]+) s)?(?:, best cost (-?[\d.]+))?")


class Report(NamedTuple):
    """As a NOTICE: `lmd: search, 12.0 s of 30.0 s, best cost 1234.50`."""

    phase: str
    elapsed_s: float
    limit_s: float | None
    best_cost: float | None

    def __str__(self) -> str:
        limit = "" if self.limit_s is None else f" of {self.limit_s:.1f} s"
        cost = "" if self.best_cost is None else f", best cost {self.best_cost:.2f}"
        return f"lmd: {self.phase}, {self.elapsed_s:.1f} s{limit}{cost}"


def parse_notice(message: str) -> Report | None:
    """The report in a NOTICE, or None if it is about something else."""
    if not (match := _NOTICE.fullmatch(message)):
        return None
    limit, cost = (None if text is None else float(text) for text in match.group(3, 4))
    return Report(match[1], float(match[2]), limit, cost)


class Progress:
    """Silent for the first seconds, unless the solve is known to be long."""

    def __init__(self, db: "Database", started: float | None = None) -> None:
        self._db = db
        self.started = time.monotonic() if started is None else started
        self.limit_s: float | None = None
        self.is_long = False
        self._phase_starts = {PHASES[0]: self.started}
        self._last_report = self.started
        self._best_cost: float | None = None

    def elapsed_s(self) -> float:
        return time.monotonic() - self.started

    def leave_out(self, seconds: float) -> None:
        """Count the time just spent towards no phase and no limit."""
        self.started += seconds
        self._phase_starts = {phase: at + seconds for phase, at in self._phase_starts.items()}

    def enter(self, phase: str) -> None:
        self._db.check_cancelled()
        self._phase_starts[phase] = time.monotonic()
        if self.is_long or self.elapsed_s() >= SECONDS_BETWEEN_REPORTS:
            self._report()

    def heartbeat(self, best_cost: float) -> None:
        self._db.check_cancelled()
        self._best_cost = best_cost if math.isfinite(best_cost) else None
        if time.monotonic() - self._last_report >= SECONDS_BETWEEN_REPORTS:
            self._report()

    def seconds(self) -> dict[str, float]:
        """How long each phase has taken so far."""
        starts = self._phase_starts
        ends = [*starts.values(), time.monotonic()][1:]
        spent = {phase: end - starts[phase] for phase, end in zip(starts, ends, strict=True)}
        return {phase: round(spent.get(phase, 0.0), 3) for phase in PHASES}

    def _report(self) -> None:
        self._last_report = time.monotonic()
        phase = next(reversed(self._phase_starts))
        self._db.notice(str(Report(phase, self.elapsed_s(), self.limit_s, self._best_cost)))
