"""Write `route_name` and `sequence` into the orders, around whatever was edited meanwhile.

An order stays as it is if someone changed its route, sequence, rule or is_loaded since it was read,
or is changing it now. Such rows are never waited for: a deadlock could cancel the user.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Ids
from lmd_pg.core.database import Database
from lmd_pg.core.errors import ALREADY_RUNNING, LmdError
from lmd_pg.model import assignment_rules
from lmd_pg.model.plan import Plan
from lmd_pg.results.contention import SERIALIZATION_FAILURE
from lmd_pg.results.numbering import number_route, step_around
from lmd_pg.results.outcome import Outcome

_Holders = dict[int, dict[int, int]]  # for each route, the order that holds each number


@dataclass(frozen=True)
class Assigned:
    sequence: Ids  # an entry an order of the plan, 0 for none
    passed_over: int  # orders that should have changed, and did not
    met_locks: bool = False


def assign(
    db: Database,
    plan_name: str,
    plan: Plan,
    outcome: Outcome,
    keep_present: bool,
    scope: Flags | None,
) -> Assigned:
    """`plan` is as it was read. The outcome's own differs from it by a move, if there is one.

    With a `scope`, only those orders are written, and all of them or none.
    """
    solved_plan = outcome.instance.plan
    route, routes_orders = _new_routes(outcome)
    is_pinned = solved_plan.orders.assignment_rule != plan.orders.assignment_rule
    ids = plan.stops.id[: len(route)]
    route_names = _hold_routes(db, plan)
    unsure = [row for row in range(len(plan.routes)) if row not in route_names]
    is_blocked = np.isin(route, unsure) | np.isin(plan.orders.route, unsure)
    is_locked = np.zeros(len(route), bool)
    # Numbering around a row that turns out to be edited or busy can change more rows.
    while True:
        is_fixed, holders = _edits(db, plan_name, plan, is_blocked)
        sequence = _numbers(solved_plan, routes_orders, holders, keep_present)
        differs = (route != plan.orders.route) | (sequence != plan.orders.sequence) | is_pinned
        if scope is not None:
            differs &= scope
            sequence = np.where(scope, sequence, plan.orders.sequence)
        changes = differs & ~is_fixed
        if not (to_lock := changes & ~is_locked).any():
            break
        got = db.query("SELECT lmd_internal.lock_orders($1::bigint[]) AS ids", ids[to_lock])
        is_locked |= np.isin(ids, got[0]["ids"])
        is_blocked |= to_lock & ~is_locked
    passed_over = differs & is_fixed
    met_locks = bool((passed_over & is_blocked).any())
    if scope is not None and passed_over.any():
        raise LmdError(
            f'order "{plan.stops.name[passed_over.argmax()]}" was edited during the move',
            hint="Nothing was changed. Look at its route, and try again.",
            sqlstate=ALREADY_RUNNING if met_locks else SERIALIZATION_FAILURE,
        )
    if changes.any():
        db.query(
            "SELECT lmd_internal.assign_orders($1::bigint[], $2::text[], $3::integer[])",
            ids[changes],
            [route_names.get(row) for row in route[changes].tolist()],
            sequence[changes],
        )
    if is_pinned.any():
        db.query("SELECT lmd_internal.pin_orders($1::bigint[])", ids[is_pinned])
    return Assigned(sequence, int(passed_over.sum()), met_locks)


def in_driving_order(outcome: Outcome, sequence: Ids) -> Ids:
    """The numbers for the results. A route is renumbered if its events contradict its orders'."""
    plan, sequence = outcome.instance.plan, sequence.copy()
    for solved in outcome.solved_routes:
        numbers = sequence[solved.orders]
        has_events = plan.day.is_done[solved.orders] | plan.day.is_loaded[solved.orders]
        if has_events.any() and (np.diff(numbers, prepend=0) <= 0).any():
            gap = plan.settings.sequence_gap
            sequence[solved.orders] = number_route((numbers * (gap > 1)).tolist(), gap)
    return sequence


