"""A plan as the solver's problem: only what takes part, with moments in UTC and no NULLs."""

from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Indexes, filled, look_up
from lmd_pg.inputs import problem_rules
from lmd_pg.inputs.past import Past, pasts
from lmd_pg.inputs.read import Snapshot
from lmd_pg.inputs.remainder import group_routes, remainder
from lmd_pg.inputs.traffic import unrolled
from lmd_pg.model import assignment_rules
from lmd_pg.model import problem as solver
from lmd_pg.model.clock import Clock
from lmd_pg.model.plan import Plan
from lmd_pg.model.travel import Travel
from lmd_pg.model.windows import OrderHours, order_hours

_METRES_PER_DEGREE = 111_195.0


@dataclass(frozen=True)
class Instance:
    """A problem, with what turns its answer back into the plan's rows."""

    plan: Plan
    travel: Travel
    clock: Clock
    problem: solver.Problem
    orders: Indexes  # for each of the problem's orders, its row of the plan
    routes: Indexes  # likewise
    breaks: Indexes
    whole: solver.Problem  # with the limits of the whole day; `problem` itself if none has begun
    pasts: dict[int, Past]  # by row of the plan
    group_routes: dict[str | None, int]


def build_instance(snapshot: Snapshot, travel: Travel) -> Instance:
    plan, settings = snapshot.plan, snapshot.plan.settings
    clock = Clock(plan, travel.locations)
    has_state = np.diff(travel.first_state)[: len(plan.orders)] > 0
    orders = np.flatnonzero(assignment_rules.wanted_orders(plan) & has_state).astype(np.int32)
    routes = np.flatnonzero(assignment_rules.active_routes(plan)).astype(np.int32)
    skill_set, skilled = match_skills(plan, orders, routes)
    zone_distance_m, zone = _zones(plan, orders, routes)
    fleet = _routes(plan, travel, clock, routes, zone)
    hours, order_of_row = order_hours(plan, clock), _inverse(orders, len(plan.orders))
    route_of_row = _inverse(routes, len(plan.routes))
    overtime_rates = fleet.overtime_cost_per_s[np.isfinite(fleet.overtime_start_s)]
    dearest_per_s = float(np.append(fleet.cost_per_s, overtime_rates).max(initial=0))
    # Unless the plan says otherwise, a minute late or a kilometre outside costs this much.
    penalty = max(1.0, 600 * dearest_per_s)
    lateness, soft_zone = settings.lateness_cost_per_s, settings.soft_zone_cost_per_m
    area_change = settings.area_change_cost
    whole = solver.Problem(
        orders=_orders(snapshot, travel, clock, hours, orders, routes, skill_set, zone_distance_m),
        routes=fleet,
        depots=problem_rules.depots(plan, travel, clock),
        gaps=problem_rules.window_gaps(hours.gaps, order_of_row),
        renewals=problem_rules.renewals(plan, route_of_row),
        breaks=problem_rules.breaks(plan, clock, route_of_row),
        traffic=unrolled(plan, clock),
        legs=tuple(own.legs for own in travel.networks),
        is_on_network=np.column_stack([own.state_count[orders] > 0 for own in travel.networks]),
        skilled=skilled,
        lateness_cost_per_s=penalty / 60 if lateness is None else lateness,
        soft_zone_cost_per_m=penalty / 1000 if soft_zone is None else soft_zone,
        area_change_cost=max(1.0, 300 * dearest_per_s) if area_change is None else area_change,
        compactness=settings.compactness,
        balance=settings.balance,
        reassignment_cost=settings.reassignment_cost,
    )
    problem, breaks = whole, np.arange(len(plan.breaks), dtype=np.int32)
    past = pasts(plan, travel, clock, hours, whole.traffic)
    if plan.day.present > -np.inf or plan.day.is_loaded.any():
        problem, breaks = remainder(whole, plan, past, orders, routes)
    return Instance(
        plan, travel, clock, problem, orders, routes, breaks, whole, past, group_routes(plan)
    )


def match_skills(plan: Plan, orders: Indexes, routes: Indexes) -> tuple[Indexes, Flags]:
    """A number for each order's set of specialties, and the routes that have all of each set."""
    numbers: dict[frozenset[str], int] = {frozenset(): 0}
    needs = [plan.orders.specialties[order] for order in orders.tolist()]
    skill_set = np.array([numbers.setdefault(need, len(numbers)) for need in needs], np.int32)
    offered: dict[str, Flags] = {}
    for column, route in enumerate(routes.tolist()):
        for specialty in plan.routes.specialties[route]:
            offered.setdefault(specialty, np.zeros(len(routes), bool))[column] = True
    skilled = np.ones((len(numbers), len(routes)), bool)
    for need, row in numbers.items():
        for specialty in need:
            skilled[row] &= offered.get(specialty, False)
    return skill_set, skilled


