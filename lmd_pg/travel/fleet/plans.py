"""A plan as each of its networks sees it: with only that network's routes, and all its points."""

from dataclasses import replace

import numpy as np

from lmd_pg.core import limits
from lmd_pg.core.arrays import Flags, Floats
from lmd_pg.core.database import Database
from lmd_pg.model import assignment_rules
from lmd_pg.model.plan import Network, Plan, Points, Renewals

SAME_STREET_M = 15.0  # by which a point barrier's nearest street may be further on one network

# A metre to its side, if it has one, so that it has the same side on other networks.
_PLACES = """
SELECT p.item, st_x(place) AS longitude, st_y(place) AS latitude
FROM unnest($1::bigint[], $2::bigint[], $3::float8[], $4::integer[])
    WITH ORDINALITY AS p (network, edge, fraction, side, item)
JOIN lmd.network_edges AS e ON e.network_id = p.network AND e.id = p.edge,
    cos(radians(st_y(st_startpoint(e.geom)))) AS cos_lat,
    st_scale(e.geom, cos_lat, 1) AS flat,
    coalesce(st_azimuth(
        st_lineinterpolatepoint(flat, greatest(p.fraction - 0.001, 0)),
        st_lineinterpolatepoint(flat, least(p.fraction + 0.001, 1))
    ), 0) AS heading,
    coalesce(9e-6 * (3 - 2 * nullif(p.side, 0)), 0) AS rightward,
    st_scale(st_translate(
        st_lineinterpolatepoint(flat, p.fraction),
        rightward * cos(heading), -rightward * sin(heading)
    ), 1 / cos_lat, 1) AS place
"""
_DISTANCES = """
SELECT item, distance_m FROM lmd_internal.locate_points(
    $1::integer, false, $2::float8, $3::float8[], $4::float8[], $5::float8[], $6::float8[],
    $7::float8[], NULL, NULL, NULL)
"""


def networks_in_use(plan: Plan) -> list[Network]:
    """Those of the active routes, the plan's own first. Empty if they use no other."""
    own, routes = plan.settings.network, np.flatnonzero(assignment_rules.active_routes(plan))
    used = dict.fromkeys(filter(None, map(plan.network_of, routes.tolist())))
    if plan.settings.travel_source != "network" or used.keys() <= {own}:
        return []
    hint = "Let vehicles of a kind share one."
    limits.refuse_beyond(limits.MAX_NETWORKS, len(used), "networks", plan.settings.name, hint)
    return sorted(used, key=lambda network: network != own)


def on_own_network(db: Database, plan: Plan) -> Plan:
    """The plan without the routes that have another network."""
    if not (plan.settings.network and networks_in_use(plan)):
        return plan
    return on_networks(db, plan, [plan.settings.network])[0]


def on_networks(db: Database, plan: Plan, wanted: list[Network]) -> list[Plan]:
    """A plan for each wanted network. The routes of the others are excluded from it."""
    own, barriers = plan.settings.network, plan.point_barriers
    assert own
    networks = list(dict.fromkeys([own, *networks_in_use(plan)]))
    stops = _placed(db, plan.stops, networks, plan.stops.pos_along, np.isnan(plan.stops.longitude))
    fractions = np.where(barriers.blocks & barriers.full_edge, 0.5, barriers.points.pos_along)
    points = _placed(db, barriers.points, networks, fractions, np.ones(len(fractions), bool))
    metres = {network: _distances(db, plan, network, points) for network in networks}
    reach_m = np.min(list(metres.values()), axis=0) + SAME_STREET_M
    plans = []
    for network in wanted:
        # A barrier on a street that this network lacks must not close the nearest that it has.
        longitude = np.where(metres[network] > reach_m, np.nan, points.longitude)
        present = replace(points, longitude=longitude)
        clocked = replace(network, time_zone=own.time_zone or network.time_zone)
        plans.append(
            replace(
                _with_routes_on(plan, network),
                settings=replace(plan.settings, network=clocked),
                stops=stops,
                point_barriers=replace(barriers, points=present),
            )
        )
    return plans


def _with_routes_on(plan: Plan, network: Network) -> Plan:
    is_on = np.array([plan.network_of(route) == network for route in range(len(plan.routes))])
    rules = np.where(is_on, plan.routes.assignment_rule, assignment_rules.EXCLUDED)
    given, kept = plan.renewals, is_on[plan.renewals.route]
    return replace(
        plan,
        routes=replace(
            plan.routes, assignment_rule=rules.astype(np.int32), network=[None] * len(is_on)
        ),
        renewals=Renewals(given.route[kept], given.depot[kept], given.service_s[kept]),
    )


def _placed(
    db: Database, points: Points, networks: list[Network], fractions: Floats, is_chosen: Flags
) -> Points:
    """The chosen points that name an edge get its coordinates, by which other networks find them.

    An edge without a source_id is one of the first network's.
    """
    source_id = [networks[0].id if source is None else source for source in points.source_id]
    known = {network.id for network in networks}
    rows = [
        row
        for row in np.flatnonzero(is_chosen & ~np.isnan(points.pos_along)).tolist()
        if points.source_oid[row] is not None and source_id[row] in known
    ]
    longitude, latitude = points.longitude.copy(), points.latitude.copy()
    edges = [source_id[row] for row in rows], [points.source_oid[row] for row in rows]
    for at in db.query(_PLACES, *edges, fractions[rows], points.side_of_edge[rows]) if rows else []:
        row = rows[at["item"] - 1]
        longitude[row], latitude[row] = at["longitude"], at["latitude"]
    return replace(points, source_id=[*source_id], longitude=longitude, latitude=latitude)


def _distances(db: Database, plan: Plan, network: Network, points: Points) -> Floats:
    """From each point to the network's nearest street that fits its bearing; else infinite."""
    metres = np.full(len(points.id), np.inf)
    place = points.longitude, points.latitude, points.bearing, points.bearing_tol
    arguments = network.id, plan.settings.search_tolerance_m, *place, points.nav_latency_s
    for row in db.query(_DISTANCES, *arguments) if len(metres) else []:
        metres[row["item"] - 1] = row["distance_m"]
    return metres
