"""The stretches of edges that a plan's barriers affect, and their effects."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lmd_pg.core.arrays import Flags, Floats, Indexes, Records
from lmd_pg.core.database import Database
from lmd_pg.inputs.findings import WARNING, Finding, row_title, row_warning
from lmd_pg.model.plan import Network, Plan
from lmd_pg.travel.locating.network_locations import POINT_PARAMETERS, point_arguments
from lmd_pg.travel.network import Streets

_SPAN = np.dtype(
    [("item", "i4"), ("edge", "i8"), ("low", "f8"), ("high", "f8"), ("affects", "?", 2)]
)
_GEOMETRIES = "ARRAY(SELECT st_geomfromewkb(shape) FROM unnest($2::bytea[]) AS shape)"
_MAX_WARNINGS = 20


@dataclass(frozen=True)
class BarrierSpans:
    """A row for each stretch that a barrier affects. At a point, `low` equals `high`."""

    rows: list[tuple[str, str]]  # the table and name of each of the plan's barriers
    acting: set[int]  # those that affect an edge anywhere on the network
    barrier: Indexes  # an index into `rows`
    edge: Indexes
    low: Floats
    high: Floats
    affects: Flags  # (spans, 2): driving as the edge is drawn, and against it
    blocks: Flags
    factors: Floats  # (spans, 3): of seconds, metres and cost
    additions: Floats  # (spans, 3)

    @cached_property
    def blocks_by_edge(self) -> dict[int, list[int]]:
        spans: dict[int, list[int]] = {}
        for span in np.flatnonzero(self.blocks).tolist():
            spans.setdefault(int(self.edge[span]), []).append(span)
        return spans

    def blocker(self, edge: int, fraction: float) -> str | None:
        """A barrier that blocks this location, as messages name it, or None."""
        for span in self.blocks_by_edge.get(edge, []):
            if self.low[span] <= fraction <= self.high[span]:
                return row_title(*self.rows[self.barrier[span]])
        return None

    def warnings(self, plan: Plan) -> list[Finding]:
        """A warning for each barrier that affects no edge, up to a limit."""
        idle = [row for barrier, row in enumerate(self.rows) if barrier not in self.acting]
        complaint = "touches no street that it could act on, and has no effect"
        warnings = [row_warning(table, name, complaint, "") for table, name in idle[:_MAX_WARNINGS]]
        if len(idle) > _MAX_WARNINGS:
            message = f"{len(idle) - _MAX_WARNINGS} more barriers touch no street"
            warnings.append(Finding(WARNING, "plans", plan.settings.name, message, ""))
        return warnings


def spans_on_streets(plan: Plan, streets: Streets, found: Records) -> BarrierSpans:
    """The spans of `find_barrier_spans` that lie in the area, with their effects."""
    points, lines, polygons = plan.point_barriers, plan.line_barriers, plan.polygon_barriers
    names = {"point": points.points.name, "line": lines.name, "polygon": polygons.name}
    edge, is_read = streets.find(found["edge"])
    spans = found[is_read]
    barrier = spans["item"] - 1

    blocks = np.concatenate([points.blocks, lines.blocks, polygons.blocks])
    factors = np.vstack(
        [np.ones((len(points.blocks), 3))]
        + [
            np.column_stack([shapes.time_factor, shapes.distance_factor, shapes.cost_factor])
            for shapes in (lines, polygons)
        ]
    )
    additions = np.zeros_like(factors)
    additions[: len(points.blocks)].T[:] = points.added_s, points.added_m, points.added_cost
    return BarrierSpans(
        rows=[(f"{kind}_barriers", name) for kind in names for name in names[kind]],
        acting=set((found["item"] - 1).tolist()),
        barrier=barrier,
        edge=edge[is_read],
        low=spans["low"],
        high=spans["high"],
        affects=spans["affects"],
        blocks=blocks[barrier],
        factors=factors[barrier],
        additions=additions[barrier],
    )


def find_barrier_spans(db: Database, plan: Plan, network: Network) -> Records:
    """Items count the point, line and polygon barriers in turn, from 1. Edges are ids."""

    def spans(count: int, call: str, *arguments: object) -> np.ndarray:
        query = f"SELECT * FROM lmd_internal.{call}"
        rows = db.query(query, network.id, *arguments) if count else []
        return np.array(
            [
                (
                    *(row[name] for name in ("item", "edge", "from_fraction", "to_fraction")),
                    (row.get("forward", True), row.get("backward", True)),
                )
                for row in rows
            ],
            _SPAN,
        )

    points, lines, polygons = plan.point_barriers, plan.line_barriers, plan.polygon_barriers
    found = [
        spans(
            len(points.blocks),
            f"point_barrier_spans($1::integer, $2::float8, {POINT_PARAMETERS}, "
            "$11::integer[], $12::boolean[], $13::boolean[])",
            plan.settings.search_tolerance_m,
            *point_arguments(network, points.points),
            points.points.curb_approach,
            points.blocks,
            points.full_edge,
        ),
        spans(
            len(lines.blocks),
            f"line_barrier_spans($1::integer, {_GEOMETRIES}, $3::boolean[])",
            lines.ewkb,
            lines.blocks,
        ),
        spans(
            len(polygons.blocks),
            f"polygon_barrier_spans($1::integer, {_GEOMETRIES})",
            polygons.ewkb,
        ),
    ]
    found[1]["item"] += len(points.blocks)
    found[2]["item"] += len(points.blocks) + len(lines.blocks)
    return np.sort(np.concatenate(found), order=["item", "edge", "low"])
