"""A plan's input tables as plain objects, in seconds, metres and UTC seconds since 1970."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from math import inf
from zoneinfo import ZoneInfo

from tests.builders import by_name, rows

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
METRES = {
    "meters": 1,
    "kilometers": 1000,
    "miles": 1609.344,
    "feet": 0.3048,
    "yards": 0.9144,
    "nautical_miles": 1852,
}
DIMENSIONS = range(1, 10)
KEEP_SEQUENCE, KEEP_ROUTE, UNASSIGN = 1, 2, 3
CLOSED, EXCLUDED = 1, 2
FIRST, LAST = 1, 2


@dataclass
class Order:
    name: str
    service: float
    opens: float
    closes: float
    max_late: float
    inbound: float
    outbound: float
    load: dict[int, Decimal]  # only the dimensions in use; decimal, so that 3 x 0.1 is 0.3
    anchor: int | None
    rule: int | None
    route: str | None
    sequence: int | None
    specialties: set[str]
    outside: dict[str, float]  # metres from each zone that does not cover it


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
    capacity: dict[int, Decimal]
    fixed_cost: float
    time_rate: float
    distance_rate: float
    overtime_after: float
    overtime_rate: float
    max_orders: float
    max_time: float
    max_travel: float
    max_distance: float
    zone: str | None
    hard_zone: bool
    rule: int | None
    specialties: set[str]


class Plan:
    """`assignments` gives each order's route and sequence as they were before the solve."""

    def __init__(self, db, name, assignments=None):
        self.name = name
        [self.settings] = rows(db, "SELECT * FROM lmd.plans WHERE name = %s", [name])
        self.second = SECONDS[self.settings["time_units"]]
        self.metre = METRES[self.settings["distance_units"]]
        self.order_rows = by_name(db, "orders", name)
        self.depot_rows = by_name(db, "depots", name)
        self._read_time_zones(db)
        needs, skills = (self._specialties(db, kind) for kind in ("order", "route"))
        outside = self._zone_distances(db)
        self.orders = {
            key: self._order(row, needs[key], outside[key]) for key, row in self.order_rows.items()
        }
        self.routes = {
            key: self._route(row, skills[key]) for key, row in by_name(db, "routes", name).items()
        }
        for key, (route, sequence) in (assignments or {}).items():
            self.orders[key].route, self.orders[key].sequence = route, sequence
        self._set_penalty_rates()

    def active_routes(self):
        return [route for route in self.routes.values() if route.rule != EXCLUDED]

    def is_excluded(self, order):
        return order.route is not None and self.routes[order.route].rule == EXCLUDED

    def wanted_orders(self):
        return [o for o in self.orders.values() if o.rule != UNASSIGN and not self.is_excluded(o)]

    def is_held(self, order):
        """Whether the order is pinned or on a closed route."""
        if order.route is None or order.rule == UNASSIGN:
            return False
        return order.rule is not None or self.routes[order.route].rule == CLOSED

    def may_ride(self, order, route):
        return route.name == order.route if self.is_held(order) else route.rule is None

    def order_zone(self, name):
        return self._street_zones.get(("order", name), self._default_zone)

    def depot_zone(self, name):
        if name is None:
            # Without a depot, all the orders must lie in one zone.
            return next(iter(self._street_zones.values()), self._default_zone)
        return self._street_zones.get(("depot", name), self._default_zone)

    def _read_time_zones(self, db):
        self._default_zone = ZoneInfo(self.settings["time_zone"] or "UTC")
        self._street_zones = {}
        if self.settings["travel_source"] != "network":
            return
        [network] = rows(
            db, "SELECT id, time_zone FROM lmd.networks WHERE name = %s", [self.settings["network"]]
        )
        if network["time_zone"]:
            self._default_zone = ZoneInfo(network["time_zone"])
        for kind in ("order", "depot"):
            for name, zone in db.execute(
                f"SELECT r.name, e.time_zone FROM lmd.{kind}_results r JOIN lmd.network_edges e"
                " ON e.id = r.source_oid WHERE r.plan = %s AND e.network_id = %s",
                [self.name, network["id"]],
            ):
                self._street_zones[kind, name] = ZoneInfo(zone) if zone else self._default_zone

    def _specialties(self, db, kind):
        found = defaultdict(set)
        query = f"SELECT {kind}_name, specialty_name FROM lmd.{kind}_specialties WHERE plan = %s"
        for name, specialty in db.execute(query, [self.name]):
            found[name].add(specialty)
        return found

    def _zone_distances(self, db):
        found = defaultdict(dict)
        for order, zone, metres in db.execute(
            "SELECT o.name, z.name, ST_Distance(o.geom::geography, z.geom::geography)"
            " FROM lmd.orders o JOIN lmd.zones z USING (plan)"
            " WHERE plan = %s AND ST_Covers(z.geom, o.geom) IS NOT TRUE",
            [self.name],
        ):
            found[order][zone] = inf if metres is None else metres
        return found

    def _moment(self, written, zone, missing):
        if written is None:
            return missing
        is_utc = self.settings["time_zone_for_time_fields"] == "utc"
        return written.replace(tzinfo=UTC if is_utc else zone).timestamp()

    def _order(self, row, specialties, outside):
        zone = self.order_zone(row["name"])
        quantities = {
            k: row[f"delivery_quantity_{k}"] or row[f"pickup_quantity_{k}"] for k in DIMENSIONS
        }
        return Order(
            name=row["name"],
            service=_first(row["service_time"], 0) * self.second,
            opens=self._moment(row["time_window_start"], zone, -inf),
            closes=self._moment(row["time_window_end"], zone, inf),
            max_late=_first(row["max_violation_time"], inf) * self.second,
            inbound=self._moment(row["inbound_arrive_time"], zone, -inf),
            outbound=self._moment(row["outbound_depart_time"], zone, inf),
            load={k: Decimal(str(amount)) for k, amount in quantities.items() if amount},
            anchor=row["anchor_rule"],
            rule=row["assignment_rule"],
            route=row["route_name"],
            sequence=row["sequence"],
            specialties=specialties,
            outside=outside,
        )

    def _route(self, row, specialties):
        def duration(column, *fallbacks):
            return _first(row[column], *fallbacks) * self.second

        written_start = datetime.combine(
            _first(row["earliest_start_date"], self.settings["earliest_route_start_date"]),
            _first(row["earliest_start_time"], self.settings["earliest_route_start_time"]),
        )
        earliest = self._moment(written_start, self.depot_zone(row["start_depot_name"]), None)
        time_cost = _first(row["cost_per_unit_time"], 1)
        return Route(
            name=row["name"],
            start_depot=row["start_depot_name"],
            end_depot=row["end_depot_name"],
            start_service=duration("start_depot_service_time", 0),
            end_service=duration("end_depot_service_time", 0),
            earliest=earliest,
            latest=earliest + duration("start_flexibility", 0),
            delay=duration("arrive_depart_delay", 0),
            capacity={k: Decimal(str(_first(row[f"capacity_{k}"], inf))) for k in DIMENSIONS},
            fixed_cost=_first(row["fixed_cost"], 0),
            time_rate=time_cost / self.second,
            distance_rate=_first(row["cost_per_unit_distance"], 0) / self.metre,
            overtime_after=duration("overtime_start_time", inf),
            overtime_rate=_first(row["cost_per_unit_overtime"], time_cost) / self.second,
            max_orders=_first(row["max_order_count"], inf),
            max_time=duration("max_total_time", self.settings["max_route_total_time"], inf),
            max_travel=duration("max_total_travel_time", inf),
            max_distance=_first(row["max_total_distance"], inf) * self.metre,
            zone=row["zone_name"],
            hard_zone=row["is_hard_zone"] is not False,
            rule=row["assignment_rule"],
            specialties=specialties,
        )

    def _set_penalty_rates(self):
        rates = [0]
        for route in self.active_routes():
            rates += [route.time_rate, route.overtime_rate if route.overtime_after < inf else 0]
        ten_minutes = 600 * max(rates)
        lateness, soft_zone = self.settings["lateness_cost"], self.settings["soft_zone_cost"]
        self.late_rate = max(ten_minutes, 1) / 60 if lateness is None else lateness / self.second
        self.zone_rate = max(ten_minutes, 1) / 1000 if soft_zone is None else soft_zone / self.metre


def _first(*values):
    return next(value for value in values if value is not None)
