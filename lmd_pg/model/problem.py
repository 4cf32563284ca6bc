"""The solver's problem and its answer, in seconds, metres and money.

Moments are UTC seconds since 1970. An absent bound is infinite; nothing is NaN but a position.
"""

from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from lmd_pg.core.arrays import NONE, Flags, Floats, Ids, Indexes
from lmd_pg.model.legs import Legs

ANCHOR_FIRST = 1
ANCHOR_LAST = 2
MAX_ORDERS_A_ROUTE = 3000  # a whole route's legs are held in memory while it is searched


@dataclass(frozen=True)
class Orders:
    """The orders to be routed: none with rule 3, on an excluded route, or without a state."""

    first_state: Indexes
    state_count: Indexes
    position_m: Floats  # (orders, 2) on a local plane, NaN where unknown
    service_s: Floats
    window_start: Floats
    window_end: Floats
    max_late_s: Floats
    inbound: Floats
    outbound: Floats
    delivery: Floats  # (orders, 9)
    pickup: Floats
    anchor: Indexes
    present_route: Indexes  # or NONE
    present_sequence: Ids  # 0 where there is none
    was_left: Flags  # it names a route, but the last solve left it unserved
    keeps_route: Flags  # rule 1 or 2, or on a closed route
    keeps_sequence: Flags  # rule 1
    skill_set: Indexes  # a row of Problem.skilled
    zone_distance_m: Floats  # (orders, zones)

    def __len__(self) -> int:
        return len(self.service_s)


@dataclass(frozen=True)
class Routes:
    """The routes that are not excluded."""

    start_state: Indexes  # NONE: the route begins at its first order
    end_state: Indexes  # NONE: it ends at its last
    earliest_start: Floats
    flexibility_s: Floats
    start_service_s: Floats
    end_service_s: Floats
    delay_s: Floats
    capacity: Floats  # (routes, 9)
    fixed_cost: Floats
    cost_per_s: Floats
    cost_per_m: Floats
    overtime_start_s: Floats
    overtime_cost_per_s: Floats
    max_order_count: Floats
    max_total_s: Floats
    max_travel_s: Floats
    max_distance_m: Floats
    zone: Indexes  # a column of Orders.zone_distance_m, or NONE
    is_hard_zone: Flags
    is_closed: Flags

    def __len__(self) -> int:
        return len(self.earliest_start)


@dataclass(frozen=True)
class Problem:
    orders: Orders
    routes: Routes
    legs: Legs
    skilled: Flags  # (skill sets, routes): the route has every specialty of the set
    lateness_cost_per_s: float
    soft_zone_cost_per_m: float
    compactness: float
    balance: float


@dataclass(frozen=True)
class Budget:
    """With neither limit, the number of orders sets the search's time."""

    deadline: float | None = None  # on time.monotonic()
    max_iterations: int | None = None
    seed: int = 0
    threads: int = 2


@dataclass(frozen=True)
class Routing:
    """For each route, its orders in driving order and the state each is served in."""

    orders: list[Indexes]
    states: list[Indexes]
    iterations: int = 0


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
    UNREACHABLE = 10
    INBOUND_OUTBOUND = 15
    ANCHOR = 16


@dataclass(frozen=True)
class Violation:
    """A rule that a route breaks, or would break by taking an order.

    `needed` is more than `limit`. They are a count, a load, seconds or metres, as the rule has
    it; for a hard window, seconds late and allowed; for a hard zone, metres outside and 0; for
    inbound time, that moment and the latest start; for outbound time, the route's end and that
    moment. Specialty, unreachable and anchor have no figures.
    """

    rule: Rule
    route: int
    order: int = NONE  # the order whose own bound is broken
    needed: float = 0.0
    limit: float = 0.0
    dimension: int = 0  # capacity: 0 to 8
    is_inbound: bool = False


class Verdict(Enum):
    """How much is known about an unserved order."""

    IMPOSSIBLE = auto()  # no route could take it, whatever else that route served
    NOT_ALONE = auto()  # no route can take it alone, but other orders might lead the way to it
    FLEET_FULL = auto()  # some route could take it alone


@dataclass(frozen=True)
class Diagnosis:
    """Why an order is not served: the smallest violation of each rule that stands in its way.

    Without violations, no route is open to it: there is none, or all are closed.
    """

    violations: list[Violation]
    verdict: Verdict


@dataclass(frozen=True)
class RouteSchedule:
    """The times and costs of a route with orders. An undrivable leg counts as 0."""

    route: int
    start: float
    end: float
    arrive: Floats  # an entry an order, before any wait
    wait_s: Floats
    late_s: Floats
    depart: Floats
    leg_s: Floats  # into each order and then to the end, with the delay; 0 without the depot
    leg_m: Floats
    fixed_cost: float
    regular_time_cost: float
    overtime_cost: float
    distance_cost: float
    violations: list[Violation]


@dataclass(frozen=True)
class Penalties:
    """The parts of the objective that are not money."""

    lateness: float
    soft_zones: float
    compactness: float
    balance: float


@dataclass(frozen=True)
class Schedule:
    routes: list[RouteSchedule]
    penalties: Penalties
