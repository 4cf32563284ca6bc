"""A move in the plan's own rows, and what forbids it before any route is timed."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Indexes
from lmd_pg.core.errors import LmdError, unknown_row
from lmd_pg.core.words import quoted
from lmd_pg.inputs.findings import MOST_LISTED
from lmd_pg.inputs.options import MoveOptions
from lmd_pg.inputs.read import Snapshot
from lmd_pg.model.assignment_rules import (
    CLOSED,
    EXCLUDED,
    KEEP_ROUTE,
    KEEP_SEQUENCE,
    UNASSIGN,
    orders_without_goods,
    wanted_orders,
)
from lmd_pg.model.day import FAILED, SERVED
from lmd_pg.model.plan import Plan


@dataclass(frozen=True)
class Move:
    plan: Plan  # as it was read
    is_placed: Flags  # the orders that ride a route
    order: int
    route: int
    after: int | None  # an order, or any later stop of the plan for the first open place
    partner: int  # or NONE
    group_mates: list[int]  # from other routes, each with its own partner
    written_route: Indexes  # that each order names

    @property
    def orders(self) -> list[int]:
        """All that the move may put in a new place."""
        return [o for o in (self.order, self.partner, *self.group_mates) if o != NONE]

    @property
    def routes(self) -> list[int]:
        """Those that gain or lose an order."""
        return sorted({self.route, *self.plan.orders.route[self.orders].tolist()} - {NONE})

    def scope(self) -> Flags:
        """The orders whose route, number or rule may be written."""
        orders = self.plan.orders
        # An order that events put on another route than it names takes a number on both.
        is_elsewhere = orders.route != self.written_route
        routes = [*self.routes, *orders.route[is_elsewhere], *self.written_route[is_elsewhere]]
        scope = np.isin(orders.route, routes) & (orders.sequence > 0)
        scope[self.orders] = True
        return scope

    def applied(self, moved: list[int]) -> Plan:
        """The plan with these orders on the route, unnumbered. Their pins follow them."""
        given = self.plan.orders
        route, sequence = given.route.copy(), given.sequence.copy()
        rule = given.assignment_rule.copy()
        route[moved], sequence[moved] = self.route, 0
        rule[[self.order, *(o for o in moved if rule[o] == KEEP_SEQUENCE)]] = KEEP_ROUTE
        orders = replace(given, route=route, sequence=sequence, assignment_rule=rule)
        return replace(self.plan, orders=orders)

    def warnings(self) -> list[str]:
        """The other orders that change route."""
        along = [o for o in self.orders[1:] if self.plan.orders.route[o] != self.route]
        names = ", ".join(self.name(order) for order in along[:MOST_LISTED])
        if len(along) > MOST_LISTED:
            names += f" and {len(along) - MOST_LISTED:,} more"
        tie = "its pair" if along == [self.partner] else "one group"
        return [f"With {self.name(self.order)}, {names} moved too, as {tie}."] if along else []

    def name(self, order: int) -> str:
        return f"order {quoted(self.plan.stops.name[order])}"

    def refusal(self, reason: str, hint: str | None = None) -> LmdError:
        route = quoted(self.plan.routes.name[self.route])
        return LmdError(
            f"{self.name(self.order)} cannot be moved to route {route}. {reason}",
            hint=hint or "Nothing was changed. Choose another route or place, or ease that rule.",
        )


def read_move(snapshot: Snapshot, options: MoveOptions) -> Move:
    plan, orders = snapshot.plan, snapshot.plan.orders
    names = plan.stops.name[: len(orders)]
    order = _row(plan, "order", names, options.order_name)
    route = _row(plan, "route", plan.routes.name, options.route_name)
    after, start = None, int(plan.routes.start_depot[route])
    if options.after is not None:
        is_start = start != NONE and options.after == plan.stops.name[start]
        is_order = options.after in names or not is_start
        after = _row(plan, "order", names, options.after) if is_order else start
    # Only rule 1 keeps a number while it is unserved.
    was_left = (orders.assignment_rule == KEEP_SEQUENCE) & [n in snapshot.unserved for n in names]
    is_placed = wanted_orders(plan) & (orders.sequence > 0) & ~was_left
    is_placed &= ~orders_without_goods(plan)
    mates = _group_mates(plan, is_placed, order, route)
    partner = NONE if plan.day.is_loaded[order] else int(plan.partner[order])
    written = snapshot.written_plan.orders.route
    move = _with_events(Move(plan, is_placed, order, route, after, partner, mates, written))
    _check_assignment_rules(move)
    if after == order:
        raise move.refusal("It cannot come after itself.", "Name another order in `after`.")
    return move


def _row(plan: Plan, kind: str, names: list[str], name: str) -> int:
    if name not in names:
        raise unknown_row(plan.settings.name, kind, name)
    return names.index(name)


def _group_mates(plan: Plan, is_placed: Flags, order: int, route: int) -> list[int]:
    """The served orders of other routes that groups, and their pairs, tie to this one."""
    members: dict[str | None, list[int]] = defaultdict(list)
    for row in np.flatnonzero(is_placed).tolist():
        if group := plan.orders.group_name[row]:
            members[group].append(row)
    tied, waiting = set(), [order]
    while waiting:
        if (row := waiting.pop()) != NONE and row not in tied:
            tied.add(row)
            waiting += [int(plan.partner[row]), *members.pop(plan.orders.group_name[row], [])]
    others = tied - {order, int(plan.partner[order])}
    return sorted(row for row in others if is_placed[row] and plan.orders.route[row] != route)


def _with_events(move: Move) -> Move:
    """Refuse what the past forbids. To follow the last order done is to come next."""
    plan, day = move.plan, move.plan.day
    if day.has_finished[move.route]:
        raise move.refusal("That route has finished.", "Choose another route.")
    for order in move.orders:
        who = "It" if order == move.order else f"It rides with {move.name(order)}, which"
        if day.is_done[order]:
            fate = "has failed" if day.has_failed[order] else "is served"
            raise move.refusal(f"{who} {fate} already.", "If that is wrong, delete its event.")
        if day.is_loaded[order] and (source := plan.orders.route[order]) != move.route:
            hint = "Clear its is_loaded first. For a hand-over between vans, set its route_name."
            raise move.refusal(f"{who} is aboard route {quoted(plan.routes.name[source])}.", hint)
    done = [e.stop for e in day.histories.get(move.route, []) if e.kind in (SERVED, FAILED)]
    if move.after is None or not done:
        return move
    if move.after == done[-1]:
        return replace(move, after=len(plan.orders))
    if move.after in done or move.after >= len(plan.orders):
        reason = f"That route has got as far as {move.name(done[-1])}."
        raise move.refusal(reason, "Name that order, or one that is still to come, in `after`.")
    return move


def _check_assignment_rules(move: Move) -> None:
    plan, rules = move.plan, move.plan.routes.assignment_rule
    reopen = "Set that route's assignment_rule to NULL."
    if rules[move.route] == EXCLUDED:
        raise move.refusal("That route is excluded.", reopen)
    for order in move.orders:
        if (source := int(plan.orders.route[order])) == move.route:
            continue
        if rules[move.route] == CLOSED:
            raise move.refusal("That route is closed, and takes no new order.", reopen)
        if source == NONE:
            continue
        who = "It" if order == move.order else f"It rides with {move.name(order)}, which"
        where = f"{who} is on route {quoted(plan.routes.name[source])}"
        if rules[source] == CLOSED:
            raise move.refusal(f"{where}, and a closed route gives no order away.", reopen)
        if rules[source] == EXCLUDED:
            hint = f"{reopen} Or free all its orders with lmd.release_route."
            raise move.refusal(f"{where}, and an excluded route stays untouched.", hint)
    if move.partner != NONE and plan.orders.assignment_rule[move.partner] == UNASSIGN:
        reason = f"Its pair, {move.name(move.partner)}, has assignment_rule 3."
        raise move.refusal(reason, "Set that to NULL.")
