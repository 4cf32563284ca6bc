"""The things in a plan, in seconds, metres and UTC seconds since 1970. No bound is infinity."""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from math import inf

from tests.checker.traffic import Traffic

DIMENSIONS = range(1, 10)
KEEP_SEQUENCE, KEEP_ROUTE, UNASSIGN = 1, 2, 3
CLOSED, EXCLUDED = 1, 2
FIRST, LAST = 1, 2
BY_WINDOW, BY_DRIVING, BY_WORK = "window", "driving", "work"

Load = dict[int, Decimal]  # only the dimensions in use; decimal, so that 3 x 0.1 is 0.3


@dataclass(frozen=True)
class Depot:
    opens: float = -inf
    closes: float = inf


@dataclass(eq=False)
class Order:
    name: str
    service: float
    windows: list[tuple[float, float]]  # in order of time; at least one
    max_late: float
    inbound: float
    outbound: float
    delivery: Load
    pickup: Load
    anchor: int | None
    rule: int | None
    route: str | None
    sequence: int | None
    specialties: set[str]
    outside: dict[str, float]  # metres from each zone that does not cover it
    depot: str | None
    priority: int
    revenue: float
    is_optional: bool
    group: str | None
    area: str | None
    partner: str | None = None
    is_second: bool = False
    max_transit: float = inf
    progress: str = "planned"
    is_aboard: bool = False  # loaded, or the second of a pair whose first is served, and not done

    @property
    def is_fixed(self):
        """Whether no call may take it off its route."""
        return self.is_aboard or self.progress != "planned"

    @property
    def needs_loading(self):
        return not self.partner and (bool(self.delivery) or not self.pickup)

    def without_rules(self, route):
        """It costs and carries the same, but can break no rule of its own."""
        limits = {"max_late": inf, "inbound": -inf, "outbound": inf, "max_transit": inf}
        outside = {} if route.hard_zone else self.outside
        return replace(self, **limits, anchor=None, specialties=set(), outside=outside, depot=None)

    @property
    def closes(self):
        return self.windows[-1][1]

    @property
    def from_depot(self):
        return {} if self.partner else self.delivery

    @property
    def to_depot(self):
        return {} if self.partner and self.progress != "failed" else self.pickup

    def required_depots(self):
        """Where its trip must begin, and where it must end. None is anywhere."""
        if self.partner:
            return None, None
        return (None, self.depot) if self.pickup and not self.delivery else (self.depot, None)

    def opening(self, arrival):
        """When the window opens that an arrival at this moment is served in."""
        for opens, closes in self.windows:
            if arrival <= closes:
                return opens
        return self.windows[-1][0]


@dataclass(frozen=True)
class Renewal:
    name: str  # the depot's
    service: float


@dataclass(frozen=True)
class Break:
    name: str
    precedence: int
    kind: str
    service: float
    opens: float
    closes: float
    max_late: float
    limit: float  # of driving or work
    is_paid: bool


@dataclass
class Route:
    name: str
    start_depot: str | None
    end_depot: str | None
    start_service: float
    end_service: float
    earliest: float
    latest: float
    delay: float
    capacity: Load
    fixed_cost: float
    time_rate: float
    distance_rate: float
    overtime_after: float
    overtime_rate: float
    max_orders: float
    max_time: float
    max_travel: float
    max_distance: float
    max_trips: float
    zone: str | None
    hard_zone: bool
    rule: int | None
    specialties: set[str]
    network: str | None  # None is the plan's
    factor: float
    traffic: Traffic | None  # None if it meets none
    renewals: dict[str, Renewal] = field(default_factory=dict)
    breaks: list[Break] = field(default_factory=list)  # in the order of taking

    def time_costs(self, paid_seconds):
        """Of regular time, and of overtime."""
        regular = min(paid_seconds, self.overtime_after)
        return regular * self.time_rate, (paid_seconds - regular) * self.overtime_rate

    def driven(self, leg):
        """Seconds and metres of a leg with the delay, or None if it cannot be driven.

        In traffic, these are the seconds at the fastest hour.
        """
        return leg and (leg[0] * self.least_factor + (self.delay if any(leg) else 0), leg[1])

    def free_flowing(self, driven):
        """The leg that `driven` was given."""
        return max(0, driven[0] - self.delay) / self.least_factor, driven[1]

    @property
    def least_factor(self):
        return self.factor * (self.traffic.least_factor if self.traffic else 1)
