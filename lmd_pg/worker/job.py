"""One queued solve, from the moment a worker has it to its row in `lmd.solves`."""

import logging
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import psycopg

from lmd_pg import pipeline
from lmd_pg.adapters.connections import TRANSACTION_TIMEOUT, explained, own_transaction
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.core.errors import ALREADY_RUNNING, INTERNAL_ERROR, LmdError
from lmd_pg.worker.connections import KEEPALIVES

MOST_ATTEMPTS = 3
LONGEST_WAIT = "2s"
# Lost races with other transactions, which the next attempt need not lose again.
_RACES = (
    psycopg.errors.DeadlockDetected,
    psycopg.errors.SerializationFailure,
    psycopg.errors.UniqueViolation,
    psycopg.errors.ForeignKeyViolation,
)
_JOBS_PLAN = "FROM lmd.plans WHERE id = %s AND lmd_internal.may_change(id)"

log = logging.getLogger(__name__)


class Job(NamedTuple):
    id: int
    plan_id: int
    attempts: int  # earlier ones, each of which lost its worker or its connection
    should_stop: Callable[[], bool]
    reconnect: Callable[[], psycopg.Connection[Any]]


class _Stopped(Exception):
    """The worker is shutting down."""


class _StoppableDatabase(PsycopgDatabase):
    def __init__(self, connection: psycopg.Connection[Any], job: Job) -> None:
        super().__init__(connection)
        self._job = job

    def check_cancelled(self) -> None:
        if self._job.should_stop():
            raise _Stopped
        super().check_cancelled()


def run_job(connection: psycopg.Connection[Any], job: Job, threads: int | None) -> None:
    """Solve, record why not, or put the job back. What it raises asks for another attempt."""
    started = time.monotonic()
    if job.attempts >= MOST_ATTEMPTS:
        lost = LmdError(
            f"the worker or its connection died in each of {MOST_ATTEMPTS} attempts",
            hint="See the workers' logs and their memory, then call lmd.request_solve again.",
            sqlstate=INTERNAL_ERROR,
        )
        return _record_failure(connection, job, lost, started)
    try:
        if _execute(connection, "SELECT lmd_internal.start_job(%s)", [job.id]) == [(True,)]:
            _solve(connection, job, threads)
    except _Stopped:
        put_back(connection, job, seconds=0)
    except Exception as error:
        failure = explained(error)
        if failure.sqlstate == TRANSACTION_TIMEOUT:  # which ends the connection, every time
            with job.reconnect() as another:
                return _record_failure(another, job, failure, started)
        if connection.closed or (isinstance(error, _RACES) and job.attempts + 1 < MOST_ATTEMPTS):
            raise
        if failure.sqlstate == ALREADY_RUNNING:
            put_back(connection, job, seconds=1)
        else:
            _record_failure(connection, job, failure, started)


def put_back(connection: psycopg.Connection[Any], job: Job, seconds: float) -> None:
    query = "SELECT lmd_internal.put_back_job(%s, make_interval(secs => %s))"
    _execute(connection, query, [job.id, seconds])


def _execute(connection: psycopg.Connection[Any], query: str, params: list[Any]) -> list[Any]:
    with own_transaction(connection, KEEPALIVES):
        return connection.execute(query.encode(), params).fetchall()


def _solve(connection: psycopg.Connection[Any], job: Job, threads: int | None) -> None:
    started = time.monotonic()
    # A network's reload holds a solve up. Other plans need not wait for it.
    with own_transaction(connection, {**KEEPALIVES, "lock_timeout": LONGEST_WAIT}):
        # The sign of life that lmd_internal.recover_jobs looks for. It goes with the connection.
        connection.execute(
            "SELECT FROM lmd_queue.procrastinate_jobs WHERE id = %s FOR KEY SHARE", [job.id]
        )
        plan = connection.execute(f"SELECT name {_JOBS_PLAN}", [job.plan_id])
        if (found := plan.fetchone()) is None:
            log.warning("The plan with id %s is deleted, or closed to this role", job.plan_id)
            return
        summary = pipeline.solve(_StoppableDatabase(connection, job), found[0], threads=threads)
    log.info(
        "Solved %r in %.1f s: orders served %s, unserved %s, cost %.2f",
        found[0],
        time.monotonic() - started,
        summary["orders_served"],
        summary["orders_unserved"],
        summary["total_cost"],
    )


def _record_failure(
    connection: psycopg.Connection[Any], job: Job, error: LmdError, started: float
) -> None:
    cause = "\n".join(filter(None, [error.message, error.detail]))
    recorded = _execute(
        connection,
        "INSERT INTO lmd.solves (plan, status, error, error_hint, error_code, started_at)"
        " SELECT name, 'failed', %s, %s, %s, clock_timestamp() - make_interval(secs => %s)"
        f" {_JOBS_PLAN} RETURNING plan",
        [cause, error.hint, error.sqlstate, time.monotonic() - started, job.plan_id],
    )
    for (plan,) in recorded:
        log.warning("Could not solve %r: %s", plan, cause)
