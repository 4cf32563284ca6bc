"""Each release's saved database is restored, upgraded and solved."""

import lzma
import subprocess

import psycopg
import pytest
from psycopg import sql

from lmd_pg import __version__
from lmd_pg.admin.install import install
from lmd_pg.core.errors import LmdError
from tests.admin.save_database import SAVED
from tests.checker import check, solve_and_check

COLUMNS = """
SELECT table_name, array_agg(column_name::text) FROM information_schema.columns
WHERE table_schema = 'lmd' AND table_name !~ '_codes$' GROUP BY table_name
"""
OBJECTS = """
WITH ours AS (SELECT oid FROM pg_namespace WHERE nspname IN ('lmd', 'lmd_internal')),
relations AS (SELECT oid FROM pg_class WHERE relnamespace IN (TABLE ours))
SELECT oid::regprocedure::text FROM pg_proc WHERE pronamespace IN (TABLE ours)
UNION ALL SELECT conrelid::regclass || ' ' || conname FROM pg_constraint
WHERE connamespace IN (TABLE ours)
UNION ALL SELECT pg_get_triggerdef(oid) FROM pg_trigger
WHERE tgrelid IN (TABLE relations) AND NOT tgisinternal
UNION ALL SELECT concat_ws(' ', attrelid::regclass, attname, format_type(atttypid, atttypmod))
FROM pg_attribute WHERE attrelid IN (TABLE relations) AND attnum > 0 AND NOT attisdropped
"""


def restore(server, dsn, file):
    command = [server.program("psql"), "-Xq1", "--set=ON_ERROR_STOP=1", dsn]
    subprocess.run(command, input=lzma.decompress(file.read_bytes()), check=True)


def contents(db, columns):
    return {
        table: db.execute(
            sql.SQL("SELECT ROW({})::text FROM {} ORDER BY 1").format(
                sql.SQL(",").join(map(sql.Identifier, names)), sql.Identifier("lmd", table)
            )
        ).fetchall()
        for table, names in columns
    }


def test_this_release_is_saved():
    assert (SAVED / f"{__version__}.sql.xz").exists(), "python -m tests.admin.save_database"


@pytest.mark.parametrize("file", sorted(SAVED.glob("*.sql.xz")), ids=lambda file: file.name)
def test_it_upgrades_and_solves(file, server, empty_dsn, db):
    restore(server, empty_dsn, file)
    with psycopg.connect(empty_dsn, autocommit=True) as old:
        columns = old.execute(COLUMNS).fetchall()
        before = contents(old, columns)
        assert [table for table, rows in before.items() if not rows] == []

        install(empty_dsn, precompile=False)

        assert contents(old, columns) == before
        assert set(old.execute(OBJECTS)) == set(db.execute(OBJECTS)), "unlike a fresh install"
        check(old, "plan_42")
        for plan in ("plan_42", "queued"):
            solve_and_check(old, plan, max_iterations=200)
        on_routes = old.execute("SELECT count(*) FROM my_stops WHERE name NOT IN ('Depot', 'D')")
        assert on_routes.fetchone() == (23,)


def test_an_upgrade_stops_at_the_users_use_of_a_new_name_and_says_what_to_rename(
    server, empty_dsn, db
):
    restore(server, empty_dsn, SAVED / "0.1.0.sql.xz")
    with psycopg.connect(empty_dsn, autocommit=True) as old:
        had = dict(old.execute(COLUMNS))
        tables = "SELECT relname FROM pg_class WHERE relnamespace = 'lmd'::regnamespace"
        tables += " AND relkind = 'r' AND relname !~ '_codes$'"
        has, own_columns = dict(db.execute(COLUMNS)), []
        for (table,) in db.execute(tables):
            if table not in had:
                old.execute(f"CREATE TABLE lmd.{table} AS SELECT 'mine' AS note")
                own_columns.append((f"my_{table}", "note"))
                continue
            for column in set(has[table]) - set(had[table]) - {"ogc_fid"}:
                old.execute(f"ALTER TABLE lmd.{table} ADD {column} text DEFAULT 'mine'")
                own_columns.append((table, f"my_{column}"))
        old.execute("CREATE VIEW urgent AS SELECT name, priority FROM lmd.orders")
        before = set(old.execute(OBJECTS))

        with pytest.raises(LmdError, match=r"column lmd.orders.priority.*table lmd.breaks") as stop:
            install(empty_dsn, plpython=False)
        assert set(old.execute(OBJECTS)) == before

        old.execute(stop.value.hint.partition(": ")[2])
        install(empty_dsn, plpython=False)
        for table, column in [*own_columns, ("urgent", "priority")]:
            relation = table if table == "urgent" else f"lmd.{table}"
            assert set(old.execute(f"SELECT {column} FROM {relation}")) == {("mine",)}


def test_a_role_of_the_users_still_reads_stops_and_new_tables_are_as_closed_as_old_ones(
    server, empty_dsn
):
    restore(server, empty_dsn, SAVED / "0.1.0.sql.xz")
    with psycopg.connect(empty_dsn, autocommit=True) as old:
        old.execute(
            """
            GRANT USAGE ON SCHEMA lmd TO pg_monitor;
            GRANT SELECT ON lmd.stops, lmd.order_results, lmd.depot_visits TO pg_monitor;
            ALTER TABLE lmd.route_specialties ENABLE ROW LEVEL SECURITY
            """
        )
        before = old.execute("TABLE my_stops").fetchall()
        install(empty_dsn, plpython=False)
        old.execute("INSERT INTO lmd.breaks (plan, max_cumul_work_time) VALUES ('queued', 60)")

        old.execute("SET ROLE pg_monitor")
        stops = old.execute("SELECT plan, route_name, sequence, name FROM lmd.stops")
        assert stops.fetchall() == before != []
        old.execute("SET ROLE lmd_planner")
        assert old.execute("TABLE lmd.breaks").fetchall() == []
