"""Warnings about pairs and groups whose orders cannot ride together."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from lmd_pg.inputs.findings import Finding, row_warning
from lmd_pg.model import assignment_rules
from lmd_pg.model.clock import Clock
from lmd_pg.model.plan import Plan
from lmd_pg.model.problem import ANCHOR_FIRST, ANCHOR_LAST
from lmd_pg.model.travel import Locations
from lmd_pg.model.windows import order_hours


def pair_warnings(
    plan: Plan, locations: Locations | None, clock: Clock | None
) -> Iterator[Finding]:
    if len(plan.pairs):
        yield from _absent_partners(plan, locations)
        yield from _conflicting_pins(plan)
        yield from _half_optional(plan)
        if clock:
            yield from _reversed_windows(plan, clock)


def why_absent(plan: Plan, locations: Locations | None, order: int) -> str | None:
    """What keeps an order out of a solve, to follow "which"; None if nothing does."""
    route = plan.orders.route[order]
    if plan.day.is_done[order]:
        return "has failed" if plan.day.has_failed[order] else "is served already"
    if route >= 0 and plan.day.has_finished[route] and assignment_rules.tied_orders(plan)[order]:
        return f'must stay on the finished route "{plan.routes.name[route]}"'
    if route >= 0 and plan.routes.assignment_rule[route] == assignment_rules.EXCLUDED:
        return f'is on the excluded route "{plan.routes.name[route]}"'
    if plan.orders.assignment_rule[order] == assignment_rules.UNASSIGN:
        return "has assignment_rule 3"
    return "cannot be located or reached" if locations and locations.reason[order] else None


def _absent_partners(plan: Plan, locations: Locations | None) -> Iterator[Finding]:
    names, hint = plan.stops.name, "It is left unserved, unless you delete the pair."
    for pair in zip(plan.pairs.first.tolist(), plan.pairs.second.tolist(), strict=True):
        for order, other in pair, pair[::-1]:
            cause = why_absent(plan, locations, other)
            if cause and not (plan.day.is_loaded[order] or why_absent(plan, locations, order)):
                complaint = f'is paired with order "{names[other]}", which {cause}'
                yield row_warning("orders", names[order], complaint, hint)


def _conflicting_pins(plan: Plan) -> Iterator[Finding]:
    orders, first, second, names = plan.orders, plan.pairs.first, plan.pairs.second, plan.stops.name
    is_wanted, is_held = assignment_rules.wanted_orders(plan), assignment_rules.held_orders(plan)
    keeps_sequence = orders.assignment_rule == assignment_rules.KEEP_SEQUENCE
    is_in_play = is_wanted[first] & is_wanted[second]
    for one, other in zip(first[is_in_play].tolist(), second[is_in_play].tolist(), strict=True):
        route, other_route = orders.route[[one, other]]
        if is_held[one] and is_held[other] and route != other_route:
            routes = plan.routes.name
            conflict = f'they are pinned to routes "{routes[route]}" and "{routes[other_route]}"'
        elif keeps_sequence[[one, other]].all() and orders.sequence[one] > orders.sequence[other]:
            conflict = f"their sequences are {orders.sequence[one]} and {orders.sequence[other]}"
        elif orders.anchor_rule[one] == ANCHOR_LAST:
            conflict = "it is anchored last"
        elif orders.anchor_rule[other] == ANCHOR_FIRST:
            conflict = "that one is anchored first"
        else:
            continue
        complaint = f'must come before order "{names[other]}" on one trip, but {conflict}'
        yield row_warning("orders", names[one], complaint, "A solve serves neither of them.")


def _half_optional(plan: Plan) -> Iterator[Finding]:
    is_optional, names = plan.orders.is_optional, plan.stops.name
    partner = plan.partner
    is_mixed = assignment_rules.wanted_orders(plan) & is_optional & ~is_optional[partner]
    for order in np.flatnonzero(is_mixed & (partner >= 0)).tolist():
        complaint = f'is optional, but is paired with order "{names[partner[order]]}", which is not'
        yield row_warning("orders", names[order], complaint, "Make both optional, or neither.")


def _reversed_windows(plan: Plan, clock: Clock) -> Iterator[Finding]:
    first, second, names = plan.pairs.first, plan.pairs.second, plan.stops.name
    opens, closes, _ = order_hours(plan, clock)
    is_reversed = assignment_rules.wanted_orders(plan)[first] & (closes[second] < opens[first])
    for one, other in zip(first[is_reversed].tolist(), second[is_reversed].tolist(), strict=True):
        complaint = (
            f"opens at {clock.format(opens[one], clock.zone_of_stop[one])}, but must come before"
            f' order "{names[other]}", whose window ends at'
            f" {clock.format(closes[other], clock.zone_of_stop[other])}"
        )
        yield row_warning("orders", names[one], complaint, "Check the windows, or swap the pair.")


def group_warnings(plan: Plan) -> Iterator[Finding]:
    orders, names, routes = plan.orders, plan.stops.name, plan.routes.name
    members = defaultdict(list)
    for order, group in enumerate(orders.group_name):
        if group is not None:
            members[group].append(order)
    is_wanted, is_held = assignment_rules.wanted_orders(plan), assignment_rules.held_orders(plan)
    is_excluded = assignment_rules.excluded_orders(plan)
    for group, rows in members.items():
        pinned = list({orders.route[order]: order for order in rows if is_held[order]}.values())
        if len(pinned) > 1:
            one, other = pinned[:2]
            complaint = (
                f'is pinned to route "{routes[orders.route[one]]}", but order "{names[other]}"'
                f' of its group "{group}" to route "{routes[orders.route[other]]}"'
            )
            hint = "A solve serves a group on one route only."
            yield row_warning("orders", names[one], complaint, hint)
        excluded = [order for order in rows if is_excluded[order]]
        if excluded and any(is_wanted[order] for order in rows):
            complaint = (
                f'is on the excluded route "{routes[orders.route[excluded[0]]]}",'
                f' so the rest of its group "{group}" is planned without it'
            )
            hint = "To plan them together, clear its route_name and sequence."
            yield row_warning("orders", names[excluded[0]], complaint, hint)
