"""What the moves may not disturb, on routes where it would pay to."""

import numpy as np
import pytest

from lmd_pg.core.arrays import NONE
from lmd_pg.model.problem import FIRST_OF_PAIR, SECOND_OF_PAIR
from tests.solver.problems import objective, scattered, sequences, solve

PLACED, LATE, ROUTES = 45, 15, 4


@pytest.mark.parametrize("ties", ["none", "groups", "pairs"])
def test_no_move_disturbs_the_placed_orders(ties):
    problem = scattered(0, PLACED + LATE, ROUTES)
    orders, placed = problem.orders, np.arange(PLACED)
    problem.routes.cost_per_s[:] = [4, 3, 2, 1]
    orders.present_route[placed], orders.present_sequence[placed] = placed % 3, 1 + placed
    if ties == "groups":
        orders.group[:] = np.arange(PLACED + LATE) % 15
    if ties == "pairs":
        orders.partner[:6], orders.pair_role[:3] = [3, 4, 5, 0, 1, 2], FIRST_OF_PAIR
        orders.pair_role[3:6] = SECOND_OF_PAIR
    routing = solve(problem, 3000, keep_present=True)
    kept = [[order for order in route if order < PLACED] for route in sequences(routing)]
    assert kept == [*(placed[route::3].tolist() for route in range(3)), []]
    assert sum(map(len, routing.orders)) == PLACED + LATE
    assert objective(problem, routing) < np.inf


@pytest.mark.parametrize("group", [NONE, 0])
def test_no_placed_order_gives_way_to_a_late_one_of_higher_priority(group):
    problem = scattered(0, 8, 1)
    orders = problem.orders
    problem.routes.max_order_count[:] = 6
    orders.present_route[:], orders.present_sequence[:5] = 0, 1 + np.arange(5)
    orders.keeps_route[5:], orders.priority[5:], orders.group[:] = True, 1, group
    (route,) = sequences(solve(problem, keep_present=True))
    assert ([order for order in route if order < 5], len(route)) == ([0, 1, 2, 3, 4], 6)


def test_ranked_orders_that_were_left_come_back_in_their_sequence():
    problem = scattered(1, 40, 2)
    orders, ranked = problem.orders, np.arange(20)
    orders.keeps_route[ranked] = orders.keeps_sequence[ranked] = True
    orders.present_route[ranked], orders.present_sequence[ranked] = 0, 1 + ranked
    orders.was_left[ranked[1:]] = True
    first, _ = sequences(solve(problem, 3000))
    assert [order for order in first if order < 20] == ranked.tolist()


def test_anchors_hold_through_moves_that_turn_or_join_routes():
    problem = scattered(2, 40, 4)
    problem.orders.anchor[:8] = [1, 2] * 4
    routing = solve(problem, 3000)
    assert sum(map(len, routing.orders)) == 40
    assert objective(problem, routing) < np.inf


@pytest.mark.parametrize("ties", ["groups", "pairs"])
def test_moves_between_routes_part_no_pair_and_no_group(ties):
    problem = scattered(3, 60, 6)
    orders, numbers = problem.orders, np.arange(60)
    problem.routes.max_order_count[:] = 14
    if ties == "groups":
        orders.group[:] = numbers // 2
    else:
        orders.partner[:] = numbers ^ 1
        orders.pair_role[::2], orders.pair_role[1::2] = FIRST_OF_PAIR, SECOND_OF_PAIR
    routes = sequences(solve(problem, 3000))
    assert sum(map(len, routes)) == 60
    for route in routes:
        assert {order ^ 1 for order in route} == set(route)
        if ties == "pairs":
            assert all(route.index(order & ~1) <= route.index(order) for order in route)
