"""Errors and warnings about where the depots lie on the network."""

from collections.abc import Iterator

import numpy as np

from lmd_pg.core.arrays import NONE
from lmd_pg.core.errors import LmdError
from lmd_pg.inputs.findings import WARNING, Finding, row_warning
from lmd_pg.travel.graph.states import State
from lmd_pg.travel.graph.traversal import adjacency, reachable_nodes
from lmd_pg.travel.locating.context import LocatingContext
from lmd_pg.travel.locating.network_locations import NetworkLocation
from lmd_pg.travel.locating.reachability import DepotStates, Reachability, StateNodes
from lmd_pg.travel.locating.reasons import unusable_depot, why_unusable
from lmd_pg.travel.network import AreaTooSmallError

_LOOK_BETWEEN = "Look for barriers and one-way streets between them, or move one of them."


def is_open(context: LocatingContext, depot: int, states: DepotStates) -> bool:
    """Whether routes can leave and reach a depot, as far as they need to."""
    can_leave = depot not in context.depots.left or any(states.leave)
    return can_leave and (depot not in context.depots.reached or any(states.arrive))


def check_depots(
    context: LocatingContext,
    locations: dict[int, NetworkLocation],
    reachability: Reachability,
    any_served: bool,
) -> None:
    """Raise if a depot in use is unusable, or if a route's start cannot reach its end."""
    plan, depots = context.plan, reachability.depots
    for depot, states in depots.items():
        if not is_open(context, depot, states):
            reason = why_unusable(context, reachability, depot, locations[depot])[1]
            raise unusable_depot(plan, depot, reason)
    if not any_served and (depot := _depot_on_island(context, locations)) != NONE:
        raise unusable_depot(plan, depot, "Its street is not connected to the rest of the network.")
    for within, routes in reachability.routes.items():
        if within.start is None or within.end is None:
            continue
        if reachability.nodes(within)[1][list(within.start)].any():
            continue
        for start, end, _ in routes:
            if depots[start].leave != depots[end].arrive:
                names = plan.stops.name
                raise LmdError(
                    f'depot "{names[end]}" cannot be reached from depot "{names[start]}"',
                    hint=_LOOK_BETWEEN,
                    table_name="depots",
                    row_name=names[end],
                )


def depot_warnings(
    context: LocatingContext, reachability: Reachability, order_states: list[State]
) -> Iterator[Finding]:
    """Depots whose routes are cut off from all usable orders, and those where none can reload."""
    names, depots = context.plan.stops.name, reachability.depots
    idle: set[int] = set()
    serving: set[int] = set()
    reloaded_at: set[int] = set()
    is_apart = len(reachability.routes) > 1 and bool(order_states)
    orders = StateNodes(order_states if is_apart else [])
    for within, routes in reachability.routes.items():
        homes = {route.end if route.start == NONE else route.start for route in routes}
        if is_apart:
            (serving if reachability.served(within, orders).any() else idle).update(homes)
        if reloads := sorted({depot for route in routes for depot in route.reloads}):
            is_reached, returns = reachability.nodes(within)
            can_call = StateNodes([depots[d].arrive for d in reloads]).are_reached(is_reached)
            can_call &= StateNodes([depots[d].leave for d in reloads]).can_leave(returns)
            reloaded_at.update(np.array(reloads)[can_call].tolist())
    for depot in sorted(idle - serving - {NONE}):
        complaint = "is cut off from every order, so its routes stay idle"
        yield row_warning("depots", names[depot], complaint, _LOOK_BETWEEN)
    for depot in sorted(set(context.plan.renewals.depot.tolist()) - reloaded_at):
        complaint = "is cut off from every route that may reload there"
        yield row_warning("depots", names[depot], complaint, _LOOK_BETWEEN)


def unused_depot_warning(name: str, reason: str) -> Finding:
    message = f'depot "{name}", which no route uses, is unusable. {reason.rstrip(".")}'
    return Finding(WARNING, "depots", name, message, "")


def _depot_on_island(context: LocatingContext, locations: dict[int, NetworkLocation]) -> int:
    """A depot that no street joins to any order or to the larger part of the network, or NONE."""
    edges = [at.edge for stop, at in locations.items() if stop < len(context.plan.orders)]
    if not edges:
        return NONE
    ends = context.streets.ends
    graph = adjacency(ends.ravel(), ends[:, ::-1].ravel(), len(context.streets.junction_id))
    is_seen = np.zeros(len(ends), bool)
    for depot in sorted(context.depots.used):
        if not is_seen[locations[depot].edge]:
            is_joined = reachable_nodes(graph, ends[locations[depot].edge])[ends[:, 0]]
            if not is_joined[edges].any():
                is_small = is_joined.mean() < 0.5
                goes_on = context.streets.is_border[ends[is_joined]].any()
                if not context.streets.is_whole and (goes_on or not is_small):
                    raise AreaTooSmallError
                if is_small:
                    return depot
            is_seen |= is_joined
    return NONE
