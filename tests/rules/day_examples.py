"""Plans along a line that use the rules of a whole day, with answers worked out by hand."""

from collections.abc import Callable
from typing import NamedTuple

from tests.builders import (
    add_break,
    add_pair,
    add_renewal,
    add_windows,
    at,
    line_plan,
    window,
)

ONE_EACH = {name: {"delivery_quantity_1": 1} for name in "ABC"}
HOLDS_TWO = {"van": {"capacity_1": 2}}
ENDS_AT_E = {"end_depot_name": "E"}
TWO_HOMES = {"van": {}, "east": {"start_depot_name": "E", **ENDS_AT_E}}


class Example(NamedTuple):
    """`plan` has the arguments of line_plan, and `more` adds rows to it. `unserved` gives
    codes that each order left behind must have."""

    cost: float
    plan: dict
    more: Callable | None = None
    unserved: dict = {}  # noqa: RUF012
    beside_cost: float = 0  # penalties less revenue

    def write(self, db):
        line_plan(db, **self.plan)
        if self.more:
            self.more(db, "p")
        return "p"


def a_break(service_time, **columns):
    return lambda db, plan: add_break(db, plan, service_time, **columns)


def c_to_a(**columns):
    return lambda db, plan: add_pair(db, plan, "C", "A", 1, **columns)


EXAMPLES = {
    "a depot each": Example(50, {"orders": "AC", "depots": "DE", "routes": TWO_HOMES}),
    "one group": Example(
        70, {"orders": {n: {"group_name": "g"} for n in "AC"}, "depots": "DE", "routes": TWO_HOMES}
    ),
    "an order's depot": Example(
        65, {"orders": {"A": {"depot_name": "E"}}, "depots": "DE", "routes": TWO_HOMES}
    ),
    "a depot closes": Example(50, {"depots": {"D": window(None, "08:55")}}, unserved={"C": {17}}),
    "a pickup needs room": Example(
        95,
        {
            "orders": ONE_EACH | {"A": {"pickup_quantity_1": 2}},
            "depots": "DE",
            "routes": {"van": {"capacity_1": 2, **ENDS_AT_E}},
        },
    ),
    "a reload": Example(105, {"orders": ONE_EACH, "routes": HOLDS_TWO}, add_renewal),
    "a reload waits for goods": Example(
        155,
        {
            "orders": ONE_EACH | {"A": ONE_EACH["A"] | {"inbound_arrive_time": at("10:00")}},
            "routes": HOLDS_TWO,
        },
        add_renewal,
    ),
    "a pair": Example(95, {"depots": "DE", "routes": {"van": ENDS_AT_E}}, c_to_a()),
    "a pair too far apart": Example(
        45,
        {"depots": "DE", "routes": {"van": ENDS_AT_E}},
        c_to_a(max_transit_time=19),
        unserved={"A": {8, 9}, "C": {8, 9}},
    ),
    "two windows": Example(
        95,
        {"orders": {"C": window("08:00", "08:20") | {"max_violation_time": 0}}},
        lambda db, plan: add_windows(db, plan, "C", ("09:00", "10:00")),
    ),
    "a window break": Example(105, {}, a_break(30, between=("08:30", "08:45"))),
    "an unpaid break": Example(75, {}, a_break(30, between=("08:30", "08:45"), is_paid=False)),
    "a break after the end": Example(75, {}, a_break(30, between=("12:00", "13:00"))),
    "a break in a wait": Example(
        75, {"orders": {"A": window("09:00", None)}}, a_break(30, between=("08:00", "09:00"))
    ),
    "a driving break": Example(90, {}, a_break(15, max_travel_time_between_breaks=30)),
    "too much driving": Example(
        65, {}, a_break(15, max_travel_time_between_breaks=25), unserved={"C": {13}}
    ),
    "work within its limit": Example(75, {}, a_break(15, max_cumul_work_time=75)),
    "a work break": Example(90, {}, a_break(15, max_cumul_work_time=74)),
    "a priority": Example(
        65,
        {
            "orders": ONE_EACH | {"C": {"delivery_quantity_1": 2, "priority": 1}},
            "routes": HOLDS_TWO,
        },
        unserved={"A": {1}, "B": {1}},
    ),
    "too little revenue": Example(
        50,
        {"orders": {"A": {}, "B": {}, "C": {"is_optional": True, "revenue": 24}}},
        unserved={"C": {19}},
    ),
    "enough revenue": Example(
        75,
        {"orders": {"A": {}, "B": {}, "C": {"is_optional": True, "revenue": 26}}},
        beside_cost=-26,
    ),
    "areas": Example(
        75,
        {
            "orders": {"A": {"area_name": "x"}, "B": {"area_name": "y"}, "C": {"area_name": "x"}},
            "area_change_cost": 9,
        },
        beside_cost=9,
    ),
}
