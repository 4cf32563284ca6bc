import shutil
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from lmd_pg import __version__
from lmd_pg.admin import install as installer
from lmd_pg.admin import resources
from lmd_pg.admin.versions import installed_version, package_version
from lmd_pg.core.errors import LmdError
from lmd_pg.worker.service import work
from tests.builders import line_plan, rows, served, solve

NEXT_REVISION = """
from alembic import op

revision = "9000"
down_revision = "{last}"


def upgrade():
    op.execute("ALTER TABLE lmd.orders ADD COLUMN door_code text")
    op.execute("{then}")
"""


def install(dsn, **options):
    return installer.install(dsn, precompile=False, **options)


def contents(db):
    tables = db.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'lmd'").fetchall()
    return {name: rows(db, f"SELECT * FROM lmd.{name} AS t ORDER BY t::text") for (name,) in tables}


def has_door_code(db):
    return "door_code" in [column.name for column in db.execute("TABLE lmd.orders").description]


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """Give the package one more revision, which adds a column and then runs a statement."""

    def add(then="SELECT 1"):
        folder = shutil.copytree(resources.MIGRATIONS, tmp_path / "migrations")
        text = NEXT_REVISION.format(last=package_version().revision, then=then)
        (folder / "versions/9000_door_code.py").write_text(text)
        monkeypatch.setattr(resources, "MIGRATIONS", folder)
        monkeypatch.setattr(installer, "MIGRATIONS", folder)

    return add


def test_installing_again_changes_no_row(db, dsn, lmd):
    line_plan(db)
    before = contents(db)
    done = lmd("install", "--no-precompile", "--dsn", dsn)
    assert (done.code, "is up to date" in done.out) == (0, True)
    assert contents(db) == before


def test_an_upgrade_keeps_rows_and_the_users_views_grants_and_policies(db, dsn, lmd, next_release):
    line_plan(db)
    relations = db.execute(
        "SELECT relname FROM pg_class"
        " WHERE relnamespace = 'lmd'::regnamespace AND relkind IN ('r', 'v')"
    ).fetchall()
    for (name,) in relations:
        db.execute(f"CREATE VIEW my_{name} AS TABLE lmd.{name}")
    db.execute("CREATE VIEW my_version AS SELECT lmd.version()")
    db.execute("CREATE VIEW my_legs AS SELECT * FROM lmd.travel_matrix('p')")
    db.execute("CREATE POLICY mine ON lmd.orders USING (plan = current_user)")
    db.execute("GRANT SELECT ON lmd.orders TO pg_monitor")
    before = {name: rows(db, f"TABLE my_{name} ORDER BY 1") for (name,) in relations}

    next_release()
    done = lmd("install", "--no-precompile", "--dsn", dsn)

    assert "Upgraded" in done.out
    assert has_door_code(db)
    assert {name: rows(db, f"TABLE my_{name} ORDER BY 1") for (name,) in relations} == before
    assert db.execute("TABLE my_version").fetchone()[0]["revision"] == "9000"
    assert db.execute("SELECT to_regclass('my_legs')").fetchone() == ("my_legs",)
    assert db.execute("SELECT 1 FROM pg_policy WHERE polname = 'mine'").fetchone()
    granted = db.execute("SELECT has_table_privilege('pg_monitor', 'lmd.orders', 'SELECT')")
    assert granted.fetchone() == (True,)


def test_a_failed_upgrade_leaves_the_old_version_working(db, dsn, next_release):
    old = package_version()
    next_release(then="SELECT 1 / 0")
    with pytest.raises(psycopg.errors.DivisionByZero):
        install(dsn)
    assert not has_door_code(db)
    assert db.execute("SELECT lmd.version()").fetchone()[0]["revision"] == old.revision


def test_an_upgrade_gives_way_to_open_transactions(db, dsn, next_release, monkeypatch):
    next_release()
    for name, value in {"LOCK_TIMEOUT": "20ms", "PAUSE_SECONDS": 0, "ATTEMPTS": 2}.items():
        monkeypatch.setattr(installer, name, value)
    with db.transaction():
        db.execute("TABLE lmd.orders")
        with pytest.raises(LmdError, match="nothing was changed"):
            install(dsn)
    assert not has_door_code(db)

    monkeypatch.setattr(installer, "ATTEMPTS", 50)
    db.execute("BEGIN; TABLE lmd.orders")
    install(dsn, report=lambda message: "Waiting" in message and db.execute("COMMIT"))
    assert has_door_code(db)


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE lmd_internal.alembic_version SET version_num = '9000'",
        "CREATE OR REPLACE FUNCTION lmd_internal.schema_version(OUT release text,"
        " OUT revision text) LANGUAGE sql"
        " AS $$ SELECT '99.0', version_num FROM lmd_internal.alembic_version $$",
    ],
    ids=["revision", "release"],
)
def test_a_newer_schema_is_refused(db, dsn, lmd, change):
    db.execute(change)
    newer = installed_version(db)
    done = lmd("install", "--dsn", dsn)
    assert done.code == 1
    assert "newer than this" in done.err
    assert "Upgrade the lmd-pg package" in done.err
    assert installed_version(db) == newer


