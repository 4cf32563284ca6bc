"""The checks put together, for each way a plan gets results."""

from dataclasses import dataclass
from math import inf

from tests.builders import by_name, solve
from tests.checker import codes
from tests.checker.assignments import check_assignments, check_numbers
from tests.checker.entities import EXCLUDED, UNASSIGN
from tests.checker.events import FAILED, PLANNED
from tests.checker.exhaustive import Score, optimum, score
from tests.checker.faults import require, require_best, require_equal, require_near
from tests.checker.figures import check_figures, check_flat_view, check_idle
from tests.checker.inputs import Plan
from tests.checker.legs import check_locations, has_leg, read_legs
from tests.checker.loaded import (
    check_loaded,
    check_no_room_under_way,
    check_only_loaded_break_rules,
)
from tests.checker.placement import check_break_ties, check_placement, check_start
from tests.checker.progress import check_progress
from tests.checker.replay import Replay, replay
from tests.checker.results import Results, violated
from tests.checker.room import check_no_room
from tests.checker.rules import broken_rules, check_lawful, check_violations, doubtful_rules
from tests.checker.unserved import NOT_REACHED, check_codes, check_unserved

PENALTIES = "lateness_penalty", "soft_zone_penalty", "area_change_penalty"


class Snapshot:
    """What a call overwrites, taken before it."""

    def __init__(self, db, plan):
        orders = by_name(db, "orders", plan)
        self.assignments = {name: (o["route_name"], o["sequence"]) for name, o in orders.items()}
        self.results = Results(db, plan)


@dataclass
class Verdict:
    plan: Plan
    results: Results
    leg: object
    replays: dict[str, Replay]  # the used routes that are not excluded
    summary: dict | None = None

    @property
    def routes(self):
        """The order names of those routes."""
        return {route: self.results.names_on(route) for route in self.replays}

    @property
    def waiting_replays(self):
        """Of the routes that have not left."""
        return {n: r for n, r in self.replays.items() if not self.plan.histories[n].has_left}

    @property
    def unserved(self):
        """The violated constraints of each order that is not served."""
        rows = self.results.orders.values()
        return {row["name"]: set(violated(row)) for row in rows if row["route_name"] is None}

    @property
    def score(self) -> Score:
        served = {name for names in self.routes.values() for name in names}
        cost = sum(r.simulated.objective(r.timing) for r in self.replays.values())
        return score(self.plan, served, cost)

    @property
    def cost_tolerance(self):
        return sum(r.simulated.price_of(r.simulated.slack) for r in self.replays.values())

    @property
    def optimum_tolerance(self):
        """By how much the answer may be dearer than the best."""
        return sum(replayed.cost_tolerance for replayed in self.replays.values())

    @property
    def may_beat_the_search(self):
        """In traffic, the exhaustive search tries only some starts and places of breaks."""
        routes = self.plan.active_routes()
        return any(r.traffic and (r.breaks or r.latest > r.earliest) for r in routes)


def check(db, name, before=None, *, matrix=True, left_in_place=frozenset(), summary=None):
    """Raise Fault unless the results keep every rule and every figure in them is right.

    If they do, raise NotBest where a route could be timed better, or take an unserved order.
    `matrix=False` is for plans too large for lmd.travel_matrix: legs are then taken as reported,
    and room for unserved orders is not looked for.
    """
    plan = Plan(db, name, before and before.assignments)
    results = Results(db, name)
    leg = read_legs(db, plan) if matrix else None
    check_assignments(plan, results)
    verdict = _replayed(plan, results, leg)
    broken, doubtful = broken_rules(verdict.replays), doubtful_rules(verdict.replays)
    for route, replayed in verdict.replays.items():
        if plan.histories[route].has_left:
            check_only_loaded_break_rules(
                replayed, broken[route] - doubtful[route], leg, left_in_place
            )
        elif not (
            broken[route] and plan.present > -inf and left_in_place >= {*results.names_on(route)}
        ):
            check_lawful(results, replayed, broken[route])
        if results.stops[route]:
            check_numbers(plan, results, plan.routes[route], left_in_place)
        check_flat_view(results, replayed)
    refused = check_unserved(plan, results, leg)
    check_loaded(plan, results, verdict.replays)
    check_progress(db, plan, results, before)
    if before:
        _check_untouched(plan, results, before)
        _check_reassignments(plan, results)
    _check_penalties(verdict)
    if summary:
        with_summary(verdict, summary)
        check_violations(results, verdict.replays, broken, summary.get("violations"))
    for route, replayed in verdict.waiting_replays.items():
        if not broken[route]:
            check_start(replayed)
            check_placement(replayed, True, leg)
    if leg:
        check_no_room(plan, verdict.replays, refused, leg)
        check_no_room_under_way(plan, verdict.replays, refused, leg)
        check_codes(plan, results, verdict.replays, refused, leg)
    return verdict


def solve_and_check(db, name, **options):
    before = Snapshot(db, name)
    summary = solve(db, name, **options)
    return check(db, name, before, summary=summary)


def insert_and_check(db, name):
    before = Snapshot(db, name)
    summary = db.execute("SELECT lmd.insert_orders(%s)", [name]).fetchone()[0]
    return check_insertion(db, name, before, summary)


def check_insertion(db, name, before, summary, *, matrix=True):
    assigned = {order for order, assignment in before.assignments.items() if None not in assignment}
    verdict = check(db, name, before, matrix=matrix, left_in_place=assigned, summary=summary)
    for route, names in _standing_routes(verdict.plan, verdict.leg).items():
        stayed = [order for order in verdict.routes.get(route, []) if order in names]
        # A pinned order keeps its number even when it is unserved, and may be so again.
        unserved = {
            n for n in names if before.results.orders.get(n, {}).get("status") == NOT_REACHED
        }
        names = [order for order in names if order in stayed or order not in unserved]
        require_equal(f"the earlier orders of {route}", stayed, names)
    return verdict


