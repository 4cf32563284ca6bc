"""The solver's problem and its routes, in seconds, metres and money.

Moments are UTC seconds since 1970. An absent bound is infinite; nothing is NaN but a position.
"""

from dataclasses import dataclass
from enum import IntEnum

from lmd_pg.core.arrays import Flags, Floats, Ids, Indexes
from lmd_pg.model.legs import Legs

ANCHOR_FIRST = 1
ANCHOR_LAST = 2
FIRST_OF_PAIR = 1
SECOND_OF_PAIR = 2
MAX_ORDERS_A_ROUTE = 3000  # a whole route's legs are held in memory while it is searched


@dataclass(frozen=True)
class Orders:
    """The orders to be routed: none with rule 3, on an excluded route, or without a state."""

    first_state: Indexes
    state_count: Indexes
    position_m: Floats  # (orders, 2) on a local plane, NaN where unknown
    service_s: Floats
    window_start: Floats  # of its first window
    window_end: Floats  # of its last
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
    depot: Indexes  # or NONE
    priority: Ids
    revenue: Floats
    is_optional: Flags
    group: Indexes  # numbered from 0, or NONE
    area: Indexes  # likewise
    pair_role: Indexes  # 0 without a pair
    partner: Indexes  # NONE too if the pair's other order is no part of the problem
    max_transit_s: Floats  # on both orders of a pair
    is_loaded: Flags  # it rides the first trip of its present route, and is never left out

    def __len__(self) -> int:
        return len(self.service_s)


@dataclass(frozen=True)
class Routes:
    """The routes that are not excluded."""

    start_depot: Indexes  # NONE: the route begins at its first order
    end_depot: Indexes  # NONE: it ends at its last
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
    max_trip_count: Floats
    # A route under way starts from its last known place, as if that were a depot that supplies
    # nothing. It drives to its end even without orders. Its limits are what is left of them.
    is_under_way: Flags
    aboard: Floats  # (routes, 9): stays on board until the first trip ends
    driven_s: Floats  # since its last break
    worked_s: Floats
    network: Indexes  # an index of Problem.legs
    travel_time_factor: Floats
    ignores_traffic: Flags

    def __len__(self) -> int:
        return len(self.earliest_start)


@dataclass(frozen=True)
class Depots:
    """All the plan's depots. One that no route or renewal uses has the states NONE."""

    leave_state: Indexes
    arrive_state: Indexes
    opens: Floats
    closes: Floats

    def __len__(self) -> int:
        return len(self.opens)


@dataclass(frozen=True)
class WindowGaps:
    """The spans between an order's windows, sorted by order and then by start."""

    order: Indexes
    start: Floats
    end: Floats

    def __len__(self) -> int:
        return len(self.order)


@dataclass(frozen=True)
class Renewals:
    """The depots at which each route may reload, sorted by route."""

    route: Indexes
    depot: Indexes
    service_s: Floats

    def __len__(self) -> int:
        return len(self.route)


class BreakKind(IntEnum):
    WINDOW = 0
    DRIVING = 1
    WORK = 2


@dataclass(frozen=True)
class Breaks:
    """Each route's breaks, sorted by route and then in the order in which they are taken."""

    route: Indexes
    kind: Indexes
    service_s: Floats
    window_start: Floats
    window_end: Floats
    max_late_s: Floats
    limit_s: Floats  # of driving or of work
    is_paid: Flags

    def __len__(self) -> int:
        return len(self.route)


@dataclass(frozen=True)
class Traffic:
    """From each moment until the next, driving takes `factor` times as long.

    The moments rise. Before the first the factor is 1, and the last factor holds for ever.
    """

    moment: Floats
    factor: Floats

    def __len__(self) -> int:
        return len(self.moment)


@dataclass(frozen=True)
class Problem:
    orders: Orders
    routes: Routes
    depots: Depots
    gaps: WindowGaps
    renewals: Renewals
    breaks: Breaks
    traffic: Traffic
    # Free-flowing, for each network. All number the states alike: one that a network lacks has no
    # legs there.
    legs: tuple[Legs, ...]
    is_on_network: Flags  # (orders, networks): a route on that network can get there and back
    skilled: Flags  # (skill sets, routes): the route has every specialty of the set
    lateness_cost_per_s: float
    soft_zone_cost_per_m: float
    compactness: float
    balance: float
    area_change_cost: float
    reassignment_cost: float  # of an order that is served by another than its present route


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
    reloads: list[Indexes]  # on each leg: which of the route's own renewals, or NONE
    iterations: int = 0
