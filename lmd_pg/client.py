"""lmd from Python: connect, load rows, solve, read results. The command line is built on it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import psycopg

from lmd_pg.adapters.connections import explained, open_connection, own_transaction
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.admin.locate import resolve_dsn
from lmd_pg.admin.versions import require_current
from lmd_pg.core.errors import NOT_FOUND, NOT_READY, LmdError, unknown_row
from lmd_pg.core.tables import INPUT_TABLES
from lmd_pg.core.words import quoted
from lmd_pg.files import geocoding, importer
from lmd_pg.files.catalog import delete_plan, plan_exists, query, require_changeable, require_plan
from lmd_pg.files.fetch import fetch
from lmd_pg.files.import_log import BadRow, BadRowsError, ImportLog
from lmd_pg.files.loader import Loader, sheet_of_records
from lmd_pg.files.model import Account, File, Loaded, Mode, ReadOptions
from lmd_pg.files.request import Request
from lmd_pg.files.settings import apply_settings, plan_context
from lmd_pg.model.answers import (
    Candidate,
    ClosedStreet,
    Difference,
    Finding,
    Geocoded,
    Leg,
    Progress,
    Stop,
    Summary,
    Unserved,
    Violation,
    from_row,
    summary_of,
)

if TYPE_CHECKING:
    from lmd_pg.streets import ImportReport
    from lmd_pg.streets.address_lists import AddedAddresses

__all__ = [
    "Account",
    "BadRow",
    "BadRowsError",
    "Candidate",
    "Client",
    "ClosedStreet",
    "Difference",
    "Finding",
    "Geocoded",
    "Leg",
    "Loaded",
    "Progress",
    "ReadOptions",
    "Stop",
    "Summary",
    "Unserved",
    "Violation",
    "connect",
]

OnProgress = Callable[[Progress], None] | None


def connect(dsn: str | None = None) -> "Client":
    """Without a DSN: LMD_DSN, then libpq's variables, then the embedded server."""
    connection = open_connection(resolve_dsn(dsn))
    try:
        return Client(connection)
    except BaseException:
        connection.close()
        raise


