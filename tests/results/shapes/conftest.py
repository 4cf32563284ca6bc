import psycopg
import pytest

from tests.streets.sketch import Sketch


@pytest.fixture
def sketch(tmp_path):
    return Sketch(tmp_path)


@pytest.fixture(scope="module")
def shared_connection(server, new_database, template):
    """A new connection would spend longer loading the solver than these tests take."""
    with new_database(template) as name, psycopg.connect(server.dsn(name), autocommit=True) as db:
        yield db


@pytest.fixture
def db(shared_connection):
    shared_connection.execute("DELETE FROM lmd.plans; DELETE FROM lmd.networks")
    return shared_connection
