"""A network's edges and restrictions, as arrays."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Ids, Indexes
from lmd_pg.core.database import Database
from lmd_pg.core.errors import LIMIT_EXCEEDED, NOT_READY, LmdError
from lmd_pg.model.plan import Network

MAX_EDGES = 1_000_000
PUBLIC, DESTINATION, PRIVATE = range(3)  # levels of access, as packed_edges numbers them


class Restriction(NamedTuple):
    edges: list[int]
    via: int  # the junction between the first two edges; NONE is any


@dataclass(frozen=True)
class Streets:
    """Edges are rows in the order of their ids; junctions are numbered from 0."""

    network: Network
    has_turn_costs: bool
    id: Ids
    ends: Indexes  # (edges, 2): the source and the target junction
    junction_id: Ids
    seconds: Floats  # (edges, 2): as drawn and against it; negative is closed
    length_m: Floats
    custom_cost: Floats  # NaN where the minutes count
    bearings: Floats  # (edges, 2): of the line's first and last metres
    access: np.ndarray  # (edges, 2): the level as drawn and against it
    has_hours: Flags  # open only in some hours
    restrictions: list[Restriction]

    def rows(self, ids: Ids | list[int]) -> Indexes:
        return np.searchsorted(self.id, ids).astype(np.int32)


def read_streets(db: Database, network: Network) -> Streets:
    db.query("SELECT lmd_internal.hold_network($1::text)", network.name)
    about = db.query(
        "SELECT edge_count, has_turn_costs FROM lmd.networks WHERE id = $1::integer", network.id
    )
    if about and about[0]["edge_count"] > MAX_EDGES:
        raise LmdError(
            f'network "{network.name}" has {about[0]["edge_count"]:,} edges, '
            f"and the limit is {MAX_EDGES:,}",
            hint="Load an extract that covers only the area you deliver to.",
            sqlstate=LIMIT_EXCEEDED,
            table_name="networks",
            row_name=network.name,
        )
    [packed] = db.query("SELECT * FROM lmd_internal.packed_edges($1::integer)", network.id)
    if packed["id"] is None:
        raise LmdError(
            f'network "{network.name}" is empty: it has no streets',
            hint="Load them with lmd network import or lmd.create_network.",
            sqlstate=NOT_READY,
            table_name="networks",
            row_name=network.name,
        )
    order = np.argsort(np.frombuffer(packed["id"], ">i8"), kind="stable")

    def column(name: str, kind: str = "f8") -> np.ndarray:
        return np.frombuffer(packed[name], ">" + kind).astype(kind)[order]

    ids = column("id", "i8")
    junction_id, ends = np.unique(
        np.column_stack([column("source", "i8"), column("target", "i8")]), return_inverse=True
    )
    return Streets(
        network=network,
        has_turn_costs=about[0]["has_turn_costs"],
        id=ids,
        ends=ends.reshape(-1, 2).astype(np.int32),
        junction_id=junction_id,
        seconds=np.column_stack([column("cost"), column("reverse_cost")]),
        length_m=column("length_m"),
        custom_cost=column("custom_cost"),
        bearings=np.column_stack([column("start_bearing"), column("end_bearing")]),
        access=np.column_stack([column("access", "i2"), column("reverse_access", "i2")]),
        has_hours=column("has_hours", "?"),
        restrictions=_read_restrictions(db, network, ids, junction_id),
    )


def _read_restrictions(
    db: Database, network: Network, edge_id: Ids, junction_id: Ids
) -> list[Restriction]:
    """The network's turn restrictions, without those whose edge or junction no longer exists."""
    restrictions = []
    for row in db.query(
        "SELECT path, via FROM lmd.network_restrictions WHERE network_id = $1::integer ORDER BY id",
        network.id,
    ):
        edges = _find(edge_id, row["path"])
        via = [NONE] if row["via"] is None else _find(junction_id, [row["via"]])
        if edges and via:
            restrictions.append(Restriction(edges, via[0]))
    return restrictions


def _find(ids: Ids, wanted: list[int]) -> list[int]:
    rows = ids.searchsorted(wanted)
    return rows.tolist() if ids.take(rows, mode="clip").tolist() == wanted else []
