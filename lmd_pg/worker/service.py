"""The worker process: Procrastinate's loop, kept alive across lost connections."""

import asyncio
import contextlib
import logging
import signal
from functools import partial
from typing import Any

import procrastinate
import psycopg
from procrastinate.exceptions import ConnectorException
from psycopg import sql
from psycopg_pool import ConnectionPool

from lmd_pg.adapters.connections import CONNECTION_OPTIONS, open_connection, own_transaction
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.admin.compiling import compile_missing
from lmd_pg.admin.versions import require_current
from lmd_pg.core.errors import NOT_READY, LmdError
from lmd_pg.inputs.session import require_writable
from lmd_pg.worker.connections import QueuePool
from lmd_pg.worker.job import Job, put_back, run_job

POLL_SECONDS = 0.5
POLLS_UNTIL_LOST = 4  # in a row, in which no worker held a running job
RECONNECT_SECONDS = 2
SECONDS_TO_FINISH_ON_STOP = 3

log = logging.getLogger(__name__)


def work(dsn: str, *, threads: int | None = None, until_empty: bool = False) -> None:
    """Solve queued plans, one at a time, until SIGINT or SIGTERM."""
    with open_connection(dsn) as connection, own_transaction(connection):
        _require_planner(connection)
        require_current(connection)
        require_writable(PsycopgDatabase(connection), "a worker cannot solve")
        identity = f'database "{connection.info.dbname}" as role "{connection.info.user}"'
    compile_missing()
    log.info("Waiting for solves in %s", identity)
    asyncio.run(_Worker(dsn, threads, until_empty).run())


def _require_planner(connection: psycopg.Connection[Any]) -> None:
    lacks_rights = connection.execute(
        "SELECT FROM pg_class WHERE relnamespace = to_regnamespace('lmd_queue')"
        " AND relname = 'procrastinate_jobs' AND NOT has_table_privilege(oid, 'UPDATE')"
    )
    if lacks_rights.fetchall():
        role = sql.Identifier(connection.info.user).as_string()
        raise LmdError(
            f"role {role} may not solve plans",
            hint=f"Have an administrator run: GRANT lmd_planner TO {role};",
            sqlstate=NOT_READY,
        )


class _Worker:
    def __init__(self, dsn: str, threads: int | None, until_empty: bool) -> None:
        self._dsn = dsn
        self._threads = threads
        self._until_empty = until_empty
        self._stop = asyncio.Event()
        self._version_error: LmdError | None = None
        self._solving = ConnectionPool(
            dsn,
            min_size=1,
            open=False,
            kwargs={
                "autocommit": True,
                "fallback_application_name": "lmd worker",
                **CONNECTION_OPTIONS,
            },
            check=ConnectionPool.check_connection,
        )

    async def run(self) -> None:
        for stop_signal in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(stop_signal, self._stop.set)
        with self._solving:
            while not self._stop.is_set():
                try:
                    await self._serve()
                except (ConnectorException, psycopg.OperationalError) as error:
                    cause = str(error.__cause__ or error).strip()
                    log.warning("Lost the database, and will try again: %s", cause)
                await self._pause(RECONNECT_SECONDS)
        if self._version_error:
            raise self._version_error

    async def _serve(self) -> None:
        """Take jobs until told to stop, or until the connection fails."""
        # Fails at once while the server is away, where the pool would wait for half a minute.
        await (await psycopg.AsyncConnection.connect(self._dsn, connect_timeout=5)).close()
        async with self._app().open_async() as app:
            taking = asyncio.create_task(
                app.run_worker_async(
                    fetch_job_polling_interval=POLL_SECONDS,
                    shutdown_graceful_timeout=SECONDS_TO_FINISH_ON_STOP,
                    delete_jobs="always",
                    install_signal_handlers=False,
                    # Any role can send a notification, and one of them aborts a running job.
                    # And a pooler would hand the LISTEN on to other clients.
                    listen_notify=False,
                )
            )
            try:
                await self._watch_queue(app, taking)
            finally:
                taking.cancel()
                with contextlib.suppress(asyncio.CancelledError):
                    await taking

    def _app(self) -> procrastinate.App:
        app = procrastinate.App(
            connector=procrastinate.PsycopgConnector(
                conninfo=self._dsn,
                min_size=1,
                timeout=5,
                kwargs={"fallback_application_name": "lmd worker queue", **CONNECTION_OPTIONS},
                pool_factory=QueuePool,
            )
        )
        # run_job limits the attempts itself, so as to record the last.
        app.task(name="lmd.solve", pass_context=True, retry=True)(self._take)
        return app

    async def _watch_queue(self, app: procrastinate.App, taking: asyncio.Task[None]) -> None:
        """Recover dead workers' jobs, and notice when there is a reason to stop."""
        polls_unheld: dict[int, int] = {}
        while not (taking.done() or self._stop.is_set()):
            row = await app.connector.execute_query_one_async(
                "SELECT lmd_internal.recover_jobs(%(suspects)s::bigint[])",
                suspects=[job for job, polls in polls_unheld.items() if polls >= POLLS_UNTIL_LOST],
            )
            polls_unheld = {job: polls_unheld.get(job, 0) + 1 for job in row["recover_jobs"]}
            if self._version_error or (self._until_empty and await _is_empty(app)):
                self._stop.set()
            await self._pause(POLL_SECONDS)

    async def _pause(self, seconds: float) -> None:
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._stop.wait(), seconds)

    def _take(self, context: procrastinate.JobContext, **_: object) -> None:
        assert context.job.id is not None and context.job.lock is not None
        plan_id, reconnect = int(context.job.lock), partial(open_connection, self._dsn)
        job = Job(context.job.id, plan_id, context.job.attempts, context.should_abort, reconnect)
        with self._solving.connection() as connection:
            try:
                require_current(connection)
            except LmdError as error:
                self._version_error = error
                put_back(connection, job, seconds=1)
            else:
                run_job(connection, job, self._threads)


async def _is_empty(app: procrastinate.App) -> bool:
    row = await app.connector.execute_query_one_async("SELECT lmd_internal.has_jobs()")
    return not row["has_jobs"]