def test_someone_elses_schema_named_lmd_is_refused(empty_dsn):
    with psycopg.connect(empty_dsn, autocommit=True) as db:
        db.execute("CREATE SCHEMA lmd CREATE TABLE orders (theirs int)")
    with pytest.raises(LmdError, match="tables that lmd did not make"):
        install(empty_dsn)


def test_two_installs_at_once_take_turns(db, dsn, next_release):
    old = package_version()
    next_release()
    with ThreadPoolExecutor() as pool:
        done = list(pool.map(install, [dsn, dsn]))
    assert {each.previous for each in done} == {old, package_version()}


def test_an_ordinary_role_installs_without_plpython(empty_dsn, template, login, lmd):
    own = login(empty_dsn)
    with psycopg.connect(empty_dsn, autocommit=True) as admin:
        admin.execute(f"GRANT CREATE ON DATABASE {admin.info.dbname} TO ordinary")
        assert "CREATE EXTENSION pgrouting CASCADE" in lmd("install", "--dsn", own).err
        admin.execute("CREATE SCHEMA gis; GRANT USAGE ON SCHEMA gis TO public")
        admin.execute("CREATE EXTENSION pgrouting SCHEMA gis CASCADE")

    done = lmd("install", "--dsn", own)

    assert done.code == 0, done.err
    assert "use `lmd solve` or `lmd worker`" in done.out
    with psycopg.connect(own, autocommit=True) as db:
        line_plan(db)
        (version,) = db.execute("SELECT lmd.version()").fetchone()
        assert (version["schema"], version["runtime"]) == (__version__, None)
        with pytest.raises(psycopg.errors.FeatureNotSupported) as refusal:
            db.execute("SELECT lmd.solve('p')")
        assert "lmd solve" in str(refusal.value)
    assert "no in-server solver" in lmd("doctor", "--dsn", own).out
    assert lmd("solve", "p", "--dsn", own).code == 0


def test_plpython_can_be_left_out_and_added_later(db, dsn):
    in_python = (
        "SELECT count(*) FROM pg_proc AS p JOIN pg_language AS l ON l.oid = prolang"
        " WHERE lanname = 'plpython3u' AND pronamespace::regnamespace::text LIKE 'lmd%'"
    )
    install(dsn, plpython=False)
    assert db.execute(in_python).fetchone() == (0,)
    install(dsn)
    assert db.execute("SELECT lmd.version()").fetchone()[0]["runtime"] == __version__


def test_only_the_owner_may_upgrade(dsn, login):
    with pytest.raises(LmdError, match='belongs to role "postgres"'):
        install(login(dsn))


def test_a_database_without_an_encoding_is_served_too(empty_dsn, lmd):
    """SQL_ASCII is what initdb chooses on a machine without locales."""
    with psycopg.connect(empty_dsn, autocommit=True) as admin:
        admin.execute("CREATE DATABASE plain TEMPLATE template0 ENCODING 'SQL_ASCII' LOCALE 'C'")
        dsn = make_conninfo(empty_dsn, dbname="plain")
        try:
            install(dsn)
            with psycopg.connect(dsn, autocommit=True, client_encoding="utf8") as db:
                line_plan(db, "東京", orders=["é"], positions={"é": 10}, auto_solve=True)
                assert lmd("doctor", "--dsn", dsn).code == 0
                work(dsn, until_empty=True)
                assert served(db, "東京") == {"van": ["é"]}
                assert solve(db, "東京")["orders_served"] == 1
        finally:
            admin.execute("DROP DATABASE plain WITH (FORCE)")


def test_postgis_in_a_closed_schema_is_explained(empty_dsn, login, lmd):
    with psycopg.connect(empty_dsn, autocommit=True) as admin:
        admin.execute('CREATE SCHEMA "GIS"; CREATE EXTENSION postgis SCHEMA "GIS"')
        reports = []
        install(empty_dsn, report=reports.append)
        mend = 'GRANT USAGE ON SCHEMA "GIS" TO lmd_planner;'
        assert reports[-1].endswith(mend)
        admin.execute("GRANT lmd_planner TO ordinary")
        assert "the schema of postgis" in lmd("doctor", "--dsn", login(empty_dsn)).out
        admin.execute(mend)
    with psycopg.connect(login(empty_dsn), autocommit=True) as db:
        assert solve(db, line_plan(db))["total_cost"] == 75
