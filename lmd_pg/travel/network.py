"""The edges and restrictions of a network, or of an area of it, as arrays."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Ids, Indexes
from lmd_pg.core.database import Database
from lmd_pg.core.errors import LIMIT_EXCEEDED, NOT_READY, LmdError
from lmd_pg.model.plan import Network
from lmd_pg.travel.ragged import offsets

MAX_EDGES = 2_000_000
PUBLIC, DESTINATION, PRIVATE = range(3)  # levels of access, as packed_edges numbers them


class AreaTooSmallError(Exception):
    """The answer may depend on streets that were not read. The area should grow by `factor`."""

    def __init__(self, factor: float = 2.0) -> None:
        self.factor = factor


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float


class NetworkFacts(NamedTuple):
    edge_count: int
    has_turn_costs: bool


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
    is_whole: bool  # or else only an area was read
    is_border: Flags  # by junction: whether its turns depend on streets beyond the area

    def rows(self, ids: Ids | list[int]) -> Indexes:
        """The rows of edges that a stop may lie on, which must be well inside the area."""
        rows, is_read = self.find(ids)
        if not self.is_whole and (not is_read.all() or self.is_border[self.ends[rows]].any()):
            raise AreaTooSmallError
        return rows

    def find(self, ids: Ids | list[int]) -> tuple[Indexes, Flags]:
        """The row of each edge, and whether it has one."""
        return _find(self.id, ids)


def hold_network(db: Database, network: Network) -> NetworkFacts:
    """Keep the network from being reloaded, and refuse one that is too large."""
    db.query("SELECT lmd_internal.hold_network($1::text)", network.name)
    rows = db.query(
        "SELECT edge_count, has_turn_costs FROM lmd.networks WHERE id = $1::integer", network.id
    )
    about = NetworkFacts(**rows[0]) if rows else NetworkFacts(0, False)
    if about.edge_count > MAX_EDGES:
        raise LmdError(
            f'network "{network.name}" has {about.edge_count:,} edges, '
            f"and the limit is {MAX_EDGES:,}",
            hint="Load an extract that covers only the area you deliver to.",
            sqlstate=LIMIT_EXCEEDED,
            table_name="networks",
            row_name=network.name,
        )
    return about


def read_streets(db: Database, network: Network, about: NetworkFacts, box: Box | None) -> Streets:
    """The edges whose bounding boxes meet `box`, or all without one."""
    [packed] = db.query(
        "SELECT * FROM lmd_internal.packed_edges($1::integer, $2::float8[])", network.id, box
    )
    if packed["id"] is None:
        if box:
            raise AreaTooSmallError(np.inf)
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
        has_turn_costs=about.has_turn_costs,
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
        is_whole=not box,
        is_border=_border(db, network, junction_id, ends)
        if box
        else np.zeros(len(junction_id), bool),
    )


def _border(db: Database, network: Network, junction_id: Ids, ends: Ids) -> Flags:
    """The junctions that have more edges than were read. Their lines may lie anywhere."""
    [packed] = db.query(
        "SELECT lmd_internal.packed_edge_ends($1::integer, $2::bigint[]) AS junction",
        network.id,
        junction_id,
    )
    all_ends = junction_id.searchsorted(np.frombuffer(packed["junction"] or b"", ">i8"))
    return np.bincount(all_ends, minlength=len(junction_id)) != np.bincount(ends.ravel())


def _read_restrictions(
    db: Database, network: Network, edge_id: Ids, junction_id: Ids
) -> list[Restriction]:
    """The network's turn restrictions, without those whose edge or junction is missing."""
    rows = db.query(
        "SELECT path, via FROM lmd.network_restrictions WHERE network_id = $1::integer ORDER BY id",
        network.id,
    )
    bounds = pairwise(offsets([len(row["path"]) for row in rows]).tolist())
    edges, has_edges = map(np.ndarray.tolist, _find(edge_id, [e for r in rows for e in r["path"]]))
    vias, has_vias = map(np.ndarray.tolist, _find(junction_id, [row["via"] or 0 for row in rows]))
    restrictions = []
    for row, (low, high), via, has_via in zip(rows, bounds, vias, has_vias, strict=True):
        if all(has_edges[low:high]) and (has_via or row["via"] is None):
            restrictions.append(Restriction(edges[low:high], NONE if row["via"] is None else via))
    return restrictions


def _find(ids: Ids, wanted: Ids | list[int]) -> tuple[Indexes, Flags]:
    wanted = np.asarray(wanted, np.int64)
    rows = ids.searchsorted(wanted).astype(np.int32)
    return rows, ids.take(rows, mode="clip") == wanted
