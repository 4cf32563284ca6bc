"""A sentence for each limit of a route, an order, a depot or a break."""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.words import pair_of_numbers
from lmd_pg.model.problem import ANCHOR_FIRST, ANCHOR_LAST
from lmd_pg.model.schedule import Rule
from lmd_pg.results.reasons.subject import Subject

_ANCHORS = {ANCHOR_FIRST: "first", ANCHOR_LAST: "last"}


def limit_sentence(subject: Subject) -> str:
    violation, settings, says = subject.violation, subject.plan.settings, subject.says
    order = subject.name(subject.order)
    match violation.rule:
        case Rule.ORDER_COUNT:
            orders = "order" if violation.needed == 1 else "orders"
            return says("have", subject.excess(orders, "its max_order_count"))
        case Rule.CAPACITY:
            units = f"of capacity_{violation.dimension + 1}"
            return says("carry", subject.excess(units, "its capacity"))
        case Rule.RENEWAL:
            return says("need", "at least " + subject.excess("trips", "its max_trip_count"))
        case Rule.TOTAL_TIME:
            return says("last", subject.excess_time("its max_total_time"))
        case Rule.TRAVEL_TIME:
            return says("drive", "for " + subject.excess_time("its max_total_travel_time"))
        case Rule.DISTANCE:
            units, metre = _distance_units(subject), settings.metres_per_unit
            return says("drive", subject.excess(units, "its max_total_distance", metre))
        case Rule.HARD_WINDOW:
            return says("reach", f"{order} {subject.excess_time('max_violation_time', ' late')}")
        case Rule.SPECIALTY:
            return _specialty(subject, order)
        case Rule.HARD_ZONE:
            return _hard_zone(subject, order)
        case Rule.UNREACHABLE:
            return _no_way(subject, order)
        case Rule.INBOUND_OUTBOUND:
            return _goods(subject, order)
        case Rule.ANCHOR:
            return _anchor(subject, order)
        case Rule.DEPOT:
            return _depot_hours(subject) if violation.order == NONE else _own_depot(subject, order)
        case Rule.BREAK | Rule.BREAK_DRIVING | Rule.BREAK_WORK:
            return _break(subject)
    raise AssertionError(f"{violation.rule!r} is no limit")


def _distance_units(subject: Subject) -> str:
    return subject.plan.settings.distance_units.replace("_", " ")


def _no_way(subject: Subject, order: str) -> str:
    route, row = subject.route, subject.order
    if NONE not in (route, row) and (network := subject.plan.network_of(route)):
        locations = subject.travel.of_route(route).locations
        if locations.reason[row]:
            cause = locations.reason_on(network, row)
            return f"{subject.says('have', f'no way to {order}', is_fact=True)} {cause}"
    return subject.says("have", f"no way to {order}, or none on from there")


def _specialty(subject: Subject, order: str) -> str:
    plan = subject.plan
    missing = plan.orders.specialties[subject.order] - plan.routes.specialties[subject.route]
    names = " and ".join(f'"{name}"' for name in sorted(missing))
    kind = "specialty" if len(missing) == 1 else "specialties"
    return subject.says("lack", f"the {kind} {names} that {order} needs", is_fact=True)


def _hard_zone(subject: Subject, order: str) -> str:
    plan, metres = subject.plan, subject.violation.needed
    where = "has no geom"
    if not math.isinf(metres):
        away = pair_of_numbers(metres / plan.settings.metres_per_unit, 0)[0]
        where = f"lies {away} {_distance_units(subject)} outside"
    zone = plan.routes.zone_name[subject.route]
    return subject.says("keep", f'to zone "{zone}", and {order} {where}', is_fact=True)


def _goods(subject: Subject, order: str) -> str:
    clock, row = subject.clock, subject.order
    zone = clock.zone_of_route[subject.route] if row == NONE else clock.zone_of_stop[row]
    needed, limit = subject.moments(zone)
    if subject.violation.is_inbound:
        rest = f"by {limit}, but the goods for {order} are inbound at {needed}"
        return subject.says("start", rest, is_fact=True)
    trip = "a trip " if subject.route in subject.plan.renewals.route else ""
    rest = f"{trip}at {needed}, but the goods for {order} are outbound at {limit}"
    return subject.says("end", rest)


def _anchor(subject: Subject, order: str) -> str:
    anchor = subject.plan.orders.anchor_rule[subject.order] if subject.order != NONE else 0
    if subject.is_fact and anchor:
        return subject.says("have", f"{order} out of place: it is anchored {_ANCHORS[anchor]}")
    return subject.says("have", "to serve an anchored order elsewhere than first or last")


def _own_depot(subject: Subject, order: str) -> str:
    orders, row = subject.plan.orders, subject.order
    has_left = subject.plan.day.has_left[subject.route] and not orders.only_picks_up[row]
    if orders.depot[row] == NONE or (has_left and subject.route not in subject.plan.renewals.route):
        rest = f"left without {order}, and no reload comes before it"
        return subject.says("have", rest, is_fact=True)
    verb = "end" if orders.only_picks_up[row] else "begin"
    depot = subject.plan.stops.name[orders.depot[row]]
    return subject.says("carry", f'{order} on a trip that does not {verb} at its depot "{depot}"')


def _depot_hours(subject: Subject) -> str:
    stop = len(subject.plan.orders) + subject.violation.dimension
    depot = f'depot "{subject.plan.stops.name[stop]}"'
    needed, limit = subject.moments(subject.clock.zone_of_stop[stop])
    if subject.violation.is_inbound:
        return subject.says("start", f"by {limit}, but {depot} opens at {needed}", is_fact=True)
    return subject.says("be", f"at {depot} at {needed}, but that closes at {limit}")


def _break(subject: Subject) -> str:
    breaks = subject.plan.breaks
    row = int(breaks.route.searchsorted(subject.route)) + subject.violation.dimension
    name = f'break "{breaks.name[row]}"'
    match subject.violation.rule:
        case Rule.BREAK:
            late = subject.excess_time("its max_violation_time", " late")
            return subject.says("begin", f"{name} {late}")
        case Rule.BREAK_DRIVING:
            bound = f"the max_travel_time_between_breaks of {name}"
            return subject.says("drive", f"for {subject.excess_time(bound, ' without a break')}")
    work = subject.excess_time("its max_cumul_work_time", f" before {name}")
    return subject.says("work", f"for {work}")
