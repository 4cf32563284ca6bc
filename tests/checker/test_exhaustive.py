"""The exhaustive search finds the worked answers, and its short cuts lose none. No solver runs."""

import random
from itertools import combinations, permutations, product
from math import inf

import psycopg
import pytest
from pytest import approx

from tests.checker.breaks import dawdling
from tests.checker.cheapest import cheapest
from tests.checker.exhaustive import optimum
from tests.checker.inputs import Plan
from tests.checker.legs import read_legs
from tests.checker.sequences import Sequences
from tests.checker.simulation import Placement, SimulatedRoute, keeps_pinned_sequence
from tests.rules.day_examples import EXAMPLES
from tests.rules.day_plans import DayGenerator
from tests.rules.random_plans import write_plan

MINUTE = 60


@pytest.fixture(scope="module")
def connection(module_dsn):
    with psycopg.connect(module_dsn, autocommit=True) as connection:
        yield connection


@pytest.fixture
def db(connection):
    with connection.transaction(force_rollback=True):
        yield connection


def read(db, name):
    plan = Plan(db, name)
    return plan, read_legs(db, plan)


@pytest.mark.parametrize("name", EXAMPLES)
def test_it_finds_the_answer_of_a_worked_example(db, name):
    example = EXAMPLES[name]
    plan, leg = read(db, example.write(db))
    best, routes = optimum(plan, leg)
    served = {visit.name for itinerary in routes.values() for visit in itinerary.visits}
    assert best.cost == approx(example.cost + example.beside_cost)
    assert plan.orders.keys() - served == example.unserved.keys()


def every_list_of_visits(route, orders):
    for sequence in filter(keeps_pinned_sequence, permutations(orders)):
        reloads = [[None, *route.renewals.values()] for _ in range(len(orders) + 1)]
        for index, depot in (0, route.start_depot), (-1, route.end_depot):
            reloads[index] = reloads[index] if depot else [None]
        for chosen in product(*reloads):
            pairs = zip(chosen, [*sequence, None], strict=True)
            yield [visit for pair in pairs for visit in pair if visit]


def compare_with_every_sequence(plan, leg):
    orders = plan.wanted_orders()
    for route, chosen in product(plan.active_routes(), range(1, 1 << len(orders))):
        sequences, lowest = Sequences(plan, route, orders, leg), inf
        members = sequences.members(chosen)
        if any(order.partner and plan.orders[order.partner] not in members for order in members):
            continue
        for visits in every_list_of_visits(route, members):
            simulated = SimulatedRoute.along(plan, route, visits, leg)
            if not simulated.broken_at_any_start() and (choice := cheapest(simulated)):
                lowest = min(lowest, choice.cost)
        best = sequences.best(chosen)
        assert (best.choice.cost if best else inf) == approx(lowest, abs=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_its_bounds_cut_off_no_best_sequence(db, seed):
    compare_with_every_sequence(*read(db, write_plan(db, "p", DayGenerator(seed, 3, 1, "table"))))


def every_placement(simulated):
    """Each break is skipped, or taken at a whole minute of some leg."""
    places = [
        (leg, driven)
        for leg in simulated.real_legs
        for driven in range(0, round(simulated.seconds[leg]) + 1, MINUTE)
    ]
    breaks = simulated.route.breaks
    for count in range(len(breaks) + 1):
        for rules, chosen in product(combinations(breaks, count), product(places, repeat=count)):
            if list(chosen) == sorted(chosen):
                yield [Placement(rule, *place) for rule, place in zip(rules, chosen, strict=True)]


def compare_with_every_minute(plan, leg, seed):
    [route] = plan.routes.values()
    route.breaks, route.latest = route.breaks[:2], min(route.latest, route.earliest + 10 * MINUTE)
    lists = every_list_of_visits(route, plan.wanted_orders())
    routes = [SimulatedRoute.along(plan, route, visits, leg) for visits in lists]
    routes = [simulated for simulated in routes if not simulated.broken_at_any_start()]
    for simulated in random.Random(seed).sample(routes, min(1, len(routes))):
        starts = range(round(route.earliest), round(route.latest) + 1, MINUTE)
        timings = (simulated.timing(*pair) for pair in product(starts, every_placement(simulated)))
        lawful = (t for t in timings if not simulated.broken_at(t) and not dawdling(simulated, t))
        choice = cheapest(simulated)
        expected = min(map(simulated.objective, lawful), default=inf)
        assert (choice.cost if choice else inf) == approx(expected, abs=1e-4)


RULES_OF_TIME = (
    *("windows", "soft windows", "more windows", "flexibility", "overtime", "depot hours"),
    *("window breaks", "driving breaks", "work breaks", "unpaid breaks", "soft breaks"),
    *("pairs", "transit time", "reloads", "inbound", "outbound", "own depots", "penalties"),
)


def timed_day(seed):
    only = {rule for rule in RULES_OF_TIME if random.Random(f"{seed} {rule}").random() < 0.55}
    return DayGenerator(seed, 2, 1, "table", only)


@pytest.mark.parametrize("seed", range(20))
def test_no_start_and_breaks_at_whole_minutes_beat_its_timing(db, seed):
    compare_with_every_minute(*read(db, write_plan(db, "p", timed_day(seed))), seed)
