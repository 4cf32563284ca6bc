"""What is left of a problem once the day has begun: each route goes on from where it is."""

from dataclasses import fields, replace

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes
from lmd_pg.inputs.past import Past
from lmd_pg.model.assignment_rules import EXCLUDED, orders_without_goods
from lmd_pg.model.plan import Plan
from lmd_pg.model.problem import ANCHOR_FIRST, ANCHOR_LAST, BreakKind, Breaks, Depots, Problem
from lmd_pg.model.shapes import VisitType

# The solver skips a break whose window has closed by the start, which for it is the present.
_STILL_OPEN_S = 0.01


def remainder(
    whole: Problem, plan: Plan, pasts: dict[int, Past], orders: Indexes, routes: Indexes
) -> tuple[Problem, Indexes]:
    """Also returns the row of Plan.breaks for each break that is left."""
    under_way = {
        route: pasts[row]
        for route, row in enumerate(routes.tolist())
        if row in pasts and not plan.day.has_finished[row]
    }
    breaks, break_rows = _breaks(whole, plan, under_way)
    problem = _with_loaded_orders(replace(whole, breaks=breaks), plan, orders, routes)
    problem = _with_bars(problem, plan, orders, routes)
    return _with_routes(problem, whole, plan, under_way, orders, routes), break_rows


def missed_breaks(whole: Problem, past: Past) -> list[int]:
    """Those that it is too late to begin."""
    latest = whole.breaks.window_end + whole.breaks.max_late_s
    return [row for row in past.breaks_to_come if latest[row] < past.until]


def final_driving_break(whole: Problem, past: Past) -> tuple[int, float]:
    """A route's last driving break, and the driving since; NONE until it has had that.

    Its limit holds to the route's end.
    """
    kind, done = whole.breaks.kind, past.itinerary
    had = [taken for taken in done.breaks if kind[taken.row] == BreakKind.DRIVING]
    if not had or BreakKind.DRIVING in kind[past.breaks_to_come]:
        return NONE, 0.0
    since_s = done.leg_s[max(had[-1].after, 0) :].sum() - had[-1].driven_s + past.position_s
    return had[-1].row, float(since_s)


def transit_deadlines(whole: Problem, plan: Plan, orders: Indexes) -> Floats:
    """For the second order of a pair whose first is served, the latest arrival. Else infinity."""
    partner = plan.partner[orders]
    is_second = plan.day.is_loaded[orders] & (partner != NONE)
    return np.where(is_second, plan.day.done_at[partner] + whole.orders.max_transit_s, np.inf)


def group_routes(plan: Plan) -> dict[str | None, int]:
    """The route that has begun to serve each group, unless it can serve no more."""
    day, found = plan.day, {}
    for order in np.flatnonzero(day.is_done & ~day.has_failed).tolist():
        route = int(day.done_by[order])
        if not day.has_finished[route] and plan.routes.assignment_rule[route] != EXCLUDED:
            found[plan.orders.group_name[order]] = route
    return {group: route for group, route in found.items() if group is not None}


def _breaks(whole: Problem, plan: Plan, under_way: dict[int, Past]) -> tuple[Breaks, Indexes]:
    given = whole.breaks
    has_left = np.isin(given.route, list(under_way))
    is_kept = ~has_left
    for past in under_way.values():
        is_kept[past.breaks_to_come] = True
        is_kept[missed_breaks(whole, past)] = False
    overdue_s = np.where(has_left, plan.day.present + _STILL_OPEN_S - given.window_end, 0).clip(0)
    moved = replace(
        given,
        window_end=given.window_end + overdue_s,
        max_late_s=(given.max_late_s - overdue_s).clip(0),
    )
    rows = np.flatnonzero(is_kept).astype(np.int32)
    return Breaks(**{f.name: getattr(moved, f.name)[rows] for f in fields(Breaks)}), rows


def _with_loaded_orders(problem: Problem, plan: Plan, rows: Indexes, routes: Indexes) -> Problem:
    """A loaded order needs no depot and no partner. The others are off the finished routes.

    An order whose goods could not be picked up is off its route too, though a pin still names that.
    """
    given, is_loaded = problem.orders, plan.day.is_loaded[rows]
    is_aboard = is_loaded & ~plan.orders.only_picks_up[rows]
    is_off = np.append(plan.day.has_finished[routes], False)[given.present_route]
    lacks_goods = orders_without_goods(plan)[rows]
    is_off |= lacks_goods & ~given.keeps_route
    # A pair's transit time becomes a hard end of the window, though never before that opens.
    opens = given.window_start.copy()
    np.maximum.at(opens, problem.gaps.order, problem.gaps.end)
    deadline = np.maximum(transit_deadlines(problem, plan, rows), opens)
    window_end, max_late_s = np.minimum(given.window_end, deadline), given.max_late_s.copy()
    bound = np.isfinite(deadline)
    max_late_s[bound] = np.minimum(max_late_s[bound], deadline[bound] - window_end[bound])
    orders = replace(
        given,
        window_end=window_end,
        max_late_s=max_late_s,
        inbound=np.where(is_aboard, -np.inf, given.inbound),
        depot=np.where(is_aboard, NONE, given.depot).astype(np.int32),
        is_optional=given.is_optional & ~is_loaded,
        pair_role=np.where(is_loaded, 0, given.pair_role).astype(np.int32),
        max_transit_s=np.where(is_loaded, np.inf, given.max_transit_s),
        present_route=np.where(is_off, NONE, given.present_route).astype(np.int32),
        present_sequence=np.where(is_off | lacks_goods, 0, given.present_sequence),
    )
    return replace(problem, orders=orders)


