"""Listing and dropping networks."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import psycopg
from psycopg.rows import class_row

from lmd_pg.adapters.connections import own_transaction
from lmd_pg.core.errors import NOT_FOUND, NOT_READY, LmdError


@dataclass(frozen=True)
class NetworkSummary:
    name: str
    edge_count: int
    driving_side: str
    time_zone: str | None
    source_file: str | None
    loaded_at: datetime
    plans: list[str]
    profile: str | None = None


def list_networks(connection: psycopg.Connection[Any]) -> list[NetworkSummary]:
    query = """
        SELECT name, edge_count, driving_side, time_zone, source_file, loaded_at, profile,
            array(
                SELECT p.name FROM lmd.plans AS p WHERE p.network = n.name
                UNION SELECT r.plan FROM lmd.routes AS r WHERE r.network = n.name
                ORDER BY 1
            ) AS plans
        FROM lmd.networks AS n
        ORDER BY name
    """
    with own_transaction(connection):
        return connection.cursor(row_factory=class_row(NetworkSummary)).execute(query).fetchall()


def drop_network(connection: psycopg.Connection[Any], name: str) -> None:
    """Delete a network that no plan uses."""
    with connection.transaction():
        network = next((each for each in list_networks(connection) if each.name == name), None)
        if network is None:
            raise LmdError(
                f'there is no network "{name}"',
                hint="`lmd network list` shows the names.",
                sqlstate=NOT_FOUND,
            )
        if network.plans:
            raise LmdError(
                f'network "{name}" is in use',
                detail=f"Plans on it ({len(network.plans)}): {', '.join(network.plans[:10])}",
                hint="Delete those plans or move them and their routes to another network. "
                "To renew its streets, import it again under the same name.",
                sqlstate=NOT_READY,
            )
        try:
            connection.execute("DELETE FROM lmd.networks WHERE name = %s", [name])
        except psycopg.errors.ForeignKeyViolation as error:
            if error.diag.table_name not in ("plans", "routes"):
                raise
            raise LmdError(
                f'network "{name}" is in use by a plan that this role cannot see',
                hint="Networks are shared. It can be dropped once no one's plan uses it.",
                sqlstate=NOT_READY,
            ) from None
