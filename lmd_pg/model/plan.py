"""A plan's inputs as typed arrays, in seconds and metres.

Date-times are "wall" seconds: the written timestamp counted from 1970 as if it were UTC. Their
zone is known only once the stops are located. NULL is NaN in a float array, unless noted.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Ids, Indexes
from lmd_pg.model.day import Day


@dataclass(frozen=True)
class Network:
    id: int
    name: str
    driving_side: str
    time_zone: str | None


@dataclass(frozen=True)
class Settings:
    name: str
    network: Network | None
    travel_source: str
    straight_line_m_per_s: float
    impedance: str
    uturn_policy: str
    time_units: str
    distance_units: str
    seconds_per_unit: float
    metres_per_unit: float
    times_are_utc: bool
    time_zone: str | None
    sequence_gap: int
    search_tolerance_m: float
    relocation_tolerance_m: float
    ignore_invalid_locations: bool
    route_shape_type: str
    return_directions: bool
    lateness_cost_per_s: float | None
    soft_zone_cost_per_m: float | None
    area_change_cost: float | None
    reassignment_cost: float
    compactness: float
    balance: float
    time_limit_s: float | None


@dataclass(frozen=True)
class Points:
    """Rows to be located on the network: their geometry and location fields."""

    id: Ids
    name: list[str]  # an unnamed barrier is called "#<id>"
    longitude: Floats
    latitude: Floats
    curb_approach: Indexes  # NULL is 0
    bearing: Floats
    bearing_tol: Floats
    nav_latency_s: Floats
    source_id: list[int | None]
    source_oid: list[int | None]
    pos_along: Floats
    side_of_edge: Indexes  # NULL is 0
    address: list[str | None]


@dataclass(frozen=True)
class Orders:
    """Row i is stop i of the plan."""

    service_s: Floats  # NULL is 0
    window_start: Floats
    window_end: Floats
    max_violation_s: Floats
    inbound: Floats
    outbound: Floats
    delivery: Floats  # (orders, 9), NULL is 0
    pickup: Floats
    depot: Indexes  # a stop, or NONE
    priority: Ids
    revenue: Floats  # NULL is 0
    is_optional: Flags
    group_name: list[str | None]
    area_name: list[str | None]
    anchor_rule: Indexes  # NULL is 0
    assignment_rule: Indexes  # NULL is 0
    route: Indexes  # NULL is NONE; the one that has done or loaded it, whatever it names
    sequence: Ids  # NULL is 0
    specialties: list[frozenset[str]]
    zone_distance_m: Floats  # (orders, zones that routes name); 0 inside, infinite without geom

    def __len__(self) -> int:
        return len(self.service_s)

    @cached_property
    def only_picks_up(self) -> Flags:
        """Whether an order's depot is where its trip ends, and not where it begins."""
        return (self.pickup.sum(axis=1) > 0) & (self.delivery.sum(axis=1) == 0)


@dataclass(frozen=True)
class Windows:
    """The rows of order_windows."""

    order: Indexes
    start: Floats
    end: Floats

    def __len__(self) -> int:
        return len(self.order)


@dataclass(frozen=True)
class Pairs:
    first: Indexes  # an order
    second: Indexes
    max_transit_s: Floats

    def __len__(self) -> int:
        return len(self.first)


@dataclass(frozen=True)
class Depots:
    """Row i is stop len(orders) + i of the plan. A route's position is like an unused depot."""

    opens: Floats
    closes: Floats


@dataclass(frozen=True)
class Routes:
    """The plan's fallbacks for start and total time are already applied."""

    id: Ids
    name: list[str]
    start_depot: Indexes  # a stop, or NONE
    end_depot: Indexes
    start_service_s: Floats  # NULL is 0
    end_service_s: Floats  # NULL is 0
    earliest_start: Floats
    flexibility_s: Floats  # NULL is 0
    delay_s: Floats  # NULL is 0
    capacity: Floats  # (routes, 9)
    fixed_cost: Floats  # NULL is 0
    cost_per_s: Floats
    cost_per_m: Floats  # NULL is 0
    overtime_start_s: Floats
    overtime_cost_per_s: Floats
    max_order_count: Floats
    max_trip_count: Floats
    max_total_s: Floats
    max_travel_s: Floats
    max_distance_m: Floats
    zone: Indexes  # a column of Orders.zone_distance_m, or NONE
    zone_name: list[str | None]
    is_hard_zone: Flags
    assignment_rule: Indexes  # NULL is 0
    specialties: list[frozenset[str]]
    network: list[Network | None]  # None: the plan's
    travel_time_factor: Floats
    ignores_traffic: Flags

    def __len__(self) -> int:
        return len(self.name)


@dataclass(frozen=True)
class Renewals:
    """A row for each active route and each renewal that applies to it, by route."""

    route: Indexes
    depot: Indexes  # a stop
    service_s: Floats  # NULL is 0

    def __len__(self) -> int:
        return len(self.route)


@dataclass(frozen=True)
class Breaks:
    """A row for each active route and each break that applies to it, by route and precedence."""

    id: Ids
    name: list[str]
    route: Indexes
    precedence: Ids
    service_s: Floats  # NULL is 0
    window_start: Floats
    window_end: Floats
    max_violation_s: Floats
    max_driving_s: Floats
    max_work_s: Floats
    is_paid: Flags

    def __len__(self) -> int:
        return len(self.route)


@dataclass(frozen=True)
class TrafficPeriods:
    """The rows of traffic by their start, in seconds since local midnight."""

    start: Floats
    end: Floats  # after the start, and so maybe on the next day
    factor: Floats

    def __len__(self) -> int:
        return len(self.start)


@dataclass(frozen=True)
class PointBarriers:
    points: Points
    blocks: Flags
    full_edge: Flags
    added_s: Floats  # NULL is 0
    added_m: Floats  # NULL is 0
    added_cost: Floats  # NULL is 0


@dataclass(frozen=True)
class ShapeBarriers:
    """Line barriers, or polygon barriers."""

    id: Ids
    name: list[str]  # an unnamed barrier is called "#<id>"
    ewkb: list[bytes]
    blocks: Flags
    time_factor: Floats  # NULL is 1
    distance_factor: Floats  # NULL is 1
    cost_factor: Floats  # NULL is 1


@dataclass(frozen=True)
class TravelCosts:
    """The user's own matrix, a row a pair of stops. Empty unless travel is by table."""

    origin: Indexes
    destination: Indexes
    seconds: Floats
    metres: Floats


@dataclass(frozen=True)
class Plan:
    settings: Settings
    stops: Points  # the orders by id, then the depots by id, then the routes' positions
    orders: Orders
    windows: Windows
    pairs: Pairs
    depots: Depots
    routes: Routes
    renewals: Renewals
    breaks: Breaks
    traffic: TrafficPeriods
    point_barriers: PointBarriers
    line_barriers: ShapeBarriers
    polygon_barriers: ShapeBarriers
    travel_costs: TravelCosts
    day: Day

    @property
    def named_stop_count(self) -> int:
        """The orders and the depots."""
        return len(self.stops.name) - len(self.day.positions)

    def network_of(self, route: int) -> Network | None:
        return self.routes.network[route] or self.settings.network

    @cached_property
    def partner(self) -> Indexes:
        """For each order, the other one of its pair, or NONE."""
        partner, pairs = np.full(len(self.orders), NONE, np.int32), self.pairs
        partner[pairs.first], partner[pairs.second] = pairs.second, pairs.first
        return partner
