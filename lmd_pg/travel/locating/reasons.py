"""The reasons why a stop cannot be located or reached, as sentences."""

import numpy as np

from lmd_pg.core.arrays import NONE
from lmd_pg.core.errors import LmdError
from lmd_pg.model.plan import Plan
from lmd_pg.model.travel import NOT_REACHED, STREET_BLOCKED, no_coordinates
from lmd_pg.travel.graph.states import ON_THE_RIGHT
from lmd_pg.travel.locating.context import LocatingContext
from lmd_pg.travel.locating.network_locations import NetworkLocation, edges_near, named_edges
from lmd_pg.travel.locating.reachability import Reachability


def why_not_located(context: LocatingContext, stops: list[int]) -> dict[int, str]:
    if not stops:
        return {}
    points, network = context.plan.stops, context.streets.network
    tolerance_m = context.plan.settings.search_tolerance_m
    swapped = np.column_stack([points.latitude[stops], points.longitude[stops]])
    swapped[np.abs(swapped[:, 1]) > 90] = np.nan
    radius_m = np.full(len(stops), tolerance_m)
    fitting, _ = edges_near(context.db, network, swapped, radius_m, nearest_only=True)
    fits_swapped = {stops[item] for item in fitting}
    named = named_edges(network, points)

    def reason(stop: int) -> str:
        x, y, bearing = points.longitude[stop], points.latitude[stop], points.bearing[stop]
        if named[stop] is not None:
            return f'Its source_oid {named[stop]} is not an edge of network "{network.name}".'
        if np.isnan(x):
            return no_coordinates(points.address[stop])
        heading = "" if np.isnan(bearing) else f" that can be driven at a bearing of {bearing:g}"
        hint = " Its longitude and latitude seem to be swapped." if stop in fits_swapped else ""
        return (
            f"No street{heading} lies within {tolerance_m:g} m of "
            f"longitude {x:.5f}, latitude {y:.5f}.{hint}"
        )

    return {stop: reason(stop) for stop in stops}


def why_unusable(
    context: LocatingContext, reachability: Reachability, stop: int, location: NetworkLocation
) -> tuple[int, str]:
    """The status of a located stop that has no usable state, and the reason."""
    approach, use = context.approach(stop, location), context.depots
    states = reachability.stop_graph.states(approach)
    blocker = context.spans.blocker(location.edge, location.fraction)
    if blocker and (not states or stop in use.used):
        return STREET_BLOCKED, f"Its street is blocked by {blocker}."
    if not states and approach.required_direction is not None:
        side = "right" if approach.curb_approach == ON_THE_RIGHT else "left"
        return NOT_REACHED, (
            f"Its curb_approach wants it on the vehicle's {side}, "
            "but its street cannot be driven that way."
        )
    if not states or stop in use.used:
        return STREET_BLOCKED, "Its street is closed."
    is_reached, names = reachability.any_route_nodes[0], context.plan.stops.name
    start, end = use.only_start, use.only_end
    if not any(is_reached[node] for state in states for node in state.stop_nodes):
        source = "any route's start depot" if start == NONE else f'depot "{names[start]}"'
        return NOT_REACHED, f"Its street cannot be reached from {source}."
    if end == NONE:
        return NOT_REACHED, "No route that reaches its street has a way on to its end depot."
    return NOT_REACHED, f'No way leads from its street on to depot "{names[end]}".'


def unusable_depot(plan: Plan, depot: int, reason: str) -> LmdError:
    return LmdError(
        f'depot "{plan.stops.name[depot]}" is unusable: {reason[0].lower()}{reason[1:-1]}',
        hint="Move it to an open street, or raise the plan's relocation_tolerance.",
        table_name="depots",
        row_name=plan.stops.name[depot],
    )
