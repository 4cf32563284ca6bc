import pytest

from tests.rules.conftest import db, shared_connection

__all__ = ["db", "dsn", "shared_connection"]


@pytest.fixture
def dsn(server, db):
    return server.dsn(db.info.dbname)
