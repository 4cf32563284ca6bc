"""A plan's rows as they will be after an import: those that stay, and those that it brings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from lmd_pg.files.catalog import Connection, query
from lmd_pg.files.model import NAMED_TABLES, Batch

# An update's rows take the place of those with the same values here. Events are added,
# and other tables are given whole.
_UPDATE_KEYS = {
    **dict.fromkeys([*NAMED_TABLES, "point_barriers", "line_barriers"], ("name",)),
    **dict.fromkeys(["order_specialties", "order_windows"], ("order_name",)),
    **dict.fromkeys(["route_specialties", "route_renewals", "breaks"], ("route_name",)),
    "polygon_barriers": ("name",),
    "order_pairs": ("first_order_name",),
    "travel_costs": ("origin", "destination"),
}
_PAST = ("route_events", "route_manifests")


def update_key(table: str) -> tuple[str, ...]:
    return _UPDATE_KEYS.get(table, ())


class Row(NamedTuple):
    values: tuple[Any, ...]
    batch: Batch | None = None  # None for a row that the plan has already
    at: int = 0


@dataclass(frozen=True)
class PlanAfter:
    connection: Connection
    plan: str
    batches: Sequence[Batch]

    def incoming(self, table: str) -> list[Batch]:
        return [batch for batch in self.batches if batch.table == table]

    def is_replaced(self, table: str) -> bool:
        whole = ("replace",) if update_key(table) or table in _PAST else ("replace", "update")
        return any(batch.mode in whole for batch in self.incoming(table))

    def updated_keys(self, table: str) -> set[tuple[Any, ...]]:
        batches = [batch for batch in self.incoming(table) if batch.mode == "update"]
        keys = {row for b in batches for row in zip(*map(b.column, update_key(table)), strict=True)}
        keys |= {(name,) for batch in batches for name in batch.owners}
        return keys - {(None,)} if table.endswith("_barriers") else keys

    def remaining(self, table: str, columns: Sequence[str]) -> list[tuple[Any, ...]]:
        if self.is_replaced(table):
            return []
        updated, width = self.updated_keys(table), len(columns)
        selected = ", ".join([*columns, *(update_key(table) if updated else ())])
        statement = f"SELECT {selected} FROM lmd.{table} WHERE plan = $1"
        rows = query(self.connection, statement, self.plan, binary=True)
        return [row[:width] for row in rows if row[width:] not in updated]

    def rows(self, table: str, columns: Sequence[str]) -> list[Row]:
        rows = [Row(values) for values in self.remaining(table, columns)]
        for batch in self.incoming(table):
            given = zip(*map(batch.column, columns), strict=True)
            rows += (Row(values, batch, at) for at, values in enumerate(given))
        return rows
