import json
from datetime import date

import pytest

from lmd_pg.client import BadRowsError, ReadOptions, connect

SETTINGS = {"travel_source": "straight_line", "earliest_route_start_date": date(2026, 3, 4)}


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


class Importer:
    """Imports text, bytes, JSON or a file into plan "p"."""

    def __init__(self, client, folder):
        self.client, self.folder, self.notes = client, folder, ""

    def file(self, name, content):
        if hasattr(content, "exists"):
            return content
        if isinstance(content, dict | list):
            name, content = f"{name}.json", json.dumps(content)
        path = self.folder / (name if "." in name else f"{name}.csv")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def __call__(self, orders=None, *, replace=False, settings=None, options=None, **tables):
        """Returns the rows of the first table given."""
        tables = ({} if orders is None else {"orders": orders}) | tables
        loaded = self.client.import_files(
            "p",
            replace=replace,
            settings=SETTINGS | (settings or {}),
            options=ReadOptions(**options or {}),
            **{table: self.file(table, content) for table, content in tables.items()},
        )
        self.notes = "\n".join(loaded.notes)
        return self.client.rows("p", next(iter(tables)))

    def refused(self, *args, **kwargs):
        """The problems, as (line, column, message)."""
        with pytest.raises(BadRowsError) as caught:
            self(*args, **kwargs)
        return [(row.number, row.column, row.message) for row in caught.value.rows]


@pytest.fixture
def load(client, tmp_path):
    return Importer(client, tmp_path)
