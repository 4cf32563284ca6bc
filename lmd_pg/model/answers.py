"""What the client's calls return."""

from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Violation:
    route_name: str | None
    order_name: str | None
    code: int | None
    reason: str


@dataclass(frozen=True)
class Summary:
    """One solve. Times and distances are in the plan's units; `seconds` is by phase."""

    solve_id: int
    orders_served: int
    orders_unserved: int
    routes_used: int
    total_cost: float
    total_time: float
    total_distance: float
    warnings: list[str]
    seconds: dict[str, float]
    violations: list[Violation] = field(default_factory=list)
    total_revenue: float = 0.0
    orders_moved: int = 0
    orders_on_excluded_routes: int = 0


@dataclass(frozen=True)
class Finding:
    """A row of `lmd.validate`."""

    severity: str
    table_name: str
    name: str | None
    message: str


@dataclass(frozen=True)
class Candidate:
    """A row of `lmd.geocode`. `doubt` is None only for the one clear match."""

    address: str
    longitude: float
    latitude: float
    score: float
    match: str
    doubt: str | None


@dataclass(frozen=True)
class Geocoded:
    """A row of `lmd.geocode_plan`."""

    table_name: str
    name: str
    match: str | None
    score: float
    message: str

    @property
    def is_placed(self) -> bool:
        return self.match in ("exact", "interpolated")


@dataclass(frozen=True)
class Stop:
    """A row of `lmd.stops`. `geom` is a shapely point."""

    route_name: str
    sequence: int
    stop_type: str
    name: str
    status: int
    arrive_time: datetime
    depart_time: datetime
    wait_time: float
    violation_time: float
    from_prev_travel_time: float | None
    from_prev_distance: float | None
    geom: Any
    attributes: dict[str, Any] | None
    stop_index: int | None = None


@dataclass(frozen=True)
class Unserved:
    name: str
    status: int
    reason: str


@dataclass(frozen=True)
class Progress:
    """Where a running solve stands. `phase` is read, locate, matrix, search or write."""

    phase: str
    elapsed_s: float
    limit_s: float | None
    best_cost: float | None


class Leg(NamedTuple):
    origin: str
    destination: str
    travel_time: float
    distance: float


class Difference(NamedTuple):
    """A row of `lmd.compare_plans`."""

    name: str
    route_name: str | None
    other_route_name: str | None
    arrive_time: datetime | None
    other_arrive_time: datetime | None


@dataclass(frozen=True)
class ClosedStreet:
    barrier_id: int  # in lmd.polygon_barriers
    name: str
    length_m: float
    warnings: list[str]


def from_row(kind: type[_Answer], row: dict[str, Any]) -> _Answer:
    """The row may have more columns than the answer has fields."""
    return kind(**{f.name: row[f.name] for f in fields(kind) if f.name in row})  # type: ignore[arg-type]


def summary_of(answer: dict[str, Any]) -> Summary:
    """From what `lmd.solve` returns."""
    broken = [from_row(Violation, row) for row in answer.get("violations", [])]
    return from_row(Summary, answer | {"violations": broken})
