"""A plan's input tables as plain objects, in seconds, metres and UTC seconds since 1970."""

from collections import defaultdict
from datetime import UTC, datetime
from decimal import Decimal
from math import inf
from zoneinfo import ZoneInfo

from tests.builders import by_name, rows
from tests.checker.entities import (
    BY_DRIVING,
    BY_WINDOW,
    BY_WORK,
    CLOSED,
    DIMENSIONS,
    EXCLUDED,
    UNASSIGN,
    Break,
    Depot,
    Order,
    Renewal,
    Route,
)
from tests.checker.events import FINISHED, SERVED, read_events
from tests.checker.traffic import Traffic

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
METRES = {
    "meters": 1,
    "kilometers": 1000,
    "miles": 1609.344,
    "feet": 0.3048,
    "yards": 0.9144,
    "nautical_miles": 1852,
}
ALWAYS = -inf, inf


class Plan:
    """`assignments` gives each order's route and sequence as they were before the solve."""

    def __init__(self, db, name, assignments=None):
        self.name = name
        [self.settings] = rows(db, "SELECT * FROM lmd.plans WHERE name = %s", [name])
        self.second = SECONDS[self.settings["time_units"]]
        self.metre = METRES[self.settings["distance_units"]]
        self.order_rows = by_name(db, "orders", name)
        self.depot_rows = by_name(db, "depots", name)
        self.places = self._places(db)
        self.locations = {}  # of a mixed fleet: by network, the orders' results on that alone
        self.reached = {}  # and the names of the orders that it reaches
        self._read_time_zones(db)
        self.traffic_rows = self._rows_by(db, "traffic", "plan")[name]
        needs, skills = (self._specialties(db, kind) for kind in ("order", "route"))
        outside = self._zone_distances(db)
        windows = self._rows_by(db, "order_windows", "order_name")
        self.orders = {
            key: self._order(row, windows[key], needs[key], outside[key])
            for key, row in self.order_rows.items()
        }
        self.depots = {None: Depot()} | {
            key: Depot(*self._window(row, self.depot_zone(key)))
            for key, row in self.depot_rows.items()
        }
        self.routes = {
            key: self._route(row, skills[key]) for key, row in by_name(db, "routes", name).items()
        }
        self._read_pairs(db)
        self._read_renewals_and_breaks(db)
        for key, (route, sequence) in (assignments or {}).items():
            self.orders[key].route, self.orders[key].sequence = route, sequence
        self._set_penalty_rates()
        self.present, self.histories = read_events(db, self)
        self._apply_events()

    def active_routes(self):
        return [route for route in self.routes.values() if route.rule != EXCLUDED]

    def is_excluded(self, order):
        return order.route is not None and self.routes[order.route].rule == EXCLUDED

    def wanted_orders(self):
        return [o for o in self.orders.values() if o.rule != UNASSIGN and not self.is_excluded(o)]

    def is_held(self, order):
        """Whether the order is pinned, on a closed route, aboard or done."""
        if order.is_fixed:
            return True
        if order.route is None or order.rule == UNASSIGN:
            return False
        return order.rule is not None or self.routes[order.route].rule == CLOSED

    def may_ride(self, order, route):
        if self.histories[route.name].progress == FINISHED:
            return order.name in self.histories[route.name].orders
        return route.name == order.route if self.is_held(order) else route.rule is None

    def network_of(self, order):
        return self.routes[self.orders[order].route].network

    def order_zone(self, name):
        return self._street_zones.get(("order", name), self._default_zone)

    def depot_zone(self, name):
        if name is None:
            # Without a depot, all the orders must lie in one zone.
            return next(iter(self._street_zones.values()), self._default_zone)
        return self._street_zones.get(("depot", name), self._default_zone)

    def _apply_events(self):
        for route in self.active_routes():
            route.earliest = max(route.earliest, self.present)
            route.latest = max(route.latest, self.present)
            for event in self.histories[route.name].steps:
                if order := self.orders.get(event.order):
                    order.progress, order.route, order.rule = event.kind, route.name, None
        for order in self.orders.values():
            first = self.orders[order.partner] if order.is_second else None
            if order.is_fixed:
                continue
            if first and first.progress == SERVED:
                order.is_aboard, order.route = True, first.route
            elif order.route and self.order_rows[order.name]["is_loaded"]:
                order.is_aboard = True
            if order.is_aboard:
                order.inbound = -inf
                order.rule = None if order.rule == UNASSIGN else order.rule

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
                " ON e.id = r.source_oid"
                " WHERE r.plan = %s AND e.network_id = coalesce(r.source_id, %s)",
                [self.name, network["id"]],
            ):
                self._street_zones[kind, name] = ZoneInfo(zone) if zone else self._default_zone

    def _places(self, db):
        query = "SELECT name, ST_X(geom), ST_Y(geom) FROM lmd.{} WHERE plan = %s AND geom NOTNULL"
        return {
            name: tuple(place)
            for table in ("orders", "depots")
            for name, *place in db.execute(query.format(table), [self.name])
        }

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

    def _window(self, row, zone):
        return (
            self._moment(row["time_window_start"], zone, -inf),
            self._moment(row["time_window_end"], zone, inf),
        )

    def _rows_by(self, db, table, column):
        found = defaultdict(list)
        for row in rows(db, f"SELECT * FROM lmd.{table} WHERE plan = %s ORDER BY id", [self.name]):
            found[row[column]].append(row)
        return found

    def _read_pairs(self, db):
        for row in rows(db, "SELECT * FROM lmd.order_pairs WHERE plan = %s", [self.name]):
            first, second = (self.orders[row[f"{nth}_order_name"]] for nth in ("first", "second"))
            first.partner, second.partner, second.is_second = second.name, first.name, True
            second.max_transit = _first(row["max_transit_time"], inf) * self.second

    def _read_renewals_and_breaks(self, db):
        renewals = self._rows_by(db, "route_renewals", "route_name")
        breaks = self._rows_by(db, "breaks", "route_name")
        for route in self.routes.values():
            for row in renewals[route.name] or renewals[None]:
                service = _first(row["service_time"], 0) * self.second
                route.renewals[row["depot_name"]] = Renewal(row["depot_name"], service)
            zone = self.depot_zone(route.start_depot)
            in_order = sorted(breaks[route.name] or breaks[None], key=lambda r: r["precedence"])
            route.breaks = [self._break(row, zone) for row in in_order]

    def _break(self, row, zone):
        driving, work = row["max_travel_time_between_breaks"], row["max_cumul_work_time"]
        opens, closes = self._window(row, zone)
        return Break(
            name=row["name"],
            precedence=row["precedence"],
            kind=BY_WINDOW if closes < inf else BY_WORK if driving is None else BY_DRIVING,
            service=_first(row["service_time"], 0) * self.second,
            opens=opens,
            closes=closes,
            max_late=_first(row["max_violation_time"], inf) * self.second,
            limit=_first(driving, work, inf) * self.second,
            is_paid=row["is_paid"],
        )

    def _order(self, row, window_rows, specialties, outside):
        zone = self.order_zone(row["name"])
        windows = {self._window(source, zone) for source in (row, *window_rows)} - {ALWAYS}
        return Order(
            name=row["name"],
            service=_first(row["service_time"], 0) * self.second,
            windows=sorted(windows) or [ALWAYS],
            max_late=_first(row["max_violation_time"], inf) * self.second,
            inbound=self._moment(row["inbound_arrive_time"], zone, -inf),
            outbound=self._moment(row["outbound_depart_time"], zone, inf),
            delivery=_load(row, "delivery"),
            pickup=_load(row, "pickup"),
            anchor=row["anchor_rule"],
            rule=row["assignment_rule"],
            route=row["route_name"],
            sequence=row["sequence"],
            specialties=specialties,
            outside=outside,
            depot=row["depot_name"],
            priority=row["priority"],
            revenue=_first(row["revenue"], 0),
            is_optional=row["is_optional"],
            group=row["group_name"],
            area=row["area_name"],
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
            max_trips=_first(row["max_trip_count"], inf),
            zone=row["zone_name"],
            hard_zone=row["is_hard_zone"] is not False,
            rule=row["assignment_rule"],
            specialties=specialties,
            network=None if row["network"] == self.settings["network"] else row["network"],
            factor=row["travel_time_factor"],
            traffic=Traffic(self.traffic_rows, self.depot_zone(row["start_depot_name"]))
            if self.traffic_rows and not row["ignores_traffic"]
            else None,
        )

    def _set_penalty_rates(self):
        rates = [0]
        for route in self.active_routes():
            rates += [route.time_rate, route.overtime_rate if route.overtime_after < inf else 0]
        ten_minutes = 600 * max(rates)
        lateness, soft_zone = self.settings["lateness_cost"], self.settings["soft_zone_cost"]
        self.late_rate = max(ten_minutes, 1) / 60 if lateness is None else lateness / self.second
        self.zone_rate = max(ten_minutes, 1) / 1000 if soft_zone is None else soft_zone / self.metre
        self.area_cost = _first(self.settings["area_change_cost"], max(ten_minutes / 2, 1))


def _load(row, kind):
    amounts = {k: row[f"{kind}_quantity_{k}"] for k in DIMENSIONS}
    return {k: Decimal(str(amount)) for k, amount in amounts.items() if amount}


def _first(*values):
    return next(value for value in values if value is not None)
