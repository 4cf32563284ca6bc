"""Each run has a private server; each test, a fresh copy of a database with lmd installed."""

import io
import itertools
import json
import shutil
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psycopg
import pytest
from pytest_postgresql.janitor import DatabaseJanitor

from lmd_pg.admin.install import install
from lmd_pg.admin.locate import LIBPQ_VARIABLES
from lmd_pg.admin.server import PORT, SUPERUSER, EmbeddedServer
from lmd_pg.cli import main
from lmd_pg.client import connect

pytest_plugins = ["tests.browser"]

NOT_DURABLE = {"fsync": "off", "synchronous_commit": "off", "full_page_writes": "off"}
# Autovacuum would take locks and change query plans at moments of its own choosing.
SETTINGS = {**NOT_DURABLE, "autovacuum": "off"}
DEFINITIONS = " UNION ALL ".join(
    f"SELECT sum(xmin::text::bigint) FROM pg_{kind}"
    for kind in ("class", "constraint", "policy", "proc", "trigger")
)

_numbers = itertools.count(1)


def pytest_addoption(parser):
    parser.addoption(
        "--no-precompile",
        action="store_true",
        help="install without compiling the solver: quicker for tests that solve nothing",
    )


def pytest_make_parametrize_id(val):
    """Show a list or a dict by its content, where pytest would only number it."""
    if isinstance(val, dict | list | tuple):
        with suppress(TypeError):
            return json.dumps(val, separators=(",", "=")).replace('"', "")[:60]
    return None


@contextmanager
def open_folder():
    """A temporary folder that the server's account can reach, which pytest's own are not."""
    folder = Path(tempfile.mkdtemp(prefix="lmd-test-", dir="/tmp"))
    folder.chmod(0o755)
    try:
        yield folder
    finally:
        shutil.rmtree(folder)


@pytest.fixture(scope="session", autouse=True)
def _no_outside_database():
    """No test can reach the developer's own server, or their embedded one, by default."""
    with open_folder() as home, pytest.MonkeyPatch.context() as patch:
        for name in ("LMD_DSN", *LIBPQ_VARIABLES):
            patch.delenv(name, raising=False)
        patch.setenv("LMD_HOME", str(home))
        yield
        EmbeddedServer(home).stop()


@pytest.fixture
def home(monkeypatch):
    """An empty LMD_HOME. A server started in it is stopped afterwards."""
    with open_folder() as folder:
        monkeypatch.setenv("LMD_HOME", str(folder))
        yield folder
        EmbeddedServer(folder).stop()


@pytest.fixture(scope="session")
def server():
    with open_folder() as home:
        server = EmbeddedServer(home)
        server.start(SETTINGS)
        yield server
        server.stop()


@pytest.fixture(scope="session")
def new_database(server):
    """`with new_database(template) as name`: a database that is dropped on leaving."""

    @contextmanager
    def create(template=None):
        name = f"test_{next(_numbers)}"
        with DatabaseJanitor(
            user=SUPERUSER,
            host=str(server.socket_folder),
            port=PORT,
            dbname=name,
            template_dbname=template,
        ):
            yield name

    return create


@pytest.fixture(scope="session")
def template(server, new_database, pytestconfig):
    """The name of a database with lmd installed, to be copied and never changed."""
    with new_database() as name:
        install(server.dsn(name), precompile=not pytestconfig.getoption("--no-precompile"))
        yield name


def _shares_db(test):
    return test.get_closest_marker("shared_db") and not test.get_closest_marker("own_db")


@pytest.fixture(scope="session")
def _shared_connection(server, new_database, template):
    with new_database(template) as name, psycopg.connect(server.dsn(name), autocommit=True) as db:
        yield db


@pytest.fixture
def dsn(request, server, new_database, template):
    if _shares_db(request.node):
        yield server.dsn(request.getfixturevalue("_emptied_connection").info.dbname)
    else:
        with new_database(template) as name:
            yield server.dsn(name)


@pytest.fixture
def _emptied_connection(_shared_connection):
    db = _shared_connection
    definitions = db.execute(DEFINITIONS).fetchall()
    yield db
    db._notice_handlers.clear()
    db.rollback()
    db.execute("RESET ROLE; RESET ALL")
    db.execute("DELETE FROM lmd.plans; DELETE FROM lmd.networks")
    assert db.execute(DEFINITIONS).fetchall() == definitions, "mark this test own_db"


@pytest.fixture
def empty_dsn(server, new_database):
    with new_database() as name:
        yield server.dsn(name)


@pytest.fixture
def db(request, dsn):
    """A new backend takes a second to load the solver, which the mark `shared_db` saves."""
    if _shares_db(request.node):
        yield request.getfixturevalue("_emptied_connection")
    else:
        with psycopg.connect(dsn, autocommit=True) as connection:
            yield connection


@pytest.fixture(scope="module")
def module_dsn(server, new_database, template):
    with new_database(template) as name:
        yield server.dsn(name)


@pytest.fixture(scope="module")
def _module_client(module_dsn):
    with connect(module_dsn) as client:
        yield client


@pytest.fixture
def client(_module_client):
    """One connection serves a whole module: most of these tests take a few milliseconds."""
    yield _module_client
    _module_client.connection.execute("DELETE FROM lmd.plans")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def lmd(monkeypatch, capsys):
    """`lmd("doctor", "--dsn", dsn)` runs the command in this process, which saves its start-up."""

    def run(*arguments, typed=""):
        monkeypatch.setattr(sys, "argv", ["lmd", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main()
        return Outcome(ended.value.code, *capsys.readouterr())

    return run
