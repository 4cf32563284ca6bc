"""The checks put together, for each way a plan gets results."""

from dataclasses import dataclass

from tests.builders import by_name, solve
from tests.checker.assignments import check_assignments, check_numbers
from tests.checker.exhaustive import Score, optimum, score
from tests.checker.faults import require, require_equal, require_near
from tests.checker.figures import check_figures, check_idle, simulate_reported
from tests.checker.inputs import EXCLUDED, UNASSIGN, Plan
from tests.checker.legs import has_leg, read_legs
from tests.checker.results import Results, violated
from tests.checker.unserved import check_unserved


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
    routes: dict[str, list[str]]  # the used routes that are not excluded
    score: Score
    cost_tolerance: float
    summary: dict | None = None

    @property
    def unserved(self):
        """The violated constraints of each order that is not served."""
        rows = self.results.orders.values()
        return {row["name"]: set(violated(row)) for row in rows if row["route_name"] is None}


def check(db, name, before=None, *, matrix=True, left_in_place=frozenset()):
    """Raise Fault unless the results keep every rule and every figure in them is right.

    `matrix=False` is for plans too large for lmd.travel_matrix: legs are then taken as reported,
    and room for unserved orders is not looked for.
    """
    plan = Plan(db, name, before and before.assignments)
    results = Results(db, name)
    leg = read_legs(db, plan) if matrix else None
    check_assignments(plan, results)
    simulations = _simulations(plan, results, leg)
    for simulated, timing in simulations.values():
        _check_rules(results, simulated, timing)
        check_numbers(plan, results, simulated.route, left_in_place)
    check_unserved(
        plan, results, {route: simulated for route, (simulated, _) in simulations.items()}, leg
    )
    if before:
        _check_untouched(plan, results, before)
    return _verdict(plan, results, leg, simulations)


def solve_and_check(db, name, **options):
    before = Snapshot(db, name)
    summary = solve(db, name, **options)
    return _with_summary(check(db, name, before), summary)


def insert_and_check(db, name):
    before = Snapshot(db, name)
    summary = db.execute("SELECT lmd.insert_orders(%s)", [name]).fetchone()[0]
    assigned = {order for order, assignment in before.assignments.items() if None not in assignment}
    verdict = check(db, name, before, left_in_place=assigned)
    for route, names in _standing_routes(verdict.plan, verdict.leg).items():
        stayed = [order for order in verdict.routes.get(route, []) if order in names]
        require_equal(f"the earlier orders of {route}", stayed, names)
    return _with_summary(verdict, summary)


def evaluate_and_check(db, name):
    """Returns the verdict and the codes of the rules that each route really breaks."""
    before = Snapshot(db, name)
    summary = db.execute("SELECT lmd.evaluate(%s)", [name]).fetchone()[0]
    require_equal("orders after evaluate", Snapshot(db, name).assignments, before.assignments)
    plan, results = Plan(db, name), Results(db, name)
    leg = read_legs(db, plan)
    simulations = _simulations(plan, results, leg)
    verdict = _with_summary(_verdict(plan, results, leg, simulations), summary)
    require_equal("the evaluated routes", verdict.routes, _standing_routes(plan, leg))
    _check_untouched(plan, results, before)
    broken = {}
    for route, (simulated, timing) in simulations.items():
        broken[route] = simulated.broken_at_any_start() | simulated.broken_at(timing)
        if simulated.is_feasible():
            _check_rules(results, simulated, timing)
    return verdict, broken


def assert_optimal(verdict):
    best, routes = optimum(verdict.plan, verdict.leg)
    found = verdict.score
    message = f"{verdict.routes} scores {found}, but {routes} scores {best}"
    require(found[:2] == best[:2], f"the answer does not serve the most: {message}")
    is_cheapest = abs(found.cost - best.cost) <= verdict.cost_tolerance + 1e-6
    require(is_cheapest, f"the answer is not the cheapest: {message}")


def _standing_routes(plan, leg):
    routes = {}
    assigned = [order for order in plan.wanted_orders() if order.sequence is not None]
    if plan.settings["travel_source"] != "table":  # an order without any leg is not located
        assigned = [order for order in assigned if has_leg(plan, leg, order.name)]
    for order in sorted(assigned, key=lambda order: order.sequence):
        routes.setdefault(order.route, []).append(order.name)
    return routes


def _simulations(plan, results, leg):
    simulations = {}
    for route in plan.active_routes():
        if results.names_on(route.name):
            simulated = simulate_reported(plan, results, route, leg)
            simulations[route.name] = simulated, check_figures(plan, results, simulated)
        else:
            check_idle(results, route)
    return simulations


def _check_rules(results, simulated, timing):
    route, slack = simulated.route, simulated.slack
    broken = simulated.broken_at_any_start() | simulated.broken_at(timing)
    require(not broken, f"{route.name} breaks rules {broken}")
    starts_in_time = route.earliest - slack <= timing.start <= route.latest + slack
    require(starts_in_time, f"{route.name} starts outside its flexibility")
    cheapest = simulated.cheapest_timing()
    require_near(f"the start of {route.name}", timing.start, cheapest.start, slack)
    for row in results.stops[route.name]:
        require_equal(f"the violated constraints of served {row['name']}", violated(row), [])


def _check_untouched(plan, results, before):
    for route in plan.routes.values():
        if route.rule == EXCLUDED:
            now, earlier = results.of_route(route.name), before.results.of_route(route.name)
            require_equal(f"the results of excluded {route.name}", now, earlier)
    for order in filter(plan.is_excluded, plan.orders.values()):
        now, earlier = results.orders.get(order.name), before.results.orders.get(order.name)
        require_equal(f"the result of excluded {order.name}", now, earlier)


def _verdict(plan, results, leg, simulations):
    routes = {route: results.names_on(route) for route in simulations}
    served = {name for names in routes.values() for name in names}
    cost = sum(simulated.objective(timing) for simulated, timing in simulations.values())
    tolerance = sum(simulated.price_of(simulated.slack) for simulated, _ in simulations.values())
    return Verdict(plan, results, leg, routes, score(plan, served, cost), tolerance)


def _with_summary(verdict, summary):
    served = sum(map(len, verdict.routes.values()))
    require_equal("orders_served", summary["orders_served"], served)
    require_equal("routes_used", summary["routes_used"], len(verdict.routes))
    plan = verdict.plan
    taken_off = sum(o.rule == UNASSIGN and not plan.is_excluded(o) for o in plan.orders.values())
    counts = verdict.score.unserved, verdict.score.unserved + taken_off
    require(summary["orders_unserved"] in counts, f"orders_unserved is not {counts[0]}: {summary}")
    for total in ("total_cost", "total_time", "total_distance"):
        expected = sum(verdict.results.routes[route][total] for route in verdict.routes)
        require_near(total, summary[total], expected, 1e-6 * (1 + expected))
    verdict.summary = summary
    return verdict