class Client:
    """Each call is one transaction, or a savepoint within an open one."""

    def __init__(self, connection: psycopg.Connection[Any]) -> None:
        require_current(connection)
        self.connection = connection

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.connection.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Make several calls all or nothing. What the tables refuse is raised as LmdError."""
        with _as_lmd_errors(), self.connection.transaction():
            yield

    def import_network(
        self,
        name: str,
        path: File,
        *,
        driving_side: str | None = None,
        profile: str = "van",
        height: float | None = None,
        width: float | None = None,
        length: float | None = None,
        weight: float | None = None,
    ) -> "ImportReport":
        """As `lmd network import`. Sizes are in metres and tonnes."""
        from lmd_pg.streets import import_osm

        with self._call():
            return import_osm(
                self.connection,
                name,
                Path(path),
                driving_side=driving_side,
                profile=profile,
                height=height,
                width=width,
                length=length,
                weight=weight,
            )

    def add_addresses(self, network: str, path: File) -> "AddedAddresses":
        """As `lmd network addresses`."""
        from lmd_pg.streets.address_lists import add_address_list

        with self._call():
            return add_address_list(self.connection, network, Path(path))

    def geocode(self, network: str, address: str) -> list[Candidate]:
        """The places that an address may mean, best first."""
        statement = "SELECT * FROM lmd_internal.geocode($1, $2)"
        with self._call():
            return [Candidate(*row) for row in query(self.connection, statement, network, address)]

    def geocode_plan(
        self, plan: str, *, on_progress: geocoding.OnCount | None = None
    ) -> list[Geocoded]:
        """Give a position to each order and depot that has none, and one clear address."""
        with self._on(plan), geocoding.counting(self.connection, on_progress):
            return geocoding.geocode_plan(self.connection, plan)

    def plans(self) -> list[str]:
        with self._call():
            return [n for (n,) in query(self.connection, "SELECT name FROM lmd.plans ORDER BY id")]

    def create_plan(self, plan: str, /, *, replace: bool = False, **settings: Any) -> None:
        """`settings` are columns of `lmd.plans`. `replace` first deletes a plan of that name."""
        with self._call():
            if replace:
                delete_plan(self.connection, plan)
            elif plan_exists(self.connection, plan):
                hint = "Choose another name, or pass replace=True."
                raise LmdError(f"plan {quoted(plan)} already exists", hint=hint, sqlstate="23505")
            apply_settings(self.connection, plan, settings, ReadOptions(), ImportLog())

    def update_plan(self, plan: str, /, **settings: Any) -> None:
        with self._on(plan):
            apply_settings(self.connection, plan, settings, ReadOptions(), ImportLog())

    def delete_plan(self, plan: str) -> None:
        with self._on(plan):
            delete_plan(self.connection, plan)

    def copy_plan(self, plan: str, new_name: str, *, shift: timedelta | None = None) -> None:
        """Copy the settings and inputs, with every date and time moved by `shift`."""
        with self._on(plan):
            query(self.connection, "SELECT lmd.copy_plan($1, $2, $3)", plan, new_name, shift)

    def load(
        self, plan: str, /, *, replace: bool = False, **tables: Iterable[Mapping[str, Any]]
    ) -> Loaded:
        """Add rows, as in `orders=[{"name": "A", "geom": (lon, lat)}]`, or replace the tables."""
        with self._on(plan):
            _require_input_tables(tables)
            mode: Mode = "replace" if replace else "add"
            sheets = [(t, sheet_of_records(t, list(rows), mode)) for t, rows in tables.items()]
            context = plan_context(self.connection, plan, ReadOptions(), ImportLog())
            loader = Loader(self.connection, plan, context)
            return loader.store(loader.checked_batches(sheets))

    def import_files(
        self,
        plan: str,
        whole: File | None = None,
        /,
        *,
        replace: bool = False,
        depot: str | None = None,
        settings: Mapping[str, Any] | None = None,
        options: ReadOptions | None = None,
        depot_row: str | None = None,
        vans: int | None = None,
        capacity: float | Sequence[float] | None = None,
        shift: str | None = None,
        shift_breaks: str | Sequence[str] | None = None,
        update: bool = False,
        drop_missing: bool = False,
        like: str | None = None,
        skip_bad_rows: bool = False,
        **tables: File | Sequence[File],
    ) -> Loaded:
        """As `lmd import`, with `orders="orders.xlsx"`. Creates the plan if it is new.

        Each flag is the argument of its name, but that `--break` is `shift_breaks`.
        """
        request = Request(
            whole=whole,
            files={table: _several(files) for table, files in tables.items()},
            settings=settings or {},
            options=options or ReadOptions(),
            replace=replace,
            depot=depot,
            depot_row=depot_row,
            vans=vans,
            capacity=_several(capacity),
            shift=shift,
            shift_breaks=_several(shift_breaks),
            update=update,
            drop_missing=drop_missing,
            like=like,
            skip_bad_rows=skip_bad_rows,
        )
        with ExitStack() as undo:
            with self._call():
                _require_input_tables(tables)
                loaded = importer.import_files(self.connection, plan, request)
                for path in loaded.bad_row_files:  # the commit may still fail
                    undo.callback(path.unlink)
            undo.pop_all()
        return loaded

    def solve(
        self,
        plan: str,
        *,
        time_limit: float | timedelta | None = None,
        seed: int | None = None,
        max_iterations: int | None = None,
        threads: int | None = None,
        on_progress: OnProgress = None,
    ) -> Summary:
        """Solve on this machine and write the results. A plain `time_limit` is in seconds."""
        from lmd_pg.pipeline import solve

        with self._database(on_progress) as db:
            answer = solve(
                db,
                plan,
                time_limit=time_limit,
                seed=seed,
                max_iterations=max_iterations,
                threads=threads,
            )
        return summary_of(answer)

    def evaluate(self, plan: str) -> Summary:
        """Time and price the routes as they stand, and list the rules that they break."""
        from lmd_pg.pipeline import evaluate

        with self._database() as db:
            return summary_of(evaluate(db, plan))

    def insert_orders(self, plan: str) -> Summary:
        """Add the unrouted orders to the routes; the others keep their route and order."""
        from lmd_pg.pipeline import insert_orders

        with self._database() as db:
            return summary_of(insert_orders(db, plan))

    def move_order(
        self, plan: str, order_name: str, route_name: str, after: str | None = None
    ) -> Summary:
        """Put an order on a route, at its cheapest place or `after` another, and pin it there."""
        from lmd_pg.pipeline import move_order

        with self._database() as db:
            return summary_of(move_order(db, plan, order_name, route_name, after))

    def unpin_order(self, plan: str, order_name: str) -> bool:
        """Clear an `assignment_rule` of 1 or 2. Returns whether there was one."""
        order = "lmd.orders WHERE plan = $1 AND name = $2"
        unpin = "UPDATE lmd.orders SET assignment_rule = NULL WHERE plan = $1 AND name = $2 "
        unpin += "AND assignment_rule IN (1, 2) RETURNING id"
        with self._on(plan):
            require_changeable(self.connection, plan)
            if not query(self.connection, f"SELECT id FROM {order}", plan, order_name):
                raise unknown_row(plan, "order", order_name)
            return bool(query(self.connection, unpin, plan, order_name))

    def release_route(self, plan: str, route_name: str) -> int:
        """Exclude a route and free its orders. Returns their number."""
        with self._on(plan):
            [(freed,)] = query(
                self.connection, "SELECT lmd.release_route($1, $2)", plan, route_name
            )
        return int(freed)

    def close_street(
        self, plan: str, street_name: str, near: Any = None, radius: float | None = None
    ) -> ClosedStreet:
        """`near` is a pair of longitude and latitude, WKT or a shapely object; `radius` metres."""
        if isinstance(near, tuple | list):
            near = f"POINT({' '.join(map(str, near))})"
        statement = "SELECT lmd.close_street($1, $2, $3, $4::float8)"
        with self._on(plan):
            place = None if near is None else str(near)
            [(answer,)] = query(self.connection, statement, plan, street_name, place, radius)
        return from_row(ClosedStreet, answer)

    def compare_plans(self, plan: str, other: str) -> list[Difference]:
        """The orders whose route or arrival differs between two plans' results."""
        statement = "SELECT * FROM lmd.compare_plans($1, $2)"
        with self._on(plan):
            rows = query(self.connection, statement, plan, other, binary=True)
        return [Difference(*row) for row in rows]

    def validate(self, plan: str) -> list[Finding]:
        from lmd_pg.pipeline import validate

        with self._database() as db:
            return [from_row(Finding, row) for row in validate(db, plan)]

    def travel_matrix(self, plan: str) -> list[Leg]:
        from lmd_pg.pipeline import travel_matrix

        with self._database() as db:
            return [Leg(*row) for row in travel_matrix(db, plan)]

    def record_event(
        self,
        plan: str,
        route_name: str,
        event: str,
        *,
        order_name: str | None = None,
        depot_name: str | None = None,
        position: tuple[float, float] | None = None,
        happened_at: datetime | str | None = None,
    ) -> None:
        """Add a row to route_events. A time without an offset is local to the plan; None is now."""
        names = {"route_name": route_name, "order_name": order_name, "depot_name": depot_name}
        row = {**names, "event": event, "geom": position, "happened_at": happened_at}
        self.load(plan, route_events=[{k: v for k, v in row.items() if v is not None}])

    def request_solve(self, plan: str) -> None:
        """Queue a solve for `lmd worker`, and return at once."""
        with self._on(plan):
            query(self.connection, "SELECT lmd.request_solve($1::text)", plan)

    def rows(self, plan: str, table: str) -> list[dict[str, Any]]:
        """The plan's rows of a table or view, such as route_results. `geom` is a shapely object."""
        with self._on(plan):
            return fetch(self.connection, plan, table)[1]

    def stops(self, plan: str) -> list[Stop]:
        """Depot visits, served orders and breaks, route by route in driving order."""
        return [from_row(Stop, row) for row in self.rows(plan, "stops")]

    def unserved(self, plan: str) -> list[Unserved]:
        results = self.rows(plan, "order_results")
        return [from_row(Unserved, row) for row in results if row["route_name"] is None]

    def export(
        self,
        plan: str,
        path: File,
        *,
        format: str | None = None,
        inputs: bool = False,
        table: str | None = None,
        arcgis_names: bool = False,
    ) -> list[Path]:
        """As `lmd export`. Returns the files that it wrote."""
        from lmd_pg.files.exporter import export

        with self._snapshot(plan):
            return export(
                self.connection,
                plan,
                Path(path),
                format=format,
                inputs=inputs,
                table=table,
                arcgis_names=arcgis_names,
            )

    def write_map(self, plan: str, path: File) -> None:
        """As `lmd map`."""
        from lmd_pg.map import write_map

        with self._snapshot(plan):
            write_map(self.connection, plan, path)

    @contextmanager
    def _call(self, isolation: str = "READ COMMITTED") -> Iterator[None]:
        with _as_lmd_errors(), own_transaction(self.connection, isolation=isolation):
            yield

    @contextmanager
    def _on(self, plan: str, isolation: str = "READ COMMITTED") -> Iterator[None]:
        with self._call(isolation):
            require_plan(self.connection, plan)
            yield

    def _snapshot(self, plan: str) -> AbstractContextManager[None]:
        """All tables from one moment, though a solve may commit meanwhile."""
        return self._on(plan, "REPEATABLE READ")

    @contextmanager
    def _database(self, on_progress: OnProgress = None) -> Iterator[PsycopgDatabase]:
        from lmd_pg.admin.compiling import compile_missing
        from lmd_pg.core.progress import parse_notice

        def on_notice(message: str) -> None:
            if on_progress and (report := parse_notice(message)):
                on_progress(Progress(*report))

        compile_missing()
        with self._call():
            yield PsycopgDatabase(self.connection, on_notice)