def _with_bars(problem: Problem, plan: Plan, rows: Indexes, routes: Indexes) -> Problem:
    """Anchors and groups of done orders bar others from routes, as a missing specialty would."""
    day, given = plan.day, problem.orders
    has_begun = np.isin(routes, day.done_by)
    has_ended = np.isin(routes, day.done_by[plan.orders.anchor_rule == ANCHOR_LAST])
    route_of = group_routes(plan)
    is_first = (given.anchor == ANCHOR_FIRST) & has_begun.any()
    if not (route_of or has_ended.any() or is_first.any()):
        return problem
    group_route = [route_of.get(plan.orders.group_name[row], NONE) for row in rows.tolist()]
    keys = np.array([given.skill_set, given.is_loaded, is_first, group_route], np.int32).T
    kinds, skill_set = np.unique(keys, axis=0, return_inverse=True)
    skills, is_loaded, comes_first, route = kinds.T[:, :, None]
    is_barred = has_ended | (comes_first > 0) & has_begun | (route != NONE) & (route != routes)
    skilled = problem.skilled[skills[:, 0]] & ((is_loaded > 0) | ~is_barred)
    orders = replace(given, skill_set=skill_set.ravel().astype(np.int32))
    return replace(problem, orders=orders, skilled=skilled)


def _with_routes(
    problem: Problem,
    whole: Problem,
    plan: Plan,
    under_way: dict[int, Past],
    orders: Indexes,
    routes: Indexes,
) -> Problem:
    given, present = problem.routes, plan.day.present
    left = replace(given, **{f.name: getattr(given, f.name).copy() for f in fields(given)})
    left.earliest_start[:] = np.maximum(given.earliest_start, present)
    left.flexibility_s[:] -= (left.earliest_start - given.earliest_start).clip(
        max=left.flexibility_s
    )
    left.is_closed[:] |= plan.day.has_finished[routes]
    is_set_aside = plan.day.is_loaded.copy()  # aboard, but not to be delivered
    is_set_aside[orders] = False
    places: list[int] = []
    for route, past in under_way.items():
        left.start_depot[route] = NONE
        if past.place != NONE:
            left.start_depot[route] = len(problem.depots) + len(places)
            places.append(past.place)
        left.is_under_way[route], left.earliest_start[route] = True, present
        left.flexibility_s[route] = left.start_service_s[route] = left.fixed_cost[route] = 0
        elapsed_s = past.until - past.start
        for limits, used in (
            (left.max_total_s, elapsed_s),
            (left.overtime_start_s, elapsed_s - past.unpaid_s),
            (left.max_travel_s, past.travel_s),
            (left.max_distance_m, past.distance_m),
            (left.max_order_count, len(past.late_s)),
        ):
            limits[route] = max(limits[route] - used, 0)
        left.max_trip_count[route] = max(left.max_trip_count[route] - past.reload_count, 1)
        row, since_s = final_driving_break(whole, past)
        if row != NONE:
            driving_s = max(whole.breaks.limit_s[row] - since_s, 0)
            left.max_travel_s[route] = min(left.max_travel_s[route], driving_s)
        left.driven_s[route], left.worked_s[route] = past.driven_s, past.worked_s
        is_extra = is_set_aside & (plan.orders.route == routes[route])
        left.aboard[route] = _taken_on(plan, past) + plan.orders.delivery[is_extra].sum(axis=0)
    always = np.full(len(places), np.inf)
    depots = Depots(
        leave_state=np.append(problem.depots.leave_state, places).astype(np.int32),
        arrive_state=np.append(problem.depots.arrive_state, places).astype(np.int32),
        opens=np.append(problem.depots.opens, -always),
        closes=np.append(problem.depots.closes, always),
    )
    return replace(problem, routes=left, depots=depots)


def _taken_on(plan: Plan, past: Past) -> Floats:
    """The present trip's pickups for the depot, and its failed deliveries."""
    done = past.itinerary
    orders = done.stops[(done.visit_type == VisitType.ORDER) & (done.trip == past.reload_count)]
    has_failed = plan.day.has_failed[orders]
    picked_up = orders[~has_failed & (plan.partner[orders] == NONE)]
    load = plan.orders.pickup[picked_up].sum(axis=0)
    return load + plan.orders.delivery[orders[has_failed]].sum(axis=0)
