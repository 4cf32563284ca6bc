"""The rows of order_results, depot_results, depot_visits and break_results."""

import math
from collections.abc import Iterator

import numpy as np

from lmd_pg.core.arrays import NONE, Ids
from lmd_pg.core.database import Row
from lmd_pg.model.day import FAILED, PLANNED, SERVED
from lmd_pg.model.shapes import Shapes, VisitType
from lmd_pg.model.travel import FINE, NOT_REACHED, RELOCATED
from lmd_pg.results.numbering import number_after
from lmd_pg.results.outcome import Outcome, Remark, remarks_on_served, served_locations
from lmd_pg.results.rows.cells import Names, quantities, rounded
from lmd_pg.results.shapes import ewkb
from lmd_pg.results.solved_routes import SolvedRoute

SERVED_LATE = 6


class StopRows:
    def __init__(self, outcome: Outcome, names: Names, sequence: Ids) -> None:
        self._outcome, self._names, self._sequence = outcome, names, sequence
        self._plan, self._clock = outcome.instance.plan, outcome.instance.clock
        self._locations = served_locations(outcome)
        self._second = self._plan.settings.seconds_per_unit
        self._metre = self._plan.settings.metres_per_unit
        left = np.array(list(outcome.unserved), np.int64)
        # An unserved order may hold a number too. The last entry takes those without a route.
        self._last_left = np.zeros(len(self._plan.routes) + 1, np.int64)
        np.maximum.at(self._last_left, self._plan.orders.route[left], sequence[left])

    def orders(self) -> Iterator[Row]:
        remarks, status = remarks_on_served(self._outcome), self._locations.status.tolist()
        for solved in self._outcome.solved_routes:
            indexes = np.flatnonzero(solved.itinerary.visit_type == VisitType.ORDER)
            for order, index, visit, late_s, progress in zip(
                solved.orders.tolist(),
                indexes.tolist(),
                self._visits(solved, indexes),
                solved.late_s.tolist(),
                self._progress(solved),
                strict=True,
            ):
                yield {
                    **self._located(order),
                    **visit,
                    **progress,
                    **(_remarked(remarks[order]) if order in remarks else {}),
                    "status": SERVED_LATE if late_s else status[order],
                    "violation_time": rounded(late_s / self._second),
                    "trip": int(solved.itinerary.trip[index]) + 1,
                    **quantities("load", solved.loads.aboard[index]),
                }
        for order, remark in self._outcome.unserved.items():
            code = NOT_REACHED if status[order] in (FINE, RELOCATED) else status[order]
            yield {**self._located(order), **_remarked(remark), "status": code, "progress": PLANNED}

    def depots(self) -> Iterator[Row]:
        for stop in range(len(self._plan.orders), self._plan.named_stop_count):
            yield {**self._located(stop), "status": int(self._locations.status[stop])}

    def depot_visits(self) -> Iterator[Row]:
        for solved in self._outcome.solved_routes:
            itinerary = solved.itinerary
            indexes = np.flatnonzero(itinerary.visit_type != VisitType.ORDER)
            for index, visit in zip(indexes.tolist(), self._visits(solved, indexes), strict=True):
                depot = itinerary.stops[index]
                yield {
                    **visit,
                    "id": int(self._plan.stops.id[depot]),
                    "depot_name": self._names.stops[depot],
                    "geom": self._point(depot),
                    "visit_type": int(itinerary.visit_type[index]),
                    "service_time": rounded(itinerary.service_s[index] / self._second),
                    **quantities("loaded_quantity", solved.loads.loaded[index]),
                    **quantities("unloaded_quantity", solved.loads.unloaded[index]),
                }

    def breaks(self, shapes: Shapes) -> Iterator[Row]:
        given = self._plan.breaks
        for solved, points in zip(self._outcome.solved_routes, shapes.break_points, strict=True):
            zone = self._clock.zone_of_route[solved.route]
            for taken, point in zip(solved.itinerary.breaks, points, strict=True):
                moments = np.array([taken.arrive, taken.depart])
                local, utc = self._clock.timestamps(moments, [zone, zone])
                yield {
                    "id": int(given.id[taken.row]),
                    "route_name": self._names.routes[solved.route],
                    "name": given.name[taken.row],
                    "precedence": int(given.precedence[taken.row]),
                    "sequence": 0 if taken.after == NONE else self._sequences(solved)[taken.after],
                    "arrive_time": local[0],
                    "depart_time": local[1],
                    "arrive_time_utc": utc[0],
                    "depart_time_utc": utc[1],
                    "wait_time": rounded(taken.wait_s / self._second),
                    "violation_time": rounded(taken.late_s / self._second),
                    "geom": point,
                }

    def _progress(self, solved: SolvedRoute) -> list[Row]:
        """For each order, whether it is done and what was promised."""
        day, orders = self._plan.day, solved.orders
        words = np.select([day.has_failed[orders], day.is_done[orders]], [FAILED, SERVED], PLANNED)
        rows: list[Row] = [{"progress": word} for word in words.tolist()]
        promises = np.array([day.promises.get((o, solved.route), np.nan) for o in orders.tolist()])
        made = np.flatnonzero(~np.isnan(promises))
        times = self._clock.timestamps(promises[made], self._clock.zones(orders[made]))
        for index, local, utc in zip(made.tolist(), *times, strict=True):
            rows[index] |= {"promised_time": local, "promised_time_utc": utc}
        return rows

    def _sequences(self, solved: SolvedRoute) -> list[int]:
        """By stop of the itinerary. A reload has the number of the stop before it."""
        visit_type = solved.itinerary.visit_type
        numbers = np.zeros(len(visit_type), np.int64)
        numbers[visit_type == VisitType.ORDER] = self._sequence[solved.orders]
        last = max(numbers.max(), self._last_left[solved.route])
        numbers[visit_type == VisitType.END] = number_after(last, self._plan.settings.sequence_gap)
        for index in np.flatnonzero(visit_type[1:] == VisitType.RELOAD):
            numbers[index + 1] = numbers[index]
        return numbers.tolist()

    def _visits(self, solved: SolvedRoute, indexes: np.ndarray) -> Iterator[Row]:
        """The columns that orders and depot visits share, for these stops of the itinerary."""
        itinerary, sequences = solved.itinerary, self._sequences(solved)
        zones = self._clock.zones(itinerary.stops[indexes])
        arrive, arrive_utc = self._clock.timestamps(itinerary.arrive[indexes], zones)
        depart, depart_utc = self._clock.timestamps(itinerary.depart[indexes], zones)
        waits = (itinerary.wait_s / self._second).tolist()
        times = [0.0, *(itinerary.leg_s / self._second).tolist()]
        distances = [0.0, *(itinerary.leg_m / self._metre).tolist()]
        paths = itinerary.paths or []
        for row, index in enumerate(indexes.tolist()):
            arrives = paths[index - 1].arrive_curb_approach if 0 < index <= len(paths) else 0
            departs = paths[index].depart_curb_approach if index < len(paths) else 0
            yield {
                "route_name": self._names.routes[solved.route],
                "sequence": sequences[index],
                "arrive_time": arrive[row],
                "depart_time": depart[row],
                "arrive_time_utc": arrive_utc[row],
                "depart_time_utc": depart_utc[row],
                "wait_time": rounded(waits[index]),
                "from_prev_travel_time": rounded(times[index]),
                "from_prev_distance": rounded(distances[index]),
                "arrive_curb_approach": int(arrives) or None,
                "depart_curb_approach": int(departs) or None,
            }

    def _located(self, stop: int) -> Row:
        key, found = int(self._plan.stops.id[stop]), self._locations
        row: Row = {"id": key, "name": self._names.stops[stop], "geom": self._point(stop)}
        if not math.isnan(found.pos_along[stop]):
            row["source_id"] = int(found.network_id[stop])
            row["source_oid"] = int(found.edge[stop])
            row["pos_along"] = float(found.pos_along[stop])
            row["side_of_edge"] = int(found.side_of_edge[stop]) or None
            row["distance_to_network"] = rounded(found.distance_m[stop])
            row["location_warning"] = found.warning[stop]
        return row

    def _point(self, stop: int) -> bytes | None:
        """The stop's own position or, without one, its network location."""
        for source in (self._plan.stops, self._locations):
            if not math.isnan(longitude := source.longitude[stop]):
                return ewkb.point(longitude, source.latitude[stop])
        return None


def _remarked(remark: Remark) -> Row:
    codes = {f"violated_constraint_{k}": code for k, code in enumerate(remark.codes[:4], 1)}
    return {**codes, "reason": remark.reason}
