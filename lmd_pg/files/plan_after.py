"""A plan's rows as they will be after an import: those that stay, and those that it brings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from lmd_pg.files.catalog import Connection, query
from lmd_pg.files.model import Batch


class Row(NamedTuple):
    values: tuple[Any, ...]
    batch: Batch | None = None  # None for a row that the plan has already
    at: int = 0


@dataclass(frozen=True)
class PlanAfter:
    connection: Connection
    plan: str
    batches: Sequence[Batch]
    replace: bool

    def incoming(self, table: str) -> list[Batch]:
        return [batch for batch in self.batches if batch.table == table]

    def is_replaced(self, table: str) -> bool:
        return self.replace and bool(self.incoming(table))

    def remaining(self, table: str, columns: Sequence[str]) -> list[tuple[Any, ...]]:
        if self.is_replaced(table):
            return []
        statement = f"SELECT {', '.join(columns)} FROM lmd.{table} WHERE plan = $1"
        return query(self.connection, statement, self.plan, binary=True)

    def rows(self, table: str, columns: Sequence[str]) -> list[Row]:
        rows = [Row(values) for values in self.remaining(table, columns)]
        for batch in self.incoming(table):
            given = zip(*map(batch.column, columns), strict=True)
            rows += (Row(values, batch, at) for at, values in enumerate(given))
        return rows
