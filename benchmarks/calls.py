"""One timed call of an lmd function in SQL."""

import re
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psycopg

from tests.builders import rows, solve
from tests.checker import Fault, Snapshot, check

PHASES = "read", "locate", "matrix", "search", "write"
BEST_COST = re.compile(r"best cost:? (\d[\d,]*\.?\d*)")


@dataclass(frozen=True)
class Call:
    summary: dict[str, Any]
    seconds: float  # as the client saw them
    peak_mb: float  # the backend's, since it started
    iterations: int
    trace: list[tuple[float, float]]  # seconds, and the best cost that a NOTICE then gave

    def figures(self) -> dict[str, Any]:
        totals = "orders_served", "orders_unserved", "routes_used", "total_cost"
        return {
            **{name: self.summary[name] for name in totals},
            **{phase: self.summary["seconds"][phase] for phase in PHASES},
            "seconds": self.seconds,
            "peak_mb": self.peak_mb,
            "iterations": self.iterations,
        }


def timed_solve(db: psycopg.Connection, plan: str, seconds: float | None, seed: int = 1) -> Call:
    """`seconds` of None leaves the time to lmd."""
    trace = []

    def on_notice(notice: psycopg.errors.Diagnostic) -> None:
        if found := BEST_COST.search(notice.message_primary or ""):
            trace.append((time.monotonic() - started, float(found[1].replace(",", ""))))

    limit = {} if seconds is None else {"time_limit": f"{seconds} s"}
    db.add_notice_handler(on_notice)
    started = time.monotonic()
    try:
        summary = solve(db, plan, seed=seed, **limit)
    finally:
        db.remove_notice_handler(on_notice)
    return _call(db, summary, time.monotonic() - started, trace)


def timed_call(db: psycopg.Connection, function: str, plan: str) -> Call:
    started = time.monotonic()
    [(summary,)] = db.execute(f"SELECT lmd.{function}(%s)", [plan])
    return _call(db, summary, time.monotonic() - started, [])


def _call(db: psycopg.Connection, summary: dict, seconds: float, trace: list) -> Call:
    [row] = rows(db, "SELECT iterations FROM lmd.solves WHERE id = %s", [summary["solve_id"]])
    return Call(summary, seconds, peak_mb(db), row["iterations"] or 0, trace)


def peak_mb(db: psycopg.Connection) -> float:
    status = Path(f"/proc/{db.info.backend_pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024


def checker_verdict(db: psycopg.Connection, plan: str, before: Snapshot, **options: Any) -> str:
    try:
        check(db, plan, before, **options)
    except Fault as fault:
        return f"FAULT: {fault}"
    return "confirmed"
