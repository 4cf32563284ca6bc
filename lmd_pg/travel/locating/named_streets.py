"""Serving an order from the street that its address names, and not from the lane behind it."""

from lmd_pg.travel.locating.context import LocatingContext
from lmd_pg.travel.locating.network_locations import NetworkLocation, named_edges
from lmd_pg.travel.locating.reachability import Reachability
from lmd_pg.travel.locating.relocation import alternatives, first_usable

_STREETS = "SELECT * FROM lmd_internal.other_named_streets($1::integer, $2::text[], $3::bigint[])"


def prefer_named(
    context: LocatingContext,
    nearest: dict[int, NetworkLocation],
    locations: dict[int, NetworkLocation],
    reachability: Reachability,
) -> dict[int, NetworkLocation]:
    """The nearest usable location on its own street, of each order that is now on another.

    It is at most the relocation tolerance further than the nearest street.
    """
    plan, streets = context.plan, context.streets
    addressed = [stop for stop in locations if stop < len(plan.orders) and plan.stops.address[stop]]
    if not addressed:
        return {}
    given_edges = named_edges(streets.network, plan.stops)
    orders = [stop for stop in addressed if given_edges[stop] is None]
    rows = context.db.query(
        _STREETS,
        streets.network.id,
        [plan.stops.address[order] for order in orders],
        streets.id[[locations[order].edge for order in orders]],
    )
    own_edges: dict[int, set[int]] = {}
    for row in rows:
        found, is_read = streets.find(row["edges"])
        edges = set(found[is_read].tolist())
        own_edges |= {orders[item - 1]: edges for item in row["items"]}
    if not own_edges:
        return {}
    options = alternatives(
        context,
        {order: nearest[order] for order in own_edges},
        plan.settings.relocation_tolerance_m,
        reachability.candidate_edges(),
        own_edges,
    )
    return first_usable(context, locations, reachability, options)
