"""Every command works through a pooler, and under whatever defaults a database or role has."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from psycopg.pq import PGconn, Ping
from psycopg.rows import dict_row

from lmd_pg import Client, LmdError, connect
from lmd_pg.admin.install import install
from lmd_pg.streets.town import lon_lat, write_town
from tests.builders import add, rows, solve
from tests.checker import check
from tests.conftest import open_folder
from tests.operations.support import scattered_plan, value
from tests.waiting import PATIENCE, wait_for

ODD_SETTINGS = {
    "DateStyle": "German",
    "IntervalStyle": "iso_8601",
    "TimeZone": "Pacific/Chatham",
    "array_nulls": "off",
    "backslash_quote": "off",
    "bytea_output": "escape",
    "client_encoding": "SQL_ASCII",
    "default_transaction_deferrable": "on",
    "default_transaction_isolation": "serializable",
    "exit_on_error": "on",
    "extra_float_digits": "-15",
    "idle_in_transaction_session_timeout": "2s",
    "quote_all_identifiers": "on",
    "search_path": "nowhere",
    "standard_conforming_strings": "off",
    "transform_null_equals": "on",
}
SESSION = """
SELECT 'setting', name || ' ' || setting FROM pg_settings
WHERE source = 'session' AND name NOT IN ('application_name', 'client_encoding')
    AND name <> 'transaction_isolation'  -- which each transaction sets afresh
UNION ALL SELECT 'statement', statement FROM pg_prepared_statements
UNION ALL SELECT 'channel', pg_listening_channels()
UNION ALL SELECT 'lock', objid::text FROM pg_locks WHERE locktype = 'advisory'
UNION ALL SELECT 'table', relname FROM pg_class WHERE relnamespace = pg_my_temp_schema()
UNION ALL SELECT 'function', proname FROM pg_proc WHERE pronamespace = pg_my_temp_schema()
"""
POOL_SIZE = 2


@pytest.fixture
def pooled(dsn, server):
    """The database's DSN through a PgBouncer in transaction mode, which has only a Unix socket."""
    target, owner = conninfo_to_dict(dsn), server.data.stat()
    with open_folder() as folder:
        os.chown(folder, owner.st_uid, -1)
        (folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host={target['host']} port={target['port']} user={target['user']}\n"
            f"[pgbouncer]\nlisten_addr =\nunix_socket_dir = {folder}\nlisten_port = 6432\n"
            "unix_socket_mode = 0700\nauth_type = any\npool_mode = transaction\n"
            f"default_pool_size = {POOL_SIZE}\nserver_round_robin = 1\n"
        )
        program = shutil.which("pgbouncer") or "/usr/sbin/pgbouncer"
        user = owner.st_uid if os.geteuid() == 0 else None
        pooler = subprocess.Popen([program, "-q", folder / "pgbouncer.ini"], user=user, cwd="/")
        try:
            through = make_conninfo(dsn, host=str(folder), port=6432)
            wait_for(lambda: PGconn.ping(through.encode()) == Ping.OK or pooler.poll() is not None)
            yield through
        finally:
            pooler.kill()
            pooler.wait()


def left_in_sessions(pooled):
    """What other clients would inherit, from each of the pool's server sessions."""
    clients = [psycopg.connect(pooled) for _ in range(POOL_SIZE)]
    left = [row for client in clients for row in client.execute(SESSION)]
    for client in clients:
        client.close()
    return left


def run_every_command(lmd, dsn, folder, start_worker):
    """Returns the stops' file, as exported at the end."""
    write_town(folder / "town.osm")
    points = [",".join(map(str, lon_lat((n, n % 3)))) for n in range(1, 5)]
    (folder / "orders.csv").write_text(
        "name,longitude,latitude,time_window_start,note\n"
        + "".join(f"Kylmà\\{n},{p},2026-06-01 08:{n}5,€{n}\n" for n, p in enumerate(points[1:]))
    )
    (folder / "vans.csv").write_text("name,cost_per_unit_distance\nO'van,0.123456789\n")
    plan = [
        *("--orders", folder / "orders.csv", "--routes", folder / "vans.csv"),
        *("--depot", points[0], "--start-date", "2026-06-01", "--start-time", "08:00"),
        *("--set", "time_limit=1 minute", "--directions"),
    ]
    for command in (
        ["install", "--no-precompile"],
        ["doctor"],
        *[["network", "import", "town", folder / "town.osm"]] * 2,
        ["network", "list"],
        ["import", "p", *plan],
        ["import", "p", "--replace", *plan],
        *([name, "p"] for name in ("validate", "solve", "evaluate", "insert-orders")),
        ["plan", "list"],
        ["export", "p", folder / "sheets.xlsx"],
        ["export", "p", folder / "inputs.gpkg", "--inputs"],
        ["import", "copy", folder / "inputs.gpkg"],
        ["map", "p", folder / "map.html"],
        ["import", "copy", "--set", "auto_solve=true"],
    ):
        outcome = lmd(*command, "--dsn", dsn)
        assert outcome.code == 0, (command, outcome.err)
    worker = start_worker("--until-empty", **conninfo_to_dict(dsn))
    assert worker.wait(PATIENCE) == 0
    log = worker.stderr.read()
    assert "Solved 'copy'" in log and "WARNING" not in log, log
    assert lmd("export", "copy", folder / "stops.csv", "--table", "stops", "--dsn", dsn).code == 0
    return (folder / "stops.csv").read_text()