def _orders(
    snapshot: Snapshot,
    travel: Travel,
    clock: Clock,
    hours: OrderHours,
    rows: Indexes,
    routes: Indexes,
    skill_set: Indexes,
    zone_distance_m: Floats,
) -> solver.Orders:
    plan, given, zones = snapshot.plan, snapshot.plan.orders, clock.zones(rows)

    def moments(written: Floats, null: float) -> Floats:
        return filled(clock.moments(written[rows], zones), null)

    pairs, count = plan.pairs, len(given)
    pair_role, max_transit_s = np.zeros(count, np.int32), np.full(count, np.inf)
    pair_role[pairs.first], pair_role[pairs.second] = solver.FIRST_OF_PAIR, solver.SECOND_OF_PAIR
    max_transit_s[pairs.first] = max_transit_s[pairs.second] = filled(pairs.max_transit_s, np.inf)
    route = given.route[rows]
    keeps_sequence = given.assignment_rule[rows] == assignment_rules.KEEP_SEQUENCE
    was_unserved = [plan.stops.name[row] in snapshot.unserved for row in rows.tolist()]
    return solver.Orders(
        is_loaded=plan.day.is_loaded[rows],
        first_state=travel.first_state[rows],
        state_count=np.diff(travel.first_state)[rows],
        position_m=_on_plane(travel.locations.longitude[rows], travel.locations.latitude[rows]),
        service_s=given.service_s[rows],
        window_start=hours.start[rows],
        window_end=hours.end[rows],
        max_late_s=filled(given.max_violation_s[rows], np.inf),
        inbound=moments(given.inbound, -np.inf),
        outbound=moments(given.outbound, np.inf),
        delivery=given.delivery[rows],
        pickup=given.pickup[rows],
        anchor=given.anchor_rule[rows],
        present_route=np.where(route == NONE, NONE, routes.searchsorted(route)).astype(np.int32),
        present_sequence=given.sequence[rows],
        # Only rule 1 keeps its number when left: any other with a number was placed by hand since.
        was_left=keeps_sequence & np.array(was_unserved, bool) & ~plan.day.is_loaded[rows],
        keeps_route=assignment_rules.held_orders(plan)[rows],
        keeps_sequence=keeps_sequence,
        skill_set=skill_set,
        zone_distance_m=zone_distance_m,
        depot=problem_rules.depot_rows(plan, given.depot[rows]),
        priority=given.priority[rows],
        revenue=given.revenue[rows],
        is_optional=given.is_optional[rows],
        group=_numbered(given.group_name, rows),
        area=_numbered(given.area_name, rows),
        pair_role=pair_role[rows],
        partner=look_up(_inverse(rows, count), plan.partner[rows]),
        max_transit_s=max_transit_s[rows],
    )


def _routes(
    plan: Plan, travel: Travel, clock: Clock, rows: Indexes, zone: Indexes
) -> solver.Routes:
    given = plan.routes
    return solver.Routes(
        is_under_way=np.zeros(len(rows), bool),
        aboard=np.zeros((len(rows), 9)),
        driven_s=np.zeros(len(rows)),
        worked_s=np.zeros(len(rows)),
        network=travel.network_numbers(rows),
        travel_time_factor=given.travel_time_factor[rows],
        ignores_traffic=given.ignores_traffic[rows],
        start_depot=problem_rules.depot_rows(plan, given.start_depot[rows]),
        end_depot=problem_rules.depot_rows(plan, given.end_depot[rows]),
        earliest_start=clock.moments(given.earliest_start[rows], clock.route_zones(rows)),
        flexibility_s=given.flexibility_s[rows],
        start_service_s=given.start_service_s[rows],
        end_service_s=given.end_service_s[rows],
        delay_s=given.delay_s[rows],
        capacity=filled(given.capacity[rows], np.inf),
        fixed_cost=given.fixed_cost[rows],
        cost_per_s=given.cost_per_s[rows],
        cost_per_m=given.cost_per_m[rows],
        overtime_start_s=filled(given.overtime_start_s[rows], np.inf),
        overtime_cost_per_s=filled(given.overtime_cost_per_s[rows], given.cost_per_s[rows]),
        max_order_count=filled(given.max_order_count[rows], np.inf),
        max_trip_count=filled(given.max_trip_count[rows], np.inf),
        max_total_s=filled(given.max_total_s[rows], np.inf),
        max_travel_s=filled(given.max_travel_s[rows], np.inf),
        max_distance_m=filled(given.max_distance_m[rows], np.inf),
        zone=zone,
        is_hard_zone=given.is_hard_zone[rows],
        is_closed=given.assignment_rule[rows] == assignment_rules.CLOSED,
    )


def _zones(plan: Plan, orders: Indexes, routes: Indexes) -> tuple[Floats, Indexes]:
    """An order without a position lies outside every hard zone, and pays nothing for a soft one."""
    zone, is_hard = plan.routes.zone[routes], plan.routes.is_hard_zone[routes]
    has_zone = zone != NONE
    uses, use_of_route = np.unique((2 * zone + is_hard)[has_zone], return_inverse=True)
    distance_m = plan.orders.zone_distance_m[np.ix_(orders, uses // 2)]
    distance_m[np.isinf(distance_m) & (uses % 2 == 0)] = 0.0
    zone[has_zone] = use_of_route
    return distance_m, zone


def _on_plane(longitude: Floats, latitude: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(longitude))
    if not len(known):
        return np.full((len(longitude), 2), np.nan)
    middle = np.median(latitude[known])
    east = (longitude - longitude[known[0]] + 180) % 360 - 180  # whole across the date line
    east *= np.cos(np.radians(middle))
    return np.column_stack([east, latitude - middle]) * _METRES_PER_DEGREE


def _inverse(rows: Indexes, count: int) -> Indexes:
    """For each of `count` rows of the plan, its index in `rows`, or NONE."""
    index = np.full(count, NONE, np.int32)
    index[rows] = np.arange(len(rows))
    return index


def _numbered(names: list[str | None], rows: Indexes) -> Indexes:
    """A number from 0 for each distinct name in these rows, and NONE for NULL."""
    numbers: dict[str | None, int] = {None: NONE}
    found = [numbers.setdefault(names[row], len(numbers) - 1) for row in rows.tolist()]
    return np.array(found, np.int32)
