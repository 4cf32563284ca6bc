import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo


@pytest.fixture
def login(server):
    """`login(dsn)`: the same database as an ordinary role, which is dropped afterwards."""
    used = []
    with psycopg.connect(server.dsn(), autocommit=True) as admin:
        admin.execute("CREATE ROLE ordinary LOGIN")

        def as_ordinary(dsn):
            used.append(dsn)
            return make_conninfo(dsn, user="ordinary")

        yield as_ordinary
        existing = {name for (name,) in admin.execute("SELECT datname FROM pg_database")}
        for dsn in used:
            if conninfo_to_dict(dsn)["dbname"] in existing:
                with psycopg.connect(dsn) as connection:
                    connection.execute("DROP OWNED BY ordinary CASCADE")
        admin.execute("DROP ROLE ordinary")
