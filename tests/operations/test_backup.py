import subprocess

import psycopg
from psycopg.conninfo import make_conninfo

from lmd_pg.admin.install import install
from lmd_pg.schema import metadata
from tests.builders import add, solve
from tests.checker import check
from tests.operations.support import scattered_plan, value, written_rows

TABLES = [table.name for table in metadata.sorted_tables if table.schema == "lmd"]
STATUS = "SELECT * FROM lmd.plan_status ORDER BY plan"


def test_a_restored_dump_has_the_same_rows_and_solves(
    db, dsn, server, empty_dsn, new_role, tmp_path, pytestconfig
):
    scattered_plan(db, time_zone="Europe/Helsinki")
    add(db, "zones", "p", name="z", geom="POLYGON((0 0, 1 0, 1 1, 0 0))")
    solve(db, "p", max_iterations=50)
    db.execute("SELECT lmd.copy_plan('p', 'queued'); SELECT lmd.request_solve('queued')")

    new_role("backup", "IN ROLE pg_read_all_data")
    backup = make_conninfo(dsn, user="backup")
    dump = tmp_path / "lmd.dump"
    subprocess.run([server.program("pg_dump"), "-Fc", "-f", dump, backup], check=True)
    subprocess.run([server.program("pg_restore"), "-1", "-d", empty_dsn, dump], check=True)
    install(empty_dsn, precompile=not pytestconfig.getoption("--no-precompile"))

    with psycopg.connect(empty_dsn, autocommit=True) as restored:
        assert written_rows(restored, TABLES) == written_rows(db, TABLES)
        assert restored.execute(STATUS).fetchall() == db.execute(STATUS).fetchall()
        restored.execute("SET ROLE lmd_planner")
        add(restored, "orders", "p", name="new", geom=(24.9, 60.2))
        assert value(restored, "SELECT is_stale FROM lmd.plan_status WHERE plan = 'p'")
        assert solve(restored, "p", max_iterations=50)["orders_served"] == 31
        check(restored, "p")