def test_every_command_works_through_pgbouncer_and_leaves_nothing(
    db, pooled, lmd, tmp_path, start_worker
):
    assert left_in_sessions(pooled) == []  # which also fills the pool
    assert "Kylmà\\2" in run_every_command(lmd, pooled, tmp_path, start_worker)
    check(db, "copy")
    with psycopg.connect(pooled, autocommit=True) as own:  # with psycopg's prepared statements on
        client = Client(own)
        for _ in range(7):
            client.import_network("town", tmp_path / "town.osm")
    assert lmd("uninstall", "--yes", "--dsn", pooled).code == 0
    assert left_in_sessions(pooled) == []


def test_odd_settings_change_no_answer(db, dsn, lmd, tmp_path, start_worker):
    expected = run_every_command(lmd, dsn, tmp_path, start_worker)
    assert lmd("uninstall", "--yes", "--dsn", dsn).code == 0
    for name, setting in ODD_SETTINGS.items():
        db.execute(f"ALTER DATABASE {db.info.dbname} SET {name} = '{setting}'")
    assert run_every_command(lmd, dsn, tmp_path, start_worker) == expected

    assert lmd("demo", "--map", tmp_path / "demo.html", "--dsn", dsn).code == 0

    results = "SELECT name, arrive_time_utc, geom FROM lmd.stops WHERE plan = 'copy' ORDER BY 2"
    before = rows(db, results)
    show = "SELECT array_agg(setting ORDER BY name) AS settings FROM pg_catalog.pg_settings"
    unhurried = "-c idle_in_transaction_session_timeout=0"
    with psycopg.connect(dsn, row_factory=dict_row, options=unhurried) as own:
        own.execute("SELECT lmd.solve('copy'), lmd.copy_plan('copy', 'again', '1 day')")
        settings = own.execute(show).fetchall()
        client = Client(own)
        assert {stop.name for stop in client.stops("copy")} >= {"Kylmà\\0"}
        client.load("again", orders=[{"name": "Ö"}])
        client.solve("again")
        assert own.execute(show).fetchall() == settings
        own.commit()
        own.execute("UPDATE lmd.orders SET sequence = sequence + 10 WHERE plan = 'again'")
    assert rows(db, results) == before


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("default_transaction_read_only=on", "read-only"), ("statement_timeout=500", "timeout")],
)
def test_a_setting_that_forbids_the_work_is_named(db, dsn, lmd, setting, cause):
    scattered_plan(db)
    if cause == "timeout":
        # A limit that ends just as its statement does can be reported as a user's cancel.
        db.execute("BEGIN; LOCK TABLE lmd.orders")
    commands = [["solve", "p"], ["plan", "drop", "p"]] + [["worker"]] * (cause == "read-only")
    for command in commands:
        outcome = lmd(*command, "--dsn", make_conninfo(dsn, options=f"-c {setting}"))
        assert outcome.code == 1 and cause in outcome.err, command


def test_a_transaction_timeout_is_named_where_the_server_has_one(db, dsn, start_worker):
    has_timeout = db.info.server_version >= 170000
    scattered_plan(db, orders=300, time_limit="5 min" if has_timeout else "0.1 s")
    if has_timeout:
        db.execute(f"ALTER DATABASE {db.info.dbname} SET transaction_timeout = '3s'")
        install(dsn, precompile=False)
        with connect(dsn) as client, pytest.raises(LmdError, match="transaction_timeout of 3 s"):
            client.solve("p")
    db.execute("SELECT lmd.request_solve('p')")
    assert start_worker("--until-empty").wait(PATIENCE) == 0
    [(code, error)] = db.execute("SELECT error_code, error FROM lmd.solves")
    assert (code, "transaction_timeout" in (error or "")) == (
        ("25P04", True) if has_timeout else (None, False)
    )


@contextmanager
def database_in(encoding, db, server):
    name = f"{db.info.dbname}_legacy"
    db.execute(f"CREATE DATABASE {name} ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
    try:
        yield server.dsn(name)
    finally:
        db.execute(f"DROP DATABASE {name} WITH (FORCE)")


def test_install_in_latin1_says_first_that_it_needs_utf8(db, server, lmd):
    with database_in("LATIN1", db, server) as dsn:
        for command in ("install", "doctor"):
            outcome = lmd(command, "--dsn", dsn)
            assert outcome.code == 1
            assert "needs the encoding UTF8" in outcome.err + outcome.out
        with psycopg.connect(dsn) as legacy:
            assert value(legacy, "SELECT count(*) FROM pg_extension") == 1


def test_every_command_works_in_sql_ascii(db, server, lmd, tmp_path, start_worker):
    with database_in("SQL_ASCII", db, server) as dsn:
        assert "Kylmà" in run_every_command(lmd, dsn, tmp_path, start_worker)
        with psycopg.connect(dsn, autocommit=True, client_encoding="utf8") as legacy:
            offer = partial(add, legacy, "route_specialties", "p", route_name="O'van")
            offer(specialty_name="kylmà")
            add(legacy, "order_specialties", "p", order_name="Kylmà\\0", specialty_name="kylmà")
            assert solve(legacy, "p")["orders_served"] == 3
            for spaced in ("", "a b", "a\u00a0b"):
                with pytest.raises(psycopg.errors.CheckViolation):
                    offer(specialty_name=spaced)
            with pytest.raises(psycopg.errors.ProgramLimitExceeded):
                add(legacy, "orders", "p", name="à" * 2000)


@pytest.mark.parametrize("arguments", [["-d", "postgres"], ["postgres"], []])
def test_psql_stays_on_the_embedded_server(server, tmp_path, arguments):
    shown = subprocess.run(
        [
            sys.executable,
            "-m",
            "lmd_pg",
            "server",
            "psql",
            "-XAtc",
            "SHOW data_directory",
            *arguments,
        ],
        env={**os.environ, "LMD_HOME": str(server.home), "PGHOST": str(tmp_path)},
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert shown.stdout.strip() == str(server.data), shown.stderr
