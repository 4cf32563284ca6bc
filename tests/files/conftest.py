import json
from datetime import date

import pytest

from lmd_pg.client import BadRowsError, ReadOptions

SETTINGS = {"travel_source": "straight_line", "earliest_route_start_date": date(2026, 3, 4)}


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

    def __call__(
        self, orders=None, *, replace=False, settings=None, options=None, flags=None, **tables
    ):
        """Returns the rows of the first table given."""
        tables = ({} if orders is None else {"orders": orders}) | tables
        loaded = self.client.import_files(
            "p",
            replace=replace,
            settings=SETTINGS | (settings or {}),
            options=ReadOptions(**options or {}),
            **flags or {},
            **{table: self.file(table, content) for table, content in tables.items()},
        )
        self.loaded, self.notes = loaded, "\n".join(loaded.notes)
        return self.client.rows("p", next(iter(tables), "routes"))

    def table(self, table, *columns):
        return [tuple(row[c] for c in columns) for row in self.client.rows("p", table)]

    def refused(self, *args, **kwargs):
        """The problems, as (line, column, message)."""
        with pytest.raises(BadRowsError) as caught:
            self(*args, **kwargs)
        return [(row.number, row.column, row.message) for row in caught.value.rows]


@pytest.fixture
def load(client, tmp_path):
    return Importer(client, tmp_path)
