"""The solver's account of its routes and of the orders it leaves, in the problem's units."""

from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from lmd_pg.core.arrays import NONE, Floats, Indexes


class Rule(IntEnum):
    """The violated-constraint codes."""

    ORDER_COUNT = 0
    CAPACITY = 1
    TOTAL_TIME = 2
    TRAVEL_TIME = 3
    DISTANCE = 4
    HARD_WINDOW = 5
    SPECIALTY = 6
    HARD_ZONE = 7
    TRANSIT_TIME = 8
    PAIR = 9
    UNREACHABLE = 10
    BREAK = 11
    RENEWAL = 12
    BREAK_DRIVING = 13
    BREAK_WORK = 14
    INBOUND_OUTBOUND = 15
    ANCHOR = 16
    DEPOT = 17
    GROUP = 18
    NOT_WORTH_IT = 19


@dataclass(frozen=True)
class Violation:
    """A rule that a route breaks, or would break by taking an order.

    `needed` is more than `limit`. They are a count, a load, seconds or metres, as the rule has
    it, or else:

    - hard window, window break: seconds late, and allowed
    - hard zone: metres outside, and 0
    - inbound time: that moment, and the latest start
    - outbound time: the end of the trip, and that moment
    - depot hours, which have no `order`: the arrival or start, and the closing; with `is_inbound`,
      the opening and the latest start
    - not worth it: what serving the order, or its pair, would add, and the revenue
    - specialty, unreachable, anchor, pair, group, an order's own depot: no figures
    """

    rule: Rule
    route: int
    order: int = NONE  # the order whose own bound is broken
    needed: float = 0.0
    limit: float = 0.0
    dimension: int = 0  # which capacity, which of the route's breaks, or which depot
    is_inbound: bool = False


class Verdict(Enum):
    """How much is known about an unserved order."""

    IMPOSSIBLE = auto()  # no route could take it, whatever else that route served
    NOT_ALONE = auto()  # no route can take it alone, but other orders might lead the way to it
    FLEET_FULL = auto()  # some route could take it alone
    NOT_WORTH_IT = auto()  # it is optional and fits, but costs more than its revenue


@dataclass(frozen=True)
class Diagnosis:
    """Why an order is not served: the smallest violation of each rule that stands in its way.

    Without violations, no route is open to it: there is none, or all are closed.
    """

    violations: list[Violation]
    verdict: Verdict


class Reload(NamedTuple):
    position: int  # of the order that follows; the number of orders if the end does
    renewal: int
    arrive: float
    wait_s: float
    depart: float
    leg_s: float  # into the depot
    leg_m: float


class Break(NamedTuple):
    """A break that is taken. It begins at `arrive + wait_s`."""

    row: int  # of Problem.breaks
    visit: int  # that its leg leaves: the start is 0, and then orders and reloads count alike
    driven_s: float  # of that leg, before the break, at the route's speed and in traffic
    arrive: float
    wait_s: float
    late_s: float
    depart: float


@dataclass(frozen=True)
class RouteSchedule:
    """The times and costs of a route with orders, or under way. An undrivable leg counts as 0."""

    route: int
    start: float
    end: float
    arrive: Floats  # an entry an order: after any break, before any wait
    wait_s: Floats
    late_s: Floats
    depart: Floats
    # Into each order and then to the end, with the delay, at the route's speed and in traffic.
    leg_s: Floats  # 0 without the depot
    leg_m: Floats
    trip: Indexes  # of each order, from 0
    reloads: list[Reload]
    breaks: list[Break]
    end_wait_s: float  # for the end depot to open
    unpaid_s: float  # of breaks; the two time costs leave it out
    fixed_cost: float
    regular_time_cost: float
    overtime_cost: float
    distance_cost: float
    violations: list[Violation]

    @property
    def total_cost(self) -> float:
        return self.fixed_cost + self.regular_time_cost + self.overtime_cost + self.distance_cost


@dataclass(frozen=True)
class Penalties:
    """The parts of the objective that are not money."""

    lateness: float
    soft_zones: float
    compactness: float
    balance: float
    areas: float
    reassignment: float


@dataclass(frozen=True)
class Schedule:
    routes: list[RouteSchedule]
    penalties: Penalties
