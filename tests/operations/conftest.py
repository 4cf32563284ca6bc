import subprocess
import sys
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import make_conninfo


@pytest.fixture
def start_worker(dsn):
    """Starts `lmd worker` as a process, with its log piped. Those still running are killed."""
    started = []

    def start(*flags, **connection):
        command = ["worker", "--dsn", make_conninfo(dsn, **connection), *flags]
        worker = subprocess.Popen(
            [sys.executable, "-m", "lmd_pg", *command],
            cwd=Path(__file__).parents[2],
            stderr=subprocess.PIPE,
            text=True,
        )
        started.append(worker)
        return worker

    yield start
    for worker in started:
        worker.kill()
        worker.wait()
        worker.stderr.close()


@pytest.fixture
def new_role(db, dsn):
    """`new_role("ann", "IN ROLE lmd_planner")` connects as a role that is dropped afterwards."""
    connections = {}

    def create(name, options=""):
        db.execute(f"CREATE ROLE {name} LOGIN {options}")
        connections[name] = psycopg.connect(dsn, user=name, autocommit=True)
        return connections[name]

    yield create
    for name, connection in connections.items():
        connection.close()
        db.execute(f"DROP OWNED BY {name} CASCADE; DROP ROLE {name}")
