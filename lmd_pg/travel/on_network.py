"""Locating stops on one network, and the legs between them."""

import numpy as np

from lmd_pg.core.database import Database
from lmd_pg.inputs.findings import Finding
from lmd_pg.model.plan import Network, Plan
from lmd_pg.model.travel import Locations, Travel
from lmd_pg.travel.areas import first_area
from lmd_pg.travel.graph.access import with_unsure_junctions_as_border
from lmd_pg.travel.leg_graph import LegGraph, build_leg_graph
from lmd_pg.travel.locating.barriers import find_barrier_spans, spans_on_streets
from lmd_pg.travel.locating.network_locations import by_item, find_nearest
from lmd_pg.travel.locating.stops import locate_stops
from lmd_pg.travel.matrix.shortest_paths import core_size_for, shortest_paths
from lmd_pg.travel.network import AreaTooSmallError, Box, hold_network, read_streets
from lmd_pg.travel.tracing import PathTracer


def locate_on_network(
    db: Database, plan: Plan, network: Network
) -> tuple[Locations, LegGraph, list[Finding]]:
    """Locate stops and barriers. Returns the locations to report, their graph, and warnings."""
    about = hold_network(db, network)
    found_spans = find_barrier_spans(db, plan, network)
    nearest = find_nearest(db, network, plan.stops, plan.settings.search_tolerance_m)

    def locate_within(box: Box | None) -> tuple[Locations, LegGraph, list[Finding]]:
        streets = with_unsure_junctions_as_border(read_streets(db, network, about, box))
        spans = spans_on_streets(plan, streets, found_spans)
        locations, stop_states, warnings = locate_stops(
            db, plan, streets, spans, by_item(streets, nearest)
        )
        return locations, build_leg_graph(db, stop_states, plan.settings.impedance), warnings

    places = np.array([(row["longitude"], row["latitude"]) for row in nearest])
    area = first_area(db, network, about.edge_count, places)
    while True:
        try:
            return locate_within(area.box)
        except AreaTooSmallError as error:
            area = area.grown(error.factor)


def connect_on_network(db: Database, locations: Locations, graph: LegGraph) -> Travel:
    core_size = core_size_for(len(graph.nodes))
    legs = shortest_paths(db, graph.arcs, graph.nodes, graph.terminal, core_size)
    tracer = PathTracer(db, graph.roads, graph.arcs, graph.driven, legs, graph.approaches)
    leave_state, arrive_state = graph.depot_states.T
    return Travel(locations, legs, graph.first_state, leave_state, arrive_state, tracer)
