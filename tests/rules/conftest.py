import psycopg
import pytest


@pytest.fixture(scope="package")
def shared_connection(server, new_database, template):
    """One backend for the whole folder, so that the solver is loaded once."""
    with (
        new_database(template) as name,
        psycopg.connect(server.dsn(name), autocommit=True) as connection,
    ):
        yield connection


@pytest.fixture
def db(shared_connection):
    yield shared_connection
    shared_connection.execute("RESET ALL; DELETE FROM lmd.plans; DELETE FROM lmd.networks")
