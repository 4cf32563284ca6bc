"""Routes that have left their depot, on a line: the depot at 0, and a second a metre."""

from dataclasses import replace

import numpy as np
import pytest

from lmd_pg.model.problem import Depots, Renewals
from lmd_pg.model.schedule import Rule
from lmd_pg.solver import schedule
from lmd_pg.solver.loaded_orders import with_all_loaded
from lmd_pg.solver.precompile import plain_problem
from tests.solver.problems import number_as, scattered, sequences, solve


def under_way(places, loaded, van_at=10.0):
    """One van, whose place is that of a last order that no route may serve."""
    problem = plain_problem(np.array([[x, 0.0] for x in [*places, van_at]]), routes=1)
    count, orders = len(places), problem.orders
    states = np.array([count + 1, count], np.int32)
    orders = replace(orders, **{name: column[:count] for name, column in vars(orders).items()})
    orders.is_loaded[loaded] = orders.keeps_route[loaded] = True
    orders.present_route[loaded], orders.delivery[:, 0] = 0, 1
    problem.routes.start_depot[:], problem.routes.is_under_way[:] = 1, True
    depots = Depots(states, states, np.full(2, -np.inf), np.full(2, np.inf))
    return replace(problem, orders=orders, depots=depots)


def outcome(problem):
    routing = solve(problem, 300)
    (route,) = schedule(problem, routing).routes
    return sequences(routing)[0], route.end, [found.rule for found in route.violations]


@pytest.mark.parametrize("places", [[], [20]])
def test_a_van_with_nothing_aboard_drives_home(places):
    assert outcome(under_way(places, [])) == ([], 10, [])


def test_a_new_delivery_is_fetched_from_the_depot_and_a_pickup_is_not():
    problem = under_way([20, 30, 25], [0])
    problem.orders.delivery[2], problem.orders.pickup[2, 0] = 0, 1
    assert outcome(problem)[:2] == ([0, 2], 40)
    renewals = Renewals(np.zeros(1, np.int32), np.zeros(1, np.int32), np.array([5.0]))
    served, end, _ = outcome(replace(problem, renewals=renewals))
    assert (served[0], len(served), end) == (0, 3, 30 + 5 + 60)


def test_what_is_aboard_takes_room():
    problem = under_way([20], [])
    problem.orders.delivery[0], problem.orders.pickup[0, 0] = 0, 2
    problem.routes.capacity[:, 0], problem.routes.aboard[:, 0] = 3, 2
    assert outcome(problem)[0] == []
    problem.routes.aboard[:, 0] = 1
    assert outcome(problem)[0] == [0]


def test_a_loaded_order_is_late_only_if_it_must_be():
    problem = replace(under_way([5, 30, 40], [0, 1]), lateness_cost_per_s=0.01)
    problem.orders.delivery[2], problem.orders.pickup[2, 0] = 0, 1
    problem.orders.service_s[0], problem.orders.window_end[:2] = 1, (0, 20)
    served, _, broken = outcome(problem)
    assert (served[0], len(served), broken) == (1, 3, [Rule.HARD_WINDOW])


@pytest.mark.parametrize(
    ("limit", "rule"), [("max_total_s", Rule.TOTAL_TIME), ("max_distance_m", Rule.DISTANCE)]
)
def test_a_van_past_a_limit_serves_its_loaded_orders_and_no_others(limit, rule):
    problem = under_way([20, 30, 25], [0, 1])
    problem.orders.delivery[2], problem.orders.pickup[2, 0] = 0, 1
    getattr(problem.routes, limit)[:] = 15
    assert outcome(problem) == ([0, 1], 50, [rule])


def test_a_reassignment_cost_keeps_orders_on_their_routes():
    problem = scattered(0, 30, 3)
    problem.routes.max_order_count[:] = 12
    thirds = np.arange(30, dtype=np.int32).reshape(3, 10)
    number_as(problem, replace(solve(problem, 1), orders=list(thirds)))

    def moved(cost):
        priced = replace(problem, reassignment_cost=cost)
        return schedule(priced, solve(priced)).penalties.reassignment / cost

    assert moved(1) > moved(300) > moved(1e5) == 0


def with_reloads(problem):
    return replace(
        problem, renewals=Renewals(np.zeros(1, np.int32), np.zeros(1, np.int32), np.array([5.0]))
    )


def test_a_new_delivery_is_left_if_there_is_no_time_to_fetch_it():
    problem = with_reloads(under_way([20, 30], [0]))
    problem.routes.max_total_s[:] = 60
    problem.orders.present_route[:], problem.orders.present_sequence[:] = 0, [1, 2]
    assert outcome(problem) == ([0], 30, [])


def test_loaded_orders_are_served_before_a_reload():
    problem = with_reloads(under_way([50, 1], [0]))
    problem.orders.window_end[1] = 20
    problem.orders.present_route[:], problem.orders.present_sequence[:] = 0, [2, 1]
    assert outcome(problem) == ([0], 90, [])


def test_what_is_aboard_comes_off_at_a_reload():
    problem = with_reloads(under_way([20], []))
    problem.orders.delivery[0], problem.orders.pickup[0, 0] = 0, 2
    problem.routes.capacity[:, 0], problem.routes.aboard[:, 0] = 3, 2
    assert outcome(problem) == ([0], 10 + 5 + 40, [])
    problem.routes.max_trip_count[:] = 1
    problem.orders.present_route[:], problem.orders.present_sequence[:] = 0, 1
    assert outcome(problem) == ([], 10, [])


def test_a_loaded_order_that_the_search_left_out_returns_to_its_pinned_place():
    problem = under_way([20, 50, 30, 60, 40], [0, 1, 2, 3, 4])
    problem.orders.keeps_sequence[:], problem.orders.present_sequence[:] = True, [1, 2, 3, 4, 5]
    three = under_way([20, 30, 40], [0, 1, 2])
    without_two = replace(solve(three, 1), orders=[np.array([0, 2, 4], np.int32)])
    routing = with_all_loaded(problem, without_two, lambda relaxed: solve(relaxed, 300))
    assert sequences(routing) == [[0, 1, 2, 3, 4]]


def test_pinned_pickups_give_way_to_a_loaded_order_that_they_would_make_late():
    problem = under_way([20, 25, 30, 40], [2])
    orders = problem.orders
    orders.delivery[[0, 1, 3]], orders.pickup[[0, 1, 3], 0] = 0, 1
    orders.keeps_route[:3] = orders.keeps_sequence[:3] = True
    orders.present_route[:3], orders.present_sequence[:3] = 0, [1, 2, 3]
    orders.service_s[:2], orders.window_end[2], orders.max_late_s[2] = 5, 22, 0
    assert outcome(problem) == ([2, 3], 70, [])
