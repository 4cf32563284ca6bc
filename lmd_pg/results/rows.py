"""The rows of the result tables, in the plan's units.

A row's `id` is that of the input row whose attributes it passes on.
"""

import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import NONE, Ids
from lmd_pg.core.database import Row
from lmd_pg.model import assignment_rules
from lmd_pg.model.shapes import Shapes
from lmd_pg.model.travel import FINE, NOT_REACHED, RELOCATED
from lmd_pg.results.numbering import number_after
from lmd_pg.results.outcome import Outcome, Remark, SolvedRoute, remarks_on_served

SERVED_LATE = 6
START_VISIT, END_VISIT = 1, 2
ROUTE_TOTALS = (
    "total_time",
    "total_travel_time",
    "total_distance",
    "total_order_service_time",
    "total_wait_time",
    "total_violation_time",
    "total_cost",
    "fixed_cost",
    "regular_time_cost",
    "overtime_cost",
    "distance_cost",
)

_EWKB_POINT = struct.Struct("<BIIdd")


@dataclass(frozen=True)
class Names:
    """The names of stops and routes when results are written: a row may have been renamed."""

    stops: list[str]
    routes: list[str]


class ResultRows:
    def __init__(self, outcome: Outcome, shapes: Shapes, names: Names, sequence: Ids) -> None:
        self._outcome, self._shapes, self._names = outcome, shapes, names
        self._sequence = sequence
        self._plan, self._clock = outcome.instance.plan, outcome.instance.clock
        self._locations = outcome.instance.travel.locations
        self._second = self._plan.settings.seconds_per_unit
        self._metre = self._plan.settings.metres_per_unit
        self._new_name = dict(zip(self._plan.routes.name, names.routes, strict=True))

    def orders(self) -> Iterator[Row]:
        remarks, status = remarks_on_served(self._outcome), self._locations.status.tolist()
        for solved in self._outcome.solved_routes:
            first = int(self._plan.routes.start_depot != NONE)
            for order, visit, wait_s, late_s in zip(
                solved.orders.tolist(),
                self._visits(solved, range(first, first + len(solved.orders))),
                solved.schedule.wait_s.tolist(),
                solved.schedule.late_s.tolist(),
                strict=True,
            ):
                yield {
                    **self._located(order),
                    **visit,
                    **(_remarked(remarks[order]) if order in remarks else {}),
                    "sequence": int(self._sequence[order]),
                    "status": SERVED_LATE if late_s else status[order],
                    "wait_time": _rounded(wait_s / self._second),
                    "violation_time": _rounded(late_s / self._second),
                }
        for order, remark in self._outcome.unserved.items():
            code = NOT_REACHED if status[order] in (FINE, RELOCATED) else status[order]
            yield {**self._located(order), **_remarked(remark), "status": code}

    def depots(self) -> Iterator[Row]:
        for stop in range(len(self._plan.orders), len(self._plan.stops.name)):
            yield {**self._located(stop), "status": int(self._locations.status[stop])}

    def depot_visits(self) -> Iterator[Row]:
        plan, routes = self._plan, self._plan.routes
        left = np.array(list(self._outcome.unserved), np.int64)
        last_left = np.zeros(len(routes) + 1, np.int64)  # an unserved order may hold a number too
        np.maximum.at(last_left, plan.orders.route[left], self._sequence[left])
        for solved in self._outcome.solved_routes:
            last = max(self._sequence[solved.orders[-1]], last_left[solved.route])
            load = plan.orders.quantity[solved.orders].sum(axis=0)
            for kind, depot, position, service_s in (
                (START_VISIT, routes.start_depot, 0, routes.start_service_s),
                (
                    END_VISIT,
                    routes.end_depot,
                    len(solved.itinerary.stops) - 1,
                    routes.end_service_s,
                ),
            ):
                if depot == NONE:
                    continue
                is_start = kind == START_VISIT
                loaded = load * (is_start and not plan.orders.are_pickups)
                unloaded = load * (not is_start and plan.orders.are_pickups)
                end_number = number_after(int(last), plan.settings.sequence_gap)
                yield {
                    **next(self._visits(solved, range(position, position + 1))),
                    "id": int(plan.stops.id[depot]),
                    "depot_name": self._names.stops[depot],
                    "geom": self._point(depot),
                    "visit_type": kind,
                    "sequence": 0 if is_start else end_number,
                    "service_time": _rounded(service_s[solved.route] / self._second),
                    **{f"loaded_quantity_{k}": _rounded(q) for k, q in enumerate(loaded, 1)},
                    **{f"unloaded_quantity_{k}": _rounded(q) for k, q in enumerate(unloaded, 1)},
                }

    def routes(self) -> Iterator[Row]:
        solved_routes = zip(self._outcome.solved_routes, self._shapes.lines, strict=True)
        driven = {solved.route: self._route(solved, line) for solved, line in solved_routes}
        idle = {"order_count": 0, **dict.fromkeys(ROUTE_TOTALS, 0.0)}
        for route in np.flatnonzero(assignment_rules.active_routes(self._plan)).tolist():
            key = int(self._plan.routes.id[route])
            yield {"id": key, "name": self._names.routes[route], **driven.get(route, idle)}

    def direction_points(self) -> Iterator[Row]:
        steps = self._shapes.steps
        moments = np.array([step.moment for step in steps])
        times = self._clock.timestamps(moments, [step.time_zone for step in steps])
        new_stop_name = dict(zip(self._plan.stops.name, self._names.stops, strict=True))
        for step, local, utc in zip(steps, *times, strict=True):
            yield {
                "route_name": self._new_name[step.route_name],
                "sequence": step.sequence,
                "maneuver_type": int(step.maneuver_type),
                "display_text": step.text,
                "street_name": step.street_name,
                "stop_name": step.stop_name and new_stop_name[step.stop_name],
                "arrive_time": local,
                "arrive_time_utc": utc,
                "geom": step.point and step.point.hex(),
            }

    def direction_lines(self) -> Iterator[Row]:
        for step in self._shapes.steps:
            if step.line or step.metres or step.seconds:
                yield {
                    "route_name": self._new_name[step.route_name],
                    "sequence": step.sequence,
                    "meters": _rounded(step.metres),
                    "minutes": _rounded(step.seconds / 60),
                    "geom": step.line and step.line.hex(),
                }

    def _visits(self, solved: SolvedRoute, positions: range) -> Iterator[Row]:
        """The columns that orders and depot visits share, for these positions of the itinerary."""
        itinerary, part = solved.itinerary, slice(positions.start, positions.stop)
        zones = self._clock.zones(itinerary.stops[part])
        arrive, arrive_utc = self._clock.timestamps(itinerary.arrive[part], zones)
        depart, depart_utc = self._clock.timestamps(itinerary.depart[part], zones)
        times = [0.0, *(itinerary.leg_s / self._second).tolist()]
        distances = [0.0, *(itinerary.leg_m / self._metre).tolist()]
        paths = itinerary.paths or []
        for index, position in enumerate(positions):
            arrives = paths[position - 1].arrive_curb_approach if 0 < position <= len(paths) else 0
            departs = paths[position].depart_curb_approach if position < len(paths) else 0
            yield {
                "route_name": self._names.routes[solved.route],
                "arrive_time": arrive[index],
                "depart_time": depart[index],
                "arrive_time_utc": arrive_utc[index],
                "depart_time_utc": depart_utc[index],
                "from_prev_travel_time": _rounded(times[position]),
                "from_prev_distance": _rounded(distances[position]),
                "arrive_curb_approach": int(arrives) or None,
                "depart_curb_approach": int(departs) or None,
            }

    def _route(self, solved: SolvedRoute, line: bytes | None) -> Row:
        plan, timed, stops = self._plan, solved.schedule, solved.itinerary.stops
        zones = [self._clock.start_zone, self._clock.zone_of_stop[stops[-1]]]
        local, utc = self._clock.timestamps(np.array([timed.start, timed.end]), zones)
        costs = {
            "fixed_cost": timed.fixed_cost,
            "regular_time_cost": timed.regular_time_cost,
            "overtime_cost": timed.overtime_cost,
            "distance_cost": timed.distance_cost,
        }
        # Summed from its parts, since a moment is held only to about a microsecond.
        service_s = plan.orders.service_s[solved.orders].sum()
        depot_s = (
            plan.routes.start_service_s[solved.route] + plan.routes.end_service_s[solved.route]
        )
        total_s = depot_s + timed.leg_s.sum() + timed.wait_s.sum() + service_s
        figures = {
            "total_time": total_s / self._second,
            "total_travel_time": timed.leg_s.sum() / self._second,
            "total_distance": timed.leg_m.sum() / self._metre,
            "total_order_service_time": service_s / self._second,
            "total_wait_time": timed.wait_s.sum() / self._second,
            "total_violation_time": timed.late_s.sum() / self._second,
            "total_cost": sum(costs.values()),
            **costs,
        }
        load, capacity = (
            plan.orders.quantity[solved.orders].sum(0),
            plan.routes.capacity[solved.route],
        )
        shares, max_s = load[capacity > 0] / capacity[capacity > 0], plan.routes.max_total_s
        return {
            "order_count": len(solved.orders),
            "start_time": local[0],
            "end_time": local[1],
            "start_time_utc": utc[0],
            "end_time_utc": utc[1],
            **{column: _rounded(figure) for column, figure in figures.items()},
            "load_share": _rounded(shares.max()) if len(shares) else None,
            "time_share": _rounded(total_s / max_s[solved.route])
            if max_s[solved.route] > 0
            else None,
            "geom": line and line.hex(),
        }

    def _located(self, stop: int) -> Row:
        key, found = int(self._plan.stops.id[stop]), self._locations
        row: Row = {"id": key, "name": self._names.stops[stop], "geom": self._point(stop)}
        if not math.isnan(found.pos_along[stop]):
            row["source_oid"] = int(found.edge[stop])
            row["pos_along"] = float(found.pos_along[stop])
            row["side_of_edge"] = int(found.side_of_edge[stop]) or None
            row["distance_to_network"] = _rounded(found.distance_m[stop])
        return row

    def _point(self, stop: int) -> str | None:
        """The stop's own position or, without one, its network location."""
        for source in (self._plan.stops, self._locations):
            if not math.isnan(longitude := source.longitude[stop]):
                return _EWKB_POINT.pack(1, 0x20000001, 4326, longitude, source.latitude[stop]).hex()
        return None


def _remarked(remark: Remark) -> Row:
    codes = {f"violated_constraint_{k}": code for k, code in enumerate(remark.codes[:4], 1)}
    return {**codes, "reason": remark.reason}


def _rounded(figure: float) -> float | None:
    """Round to twelve digits, to hide the error of unit conversions. None if it is not finite."""
    return float(f"{figure:.12g}") if math.isfinite(figure) else None