def evaluate_and_check(db, name):
    """Returns the verdict and the codes of the rules that each route really breaks."""
    before = Snapshot(db, name)
    summary = db.execute("SELECT lmd.evaluate(%s)", [name]).fetchone()[0]
    return check_evaluation(db, name, before, summary)


def check_evaluation(db, name, before, summary, *, matrix=True):
    plan, results = Plan(db, name, before.assignments), Results(db, name)
    require_equal("orders after evaluate", Snapshot(db, name).assignments, before.assignments)
    leg = read_legs(db, plan) if matrix else None
    verdict = with_summary(_replayed(plan, results, leg), summary)
    require_equal("the evaluated routes", verdict.routes, _standing_routes(plan, leg))
    _check_untouched(plan, results, before)
    check_loaded(plan, results, verdict.replays)
    check_progress(db, plan, results, before)
    _check_penalties(verdict)
    broken = broken_rules(verdict.replays)
    check_violations(results, verdict.replays, broken, summary["violations"])
    for replayed in verdict.replays.values():
        check_flat_view(results, replayed)
    for route, replayed in verdict.waiting_replays.items():
        if not broken[route]:
            check_lawful(results, replayed, broken[route])
            check_start(replayed)
        check_placement(replayed, broken[route] <= {codes.GROUP}, leg)
    return verdict, broken


def assert_optimal(verdict, known=None):
    """`known` is what `optimum` gave for the plan before."""
    best, routes = known or optimum(verdict.plan, verdict.leg)
    found = verdict.score
    message = f"{verdict.routes} scores {found}, but {routes} scores {best}"
    if verdict.may_beat_the_search and found < best:
        return
    require_best(found[:2] == best[:2], f"the answer does not serve the most: {message}")
    is_cheapest = abs(found.cost - best.cost) <= verdict.optimum_tolerance + 1e-6
    require_best(is_cheapest, f"the answer is not the cheapest: {message}")


def assert_ties_are_settled(verdict):
    """Where places cost the same, each break is at a stop, and as late as it may be."""
    for replayed in verdict.replays.values():
        check_break_ties(replayed)


def _standing_routes(plan, leg):
    histories = {route.name: plan.histories[route.name] for route in plan.active_routes()}
    routes = {name: history.orders for name, history in histories.items() if history.has_left}
    assigned = [
        order
        for order in plan.wanted_orders()
        if order.sequence is not None
        and order.progress == PLANNED
        and not plan.histories[order.route].finish
        and not (order.is_second and plan.orders[order.partner].progress == FAILED)
    ]
    if leg and plan.settings["travel_source"] != "table":  # an order without any leg is not located
        assigned = [order for order in assigned if has_leg(plan, leg, order.name)]
    for order in sorted(assigned, key=lambda order: order.sequence):
        routes.setdefault(order.route, []).append(order.name)
    return routes


def _replayed(plan, results, leg):
    replays = {}
    for route in plan.active_routes():
        if results.names_on(route.name) or plan.histories[route.name].has_left:
            replays[route.name] = replay(plan, results, route, leg)
            check_figures(plan, results, replays[route.name])
            check_locations(plan, results, route)
        else:
            check_idle(results, route)
    return Verdict(plan, results, leg, replays)


def _check_untouched(plan, results, before):
    for route in plan.routes.values():
        if route.rule == EXCLUDED:
            now, earlier = results.of_route(route.name), before.results.of_route(route.name)
            require_equal(f"the results of excluded {route.name}", now, earlier)
    for order in filter(plan.is_excluded, plan.orders.values()):
        now, earlier = results.orders.get(order.name), before.results.orders.get(order.name)
        require_equal(f"the result of excluded {order.name}", now, earlier)


def _check_reassignments(plan, results):
    moved = sum(
        order.progress == PLANNED
        and results.orders[order.name]["route_name"] not in (None, order.route)
        for order in plan.wanted_orders()
        if order.route and not (order.is_aboard or plan.histories[order.route].finish)
    )
    reported = results.solve and results.solve["reassignment_penalty"]
    expected = moved * plan.settings["reassignment_cost"]
    require_near("reassignment_penalty", reported or 0, expected, 1e-9 * expected)


def _check_penalties(verdict):
    if (reported := verdict.results.solve) is None:
        return
    penalties = [r.simulated.penalties(r.timing) for r in verdict.replays.values()]
    for column in PENALTIES:
        expected = sum(of_route[column] for of_route in penalties)
        tolerance = verdict.cost_tolerance + 1e-6 * expected
        require_near(column, reported[column] or 0, expected, tolerance)


def with_summary(verdict, summary):
    served = sum(map(len, verdict.routes.values()))
    require_equal("orders_served", summary["orders_served"], served)
    require_equal("routes_used", summary["routes_used"], len(verdict.routes))
    plan = verdict.plan
    taken_off = sum(o.rule == UNASSIGN and not plan.is_excluded(o) for o in plan.orders.values())
    left = len(plan.wanted_orders()) - served
    is_counted = summary["orders_unserved"] in (left, left + taken_off)
    require(is_counted, f"orders_unserved is not {left}: {summary}")
    for total in ("total_cost", "total_time", "total_distance", "total_revenue"):
        expected = sum(verdict.results.routes[route][total] for route in verdict.routes)
        require_near(total, summary[total], expected, 1e-6 * (1 + expected))
    verdict.summary = summary
    return verdict
