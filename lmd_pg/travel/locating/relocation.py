"""Relocating stops whose nearest network location is blocked or cut off."""

from collections.abc import Container, Mapping
from itertools import pairwise

import numpy as np

from lmd_pg.core.arrays import Flags, Floats
from lmd_pg.travel.locating.context import LocatingContext
from lmd_pg.travel.locating.network_locations import (
    NetworkLocation,
    edges_near,
    locations_on_stretches,
)
from lmd_pg.travel.locating.reachability import Reachability, find_reachability

_CLEARANCE_M = 0.1  # kept from a blocking barrier
_FIRST_SLACK_M = 100.0
_STOPS_A_ROUND = 2000


def relocate(
    context: LocatingContext,
    locations: dict[int, NetworkLocation],
    reachability: Reachability,
    stops: list[int],
) -> dict[int, NetworkLocation]:
    """The nearest usable location of each of these stops that has one within the tolerances."""
    if not stops:
        return {}
    tolerance_m = context.plan.settings.relocation_tolerance_m
    candidate_edges = reachability.candidate_edges()
    moved: dict[int, NetworkLocation] = {}
    for first in range(0, len(stops), _STOPS_A_ROUND):
        stranded = {stop: locations[stop] for stop in stops[first : first + _STOPS_A_ROUND]}
        slack_m = 0.0
        while stranded and slack_m < min(tolerance_m, context.plan.settings.search_tolerance_m):
            slack_m = min(max(3 * slack_m, _FIRST_SLACK_M), tolerance_m)
            options = alternatives(context, stranded, slack_m, candidate_edges)
            moved |= first_usable(context, locations, reachability, options)
            stranded = {stop: at for stop, at in stranded.items() if stop not in moved}
    return moved


def first_usable(
    context: LocatingContext,
    locations: dict[int, NetworkLocation],
    reachability: Reachability,
    options: list[tuple[int, NetworkLocation]],
) -> dict[int, NetworkLocation]:
    """Each stop's first option that a route can serve, if it has one."""
    if not options:
        return {}
    depots = {depot: locations[depot] for depot in reachability.depots}
    states = find_reachability(context, depots, options).usable_states(options)
    chosen: dict[int, NetworkLocation] = {}
    for (stop, location), usable in zip(options, states, strict=True):
        if usable:
            chosen.setdefault(stop, location)
    return chosen


def alternatives(
    context: LocatingContext,
    locations: dict[int, NetworkLocation],
    slack_m: float | Floats,
    edges: Flags,
    own_edges: Mapping[int, Container[int]] | None = None,
) -> list[tuple[int, NetworkLocation]]:
    """Other locations for these stops, nearest first: one on each stretch between blocks.

    They lie on `edges`, and on each stop's `own_edges` if those are given.
    """
    points, stops = context.plan.stops, np.array(list(locations))
    given = np.column_stack([points.longitude[stops], points.latitude[stops]])
    located = np.array([(location.longitude, location.latitude) for location in locations.values()])
    coordinates = np.where(np.isnan(given), located, given)
    bearings = np.column_stack([points.bearing[stops], points.bearing_tol[stops]])
    radius_m = np.minimum(
        np.add([location.distance_m for location in locations.values()], slack_m),
        context.plan.settings.search_tolerance_m,
    )

    item, edge_id = edges_near(context.db, context.streets.network, coordinates, radius_m)
    edge = context.streets.rows(edge_id)
    stretches = [
        (owner, street, stretch)
        for owner, street in zip(
            item[edges[edge]].tolist(), edge[edges[edge]].tolist(), strict=True
        )
        if own_edges is None or street in own_edges[stops[owner]]
        for stretch in _stretches(context, street)
    ]
    if not stretches:
        return []
    item, edge, fractions = (np.array(column) for column in zip(*stretches, strict=True))
    found = locations_on_stretches(
        context.db, context.streets, edge, fractions, coordinates[item], bearings[item]
    )

    options = []
    for owner, location in zip(item.tolist(), found, strict=True):
        stop = int(stops[owner])
        if location.distance_m <= radius_m[owner] and (
            location.bearing_sign or np.isnan(bearings[owner, 0])
        ):
            keeps_side = location.edge == locations[stop].edge and not location.side
            options.append(
                (stop, location._replace(side=locations[stop].side) if keeps_side else location)
            )
    return sorted(options, key=lambda option: (option[1].distance_m, option[1].edge))


def _stretches(context: LocatingContext, edge: int) -> list[tuple[float, float]]:
    """The ranges of fractions into which blocking barriers divide an edge."""
    spans = context.spans
    blocks = spans.blocks_by_edge.get(edge)
    if not blocks:
        return [(0.0, 1.0)]
    bounds = {*spans.low[blocks].tolist(), *spans.high[blocks].tolist()}
    clearance = _CLEARANCE_M / max(context.streets.length_m[edge], _CLEARANCE_M)
    stretches = [
        (low + clearance * (low in bounds), high - clearance * (high in bounds))
        for low, high in pairwise(sorted(bounds | {0.0, 1.0}))
    ]
    return [(low, high) for low, high in stretches if low < high]
