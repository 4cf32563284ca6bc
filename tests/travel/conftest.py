import psycopg
import pytest


@pytest.fixture(scope="package")
def _connection(server, new_database, template):
    with new_database(template) as name, psycopg.connect(server.dsn(name), autocommit=True) as db:
        yield db


@pytest.fixture
def db(_connection):
    """One backend for all these tests, so that it loads the compiled code once."""
    with _connection.transaction(force_rollback=True):
        yield _connection
