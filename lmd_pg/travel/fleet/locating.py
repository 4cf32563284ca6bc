"""Locating a plan's stops on each network in use, and what is then said of the whole plan."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lmd_pg.core.database import Database
from lmd_pg.core.errors import LmdError
from lmd_pg.inputs.findings import Finding
from lmd_pg.model import assignment_rules
from lmd_pg.model.depots import depot_use
from lmd_pg.model.plan import Network, Plan
from lmd_pg.model.travel import NOT_LOCATED, NOT_REACHED, Locations, chosen_locations
from lmd_pg.travel.fleet.plans import on_networks
from lmd_pg.travel.leg_graph import LegGraph
from lmd_pg.travel.on_network import locate_on_network


class OnNetwork(NamedTuple):
    network: Network
    plan: Plan  # with only this network's routes
    locations: Locations
    graph: LegGraph
    warnings: list[Finding]


def locate_fleet(
    db: Database, plan: Plan, networks: list[Network]
) -> tuple[Locations, list[OnNetwork], list[Finding]]:
    """The locations that stand for all networks, those on each, and the warnings."""
    parts = [_located(db, own) for own in on_networks(db, plan, networks)]
    parts = _without_distant_orders(plan, parts)
    return _merged(plan, parts), parts, list(_warnings(plan, parts))


def _located(db: Database, plan: Plan) -> OnNetwork:
    network = plan.settings.network
    assert network
    try:
        return OnNetwork(network, plan, *locate_on_network(db, plan, network))
    except LmdError as error:
        if error.table_name != "depots":
            raise
        raise LmdError(
            f'on network "{network.name}", {error.message}',
            hint=error.hint,
            table_name=error.table_name,
            row_name=error.row_name,
        ) from None


def _is_usable(part: OnNetwork) -> np.ndarray:
    return np.array([reason is None for reason in part.locations.reason], bool)


def _without_distant_orders(plan: Plan, parts: list[OnNetwork]) -> list[OnNetwork]:
    """A network that lacks an order's street serves it only from as near as a relocation would.

    An order stays on the network whose edge it names, and on that of a route that has loaded it.
    """
    count, tolerance_m = len(plan.orders), plan.settings.relocation_tolerance_m
    metres = np.array([np.where(_is_usable(p), p.locations.distance_m, np.inf) for p in parts])
    metres = np.nan_to_num(metres[:, :count], nan=0.0, posinf=np.inf)
    nearest, least_m = metres.argmin(axis=0), metres.min(axis=0)
    is_fixed, kept = plan.day.is_loaded | plan.day.is_done, []
    for part, own_m in zip(parts, metres, strict=True):
        stays = is_fixed & assignment_rules.active_routes(part.plan)[plan.orders.route]
        given = part.plan.stops
        names_it = [source == part.network.id for source in given.source_id[:count]]
        stays |= np.array(names_it, bool) & ~np.isnan(given.pos_along[:count])
        status, reason = part.locations.status.copy(), list(part.locations.reason)
        for order in np.flatnonzero(np.isfinite(own_m) & (own_m > least_m + tolerance_m) & ~stays):
            status[order] = NOT_REACHED
            reason[order] = (
                f"Its nearest street is {own_m[order]:,.0f} m away, against {least_m[order]:,.0f} m"
                f' on network "{parts[nearest[order]].network.name}", and the relocation_tolerance'
                f" is {tolerance_m:g} m."
            )
        kept.append(part._replace(locations=replace(part.locations, status=status, reason=reason)))
    return kept


def _merged(plan: Plan, parts: list[OnNetwork]) -> Locations:
    """Each stop is where the first network that uses it has it, or else the first that can."""
    fitness = np.array([2 * _is_usable(p) + (p.locations.status != NOT_LOCATED) for p in parts])
    for of_stops, part in zip(fitness, parts, strict=True):
        is_active = assignment_rules.active_routes(part.plan)
        positions = [seen.stop for route, seen in plan.day.positions.items() if is_active[route]]
        of_stops[[*depot_use(part.plan).used, *positions]] += 4
    merged = chosen_locations([part.locations for part in parts], fitness.argmax(axis=0))
    reasons = list(merged.reason)
    for stop, reason in enumerate(reasons[: plan.named_stop_count]):
        if reason and any(part.locations.reason[stop] != reason for part in parts):
            reasons[stop] = " ".join(part.locations.reason_on(part.network, stop) for part in parts)
    return replace(merged, reason=reasons)


def _warnings(plan: Plan, parts: list[OnNetwork]) -> Iterator[Finding]:
    """What holds on all networks is said once. The rest names its network, if it matters there."""
    stops = {
        ("orders" if stop < len(plan.orders) else "depots", name): stop
        for stop, name in enumerate(plan.stops.name)
    }
    found = defaultdict(list)
    for part in parts:
        for warning in dict.fromkeys(part.warnings):
            found[warning].append(part)
    for warning, where in found.items():
        if len(where) == len(parts):
            yield warning
        elif warning.table_name not in ("line_barriers", "polygon_barriers", "plans"):
            stop = stops.get((warning.table_name, warning.name or ""))
            is_usable = [stop is None or not part.locations.reason[stop] for part in parts]
            for part in where:
                if stop is None or not part.locations.reason[stop] or not any(is_usable):
                    message = f'on network "{part.network.name}", {warning.message}'
                    yield warning._replace(message=message)
