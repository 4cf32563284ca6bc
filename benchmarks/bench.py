"""What the suites share: a throwaway server, the choices of one run, and the saved results."""

import json
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import psycopg

from benchmarks.city import City, load_city
from lmd_pg.admin.install import install
from lmd_pg.admin.server import EmbeddedServer
from tests.builders import line_plan, solve

Record = dict[str, Any]
Records = dict[str, dict[str, Record]]  # by instance, then by solver

LMD = "lmd"


class Results:
    """A JSON file for each suite. A new figure replaces the one for that instance and solver."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def read(self, suite: str) -> Records:
        path = self.folder / f"{suite}.json"
        return json.loads(path.read_text()) if path.exists() else {}

    def save(self, suite: str, instance: str, record: Record, solver: str = LMD) -> None:
        records = self.read(suite)
        records.setdefault(instance, {})[solver] = record
        draft = self.folder / f"{suite}.draft"
        draft.write_text(json.dumps(records))
        draft.replace(self.folder / f"{suite}.json")
        brief = ", ".join(
            f"{name} {value:.6g}" if isinstance(value, float) else f"{name} {value}"
            for name, value in record.items()
            if value is not None and not isinstance(value, list)
        )
        print(f"{suite}, {instance}, {solver}: {brief}", file=sys.stderr, flush=True)


@dataclass
class Bench:
    dsn: str
    data: Path
    results: Results
    city_name: str
    instances: list[str]  # parts of names; none is all
    solvers: list[str]
    seconds: float | None
    seed: int
    osrm_python: Path | None
    all_instances: bool = False
    orders: int | None = None

    def wants(self, *names: str) -> bool:
        parts = [part.lower() for part in self.instances]
        return not parts or any(part in name.lower() for part in parts for name in names)

    def limit(self, usual: float | None) -> float | None:
        return self.seconds or usual

    def connect(self) -> psycopg.Connection:
        return psycopg.connect(self.dsn, autocommit=True)

    @contextmanager
    def warm_connection(self) -> Iterator[psycopg.Connection]:
        """A connection whose backend has loaded the solver, as a peer has loaded its library."""
        with self.connect() as db:
            with db.transaction(force_rollback=True):
                solve(db, line_plan(db, "warm-up"), max_iterations=10)
            yield db

    @cached_property
    def db(self) -> psycopg.Connection:
        """The connection for all the work that is not measured."""
        return self.connect()

    @cached_property
    def city(self) -> City:
        return load_city(self.db, self.data / "osm" / f"{self.city_name}.osm.pbf")

    def settle(self) -> None:
        """Do now what autovacuum would do in the middle of a measurement."""
        self.db.execute("VACUUM ANALYZE")

    def clear(self) -> None:
        self.db.execute("TRUNCATE lmd.travel_costs; DELETE FROM lmd.plans")


@contextmanager
def throwaway_server() -> Iterator[str]:
    """The DSN of a new embedded server with lmd installed."""
    home = Path(tempfile.mkdtemp(prefix="lmd-bench-", dir="/tmp"))
    home.chmod(0o755)
    server = EmbeddedServer(home)
    try:
        server.start({"autovacuum": "off", "checkpoint_timeout": "1d"})
        install(server.dsn())
        yield server.dsn()
    finally:
        server.stop()
        shutil.rmtree(home)
