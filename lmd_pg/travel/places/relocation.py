"""Moving stops whose nearest spot is blocked or cut off."""

from itertools import pairwise

import numpy as np

from lmd_pg.core.arrays import Flags
from lmd_pg.travel.places.spots import Spot, edges_near, spots_on_stretches
from lmd_pg.travel.places.survey import Access, Site, survey

_CLEARANCE_M = 0.1  # kept from a blocking barrier
_FIRST_SLACK_M = 100.0
_STOPS_A_ROUND = 2000


def relocate(
    site: Site, spots: dict[int, Spot], access: Access, stops: list[int]
) -> dict[int, Spot]:
    """The nearest usable spot of each of these stops that has one within the tolerances."""
    depots = {depot: spots[depot] for depot in site.route_depots}
    tolerance_m = site.plan.settings.relocation_tolerance_m
    live_edges = access.live_edges()
    moved: dict[int, Spot] = {}
    for first in range(0, len(stops), _STOPS_A_ROUND):
        stranded = {stop: spots[stop] for stop in stops[first : first + _STOPS_A_ROUND]}
        slack_m = 0.0
        while stranded and slack_m < min(tolerance_m, site.plan.settings.search_tolerance_m):
            slack_m = min(max(3 * slack_m, _FIRST_SLACK_M), tolerance_m)
            options = alternatives(site, stranded, slack_m, live_edges)
            if not options:
                continue
            trial = survey(site, depots, options)
            for stop, spot in options:
                if stop in stranded and trial.usable_states(site.berth(stop, spot)):
                    moved[stop] = spot
                    del stranded[stop]
    return moved


def alternatives(
    site: Site, spots: dict[int, Spot], slack_m: float, edges: Flags
) -> list[tuple[int, Spot]]:
    """Other spots for these stops, nearest first: one on each stretch between blocking barriers."""
    points, stops = site.plan.stops, np.array(list(spots))
    given = np.column_stack([points.longitude[stops], points.latitude[stops]])
    placed = np.array([(spot.longitude, spot.latitude) for spot in spots.values()])
    coordinates = np.where(np.isnan(given), placed, given)
    bearings = np.column_stack([points.bearing[stops], points.bearing_tol[stops]])
    radius_m = np.minimum(
        [spot.distance_m + slack_m for spot in spots.values()],
        site.plan.settings.search_tolerance_m,
    )

    item, edge = edges_near(site.db, site.streets, coordinates, radius_m)
    stretches = [
        (owner, street, stretch)
        for owner, street in zip(
            item[edges[edge]].tolist(), edge[edges[edge]].tolist(), strict=True
        )
        for stretch in _stretches(site, street)
    ]
    if not stretches:
        return []
    item, edge, fractions = (np.array(column) for column in zip(*stretches, strict=True))
    found = spots_on_stretches(
        site.db, site.streets, edge, fractions, coordinates[item], bearings[item]
    )

    options = []
    for owner, spot in zip(item.tolist(), found, strict=True):
        stop = int(stops[owner])
        if spot.distance_m <= radius_m[owner] and (spot.direction or np.isnan(bearings[owner, 0])):
            keeps_side = spot.edge == spots[stop].edge and not spot.side
            options.append((stop, spot._replace(side=spots[stop].side) if keeps_side else spot))
    return sorted(options, key=lambda option: (option[1].distance_m, option[1].edge))


def _stretches(site: Site, edge: int) -> list[tuple[float, float]]:
    spans = site.spans
    blocks = spans.blocks_by_edge.get(edge)
    if not blocks:
        return [(0.0, 1.0)]
    bounds = {*spans.low[blocks].tolist(), *spans.high[blocks].tolist()}
    clearance = _CLEARANCE_M / max(site.streets.length_m[edge], _CLEARANCE_M)
    stretches = [
        (low + clearance * (low in bounds), high - clearance * (high in bounds))
        for low, high in pairwise(sorted(bounds | {0.0, 1.0}))
    ]
    return [(low, high) for low, high in stretches if low < high]