@contextmanager
def _as_lmd_errors() -> Iterator[None]:
    """Faults in the input. A lost connection or a cancel stays psycopg's own error."""
    try:
        yield
    except LmdError as error:
        _show_in_traceback(error)
        raise
    except (psycopg.Error, UnicodeEncodeError) as error:
        refusal = explained(error)
        is_operational = isinstance(error, psycopg.OperationalError) or refusal.sqlstate == "08000"
        if is_operational and not refusal.sqlstate.startswith(("54", NOT_READY)):  # 54: a limit
            raise
        _show_in_traceback(refusal)
        raise refusal from error


def _show_in_traceback(error: LmdError) -> None:
    """A notebook would show only "2 problems in the input", and not which."""
    error.__notes__ = list(filter(None, [error.detail, error.hint and f"Hint: {error.hint}"]))


def _several(given: Any) -> list[Any]:
    """An argument that takes none, one or several, as a list."""
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    return [] if given is None else [given] if is_one else list(given)


def _require_input_tables(names: Iterable[str]) -> None:
    for name in names:
        if name not in INPUT_TABLES:
            raise LmdError(
                f"{quoted(name)} is not a table that can be loaded",
                hint=f"These are: {', '.join(INPUT_TABLES)}.",
                sqlstate=NOT_FOUND,
            )
