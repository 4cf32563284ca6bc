"""The benchmarks' own price for an answer, on a line: a depot at 0 and orders at 10, 20 and 30."""

import numpy as np
import pytest

from benchmarks.instances import Break, InfeasibleError, Instance, Vehicle, price, rank

DAY = (0, 500)
ROUND = [[1, 2, 3]]
PAIR = {"pairs": {3: 1}, "pickups": [0, 0, 0, 1], "demands": [0, 1, 0, 0]}
RELOADING = (Vehicle(2, reloads=True),)
TWO_DEPOTS = {"depot_count": 2, "fleet": (Vehicle(3), Vehicle(3, depot=1))}


def line(**changes):
    fields = {"demands": [0, 1, 1, 1], "service": [0, 5, 5, 5], "windows": [DAY] * 4}
    fields |= {"coordinates": [[0, 0], [10, 0], [20, 0], [30, 0]], "fleet": (Vehicle(3),)}
    arrays = {k: np.array(v) if isinstance(v, list) else v for k, v in (fields | changes).items()}
    return Instance("line", "line", **arrays)


def last_within(opens, closes):
    return [DAY, DAY, DAY, (opens, closes)]


@pytest.mark.parametrize(
    ("changes", "routes", "cost"),
    [
        ({"fleet": (Vehicle(3, fixed_cost=7, unit_cost=2),)}, ROUND, 127),
        (TWO_DEPOTS, [[], [2, 3]], 40),
        ({"fleet": RELOADING}, [[1, 0, 2, 3]], 80),
        (
            {"fleet": RELOADING, "releases": [0, 0, 90, 0], "windows": last_within(0, 125)},
            [[1, 0, 2, 3]],
            80,
        ),
        ({"prizes": [0, 0, 0, 9]}, [[1, 2]], 49),
        ({"pickups": [0, 2, 0, 0]}, [[3, 2, 1]], 60),
        (PAIR | {"fleet": (Vehicle(1),)}, [[3, 2, 1]], 60),
        ({"windows": last_within(200, 210), "max_duration": 75}, ROUND, 60),
        ({"windows": last_within(0, 39), "second_windows": last_within(90, 99)}, ROUND, 60),
        ({"lunch": Break(20, 25, 30), "windows": last_within(0, 70)}, ROUND, 60),
        ({"lunch": Break(60, 75, 999)}, ROUND, 60),
        ({"lunch": Break(50, 60, 30), "windows": last_within(80, 80)}, ROUND, 60),
    ],
)
def test_an_answer_that_just_keeps_the_rules_is_priced(changes, routes, cost):
    assert price(line(**changes), routes) == cost


@pytest.mark.parametrize(
    ("changes", "routes", "fault"),
    [
        ({}, [[1, 2]], "2 of 3"),
        ({}, [[1, 2, 3, 1]], "twice"),
        ({}, [[1, 2], [3]], "more than 1"),
        ({}, [[1, 0, 2, 3]], "reloads"),
        ({"fleet": RELOADING}, ROUND, "overloaded"),
        (
            {"fleet": RELOADING, "releases": [0, 0, 0, 90], "windows": last_within(0, 124)},
            [[1, 0, 2, 3]],
            "window",
        ),
        ({"releases": [0, 9, 0, 0], "windows": last_within(0, 48)}, ROUND, "window"),
        ({"prizes": [0, 0, 0, 9]}, [[1, 3]], "2 of 3"),
        ({"pickups": [0, 2, 0, 0]}, ROUND, "overloaded"),
        (PAIR, ROUND, "before it is picked up"),
        (PAIR | {"fleet": (Vehicle(3),) * 2}, [[3, 2], [1]], "not delivered"),
        ({"windows": last_within(200, 210), "max_duration": 74}, ROUND, "too long"),
        ({"windows": [(0, 74), DAY, DAY, DAY]}, ROUND, "window"),
        ({"windows": last_within(0, 9), "second_windows": last_within(20, 39)}, ROUND, "window"),
        ({"lunch": Break(20, 25, 30), "windows": last_within(0, 69)}, ROUND, "break"),
        ({"lunch": Break(60, 74, 999)}, ROUND, "break"),
    ],
)
def test_an_answer_that_just_breaks_a_rule_is_refused(changes, routes, fault):
    with pytest.raises(InfeasibleError, match=fault):
        price(line(**changes), routes)


def test_serving_more_ranks_before_costing_less_where_orders_may_be_left():
    instance = line(may_leave_orders=True)
    assert rank(instance, ROUND) == (0, 60)
    assert rank(instance, [[1]]) == (2, 20)