def _new_routes(outcome: Outcome) -> tuple[Ids, dict[int, list[int]]]:
    """Each order's new route, and each route's numbered orders in order."""
    plan = outcome.instance.plan
    orders, is_held = plan.orders, assignment_rules.tied_orders(plan)
    route = np.where(is_held | assignment_rules.excluded_orders(plan), orders.route, NONE).astype(
        np.int64
    )
    for solved in outcome.solved_routes:
        route[solved.orders] = solved.route
    routes_orders = {solved.route: solved.orders.tolist() for solved in outcome.solved_routes}

    # An unserved rule-1 order keeps a number: just before the next such order that is served.
    pinned = np.where(
        is_held & (orders.assignment_rule == assignment_rules.KEEP_SEQUENCE), orders.sequence, 0
    )
    rank, is_done = pinned.tolist(), plan.day.is_done
    waiting = defaultdict(list)
    for order in sorted((o for o in outcome.unserved if rank[o]), key=rank.__getitem__)[::-1]:
        waiting[int(route[order])].append(order)
    for row, left in waiting.items():
        route_orders, served = [], routes_orders.get(row, [])
        # An order that was done out of turn must not draw it ahead of those still to come.
        to_come = min((rank[o] for o in served if rank[o] and not is_done[o]), default=np.inf)
        for order in served:
            while left and rank[left[-1]] < min(rank[order], to_come if is_done[order] else np.inf):
                route_orders.append(left.pop())
            route_orders.append(order)
        routes_orders[row] = route_orders + left[::-1]
    return route, routes_orders


def _numbers(
    plan: Plan, routes_orders: dict[int, list[int]], holders: _Holders, keep_present: bool
) -> Ids:
    orders, gap = plan.orders, plan.settings.sequence_gap
    keeps = (orders.assignment_rule == assignment_rules.KEEP_SEQUENCE) | plan.day.is_done
    kept = np.where((keeps | keep_present) & (gap > 1), orders.sequence, 0)
    sequence = np.where(assignment_rules.excluded_orders(plan), orders.sequence, 0)
    for route, route_orders in routes_orders.items():
        numbers = number_route(kept[route_orders].tolist(), gap)
        sequence[route_orders] = step_around(route_orders, numbers, holders.get(route, {}))
    return sequence


def _hold_routes(db: Database, plan: Plan) -> dict[int, str]:
    """Lock the routes that still exist, are not busy and have the same rule; return their names."""
    rows = {key: row for row, key in enumerate(plan.routes.id.tolist())}
    return {
        rows[found["id"]]: found["name"]
        for found in db.query(
            "SELECT * FROM lmd_internal.hold_routes($1::bigint[])", plan.routes.id
        )
        if found["rule"] == plan.routes.assignment_rule[rows[found["id"]]]
    }


def _edits(db: Database, plan_name: str, plan: Plan, is_blocked: Flags) -> tuple[Flags, _Holders]:
    """The orders that must stay as they now are, and the numbers that they and newcomers hold."""
    orders = plan.orders
    now = db.query("SELECT * FROM lmd_internal.order_assignments($1::text)", plan_name)[0]
    ids, sequence, rule, is_loaded = (
        np.array(now[column] or [], np.int64) for column in ("ids", "sequences", "rules", "loaded")
    )
    row = _rows(plan.stops.id[: len(orders)], ids)
    route_rows = {None: NONE} | {key: row for row, key in enumerate(plan.routes.id.tolist())}
    added_since = len(plan.routes)
    route = np.array([route_rows.get(key, added_since) for key in now["routes"] or []], np.int64)
    stays = np.ones(len(ids), bool)
    known = np.flatnonzero(row != NONE)
    stays[known] = (
        (route[known] != orders.route[row[known]])
        | (sequence[known] != orders.sequence[row[known]])
        | (rule[known] != orders.assignment_rule[row[known]])
        | (is_loaded[known] != plan.day.is_marked_loaded[row[known]])
        | is_blocked[row[known]]
    )
    # The number of a rule-1 order means something only beside those of the others on its route.
    is_pinned = rule == assignment_rules.KEEP_SEQUENCE
    stays |= is_pinned & np.isin(route, route[stays & is_pinned])

    is_fixed = np.ones(len(orders), bool)
    is_fixed[row[~stays]] = False
    holders: _Holders = defaultdict(dict)
    for index in np.flatnonzero(stays & (sequence > 0)).tolist():
        holders[int(route[index])][int(sequence[index])] = int(row[index])
    return is_fixed, holders


def _rows(ascending: Ids, ids: Ids) -> Ids:
    return np.where(np.isin(ids, ascending), ascending.searchsorted(ids), NONE)
