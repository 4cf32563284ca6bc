"""Each used route's whole day: what it has done, and what the solver has it do next."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes, filled
from lmd_pg.inputs.past import Past
from lmd_pg.inputs.problem import Instance
from lmd_pg.model.plan import Plan
from lmd_pg.model.problem import Routing
from lmd_pg.model.schedule import Penalties, RouteSchedule, Schedule, Violation
from lmd_pg.model.shapes import Itinerary, VisitType
from lmd_pg.model.travel import Path
from lmd_pg.results.itineraries import as_timed, leg_states, planned_itinerary, trace
from lmd_pg.results.loads import Loads, day_loads, trip_loads

_BY_STOP = ("stops", "visit_type", "arrive", "wait_s", "service_s", "depart")


class Costs(NamedTuple):
    fixed_cost: float
    regular_time_cost: float
    overtime_cost: float
    distance_cost: float


@dataclass(frozen=True)
class SolvedRoute:
    """A route that has orders, or has left."""

    route: int
    orders: Indexes
    late_s: Floats  # by order
    start: float
    end: float
    costs: Costs
    violations: list[Violation]  # in the solver's numbering
    itinerary: Itinerary
    loads: Loads


def solve_routes(instance: Instance, routing: Routing, schedule: Schedule) -> list[SolvedRoute]:
    """In the order of the plan's routes. `schedule` is restated."""
    timed_of = {int(instance.routes[timed.route]): timed for timed in schedule.routes}
    parts = [
        _Parts(instance, routing, route, timed_of.get(route))
        for route in sorted({*timed_of, *instance.pasts})
    ]
    parts = [part for part in parts if part.has_stops]
    traced: dict[_Parts, list[Path] | None] = {}
    for travel in instance.travel.networks:
        own = [part for part in parts if instance.travel.of_route(part.route) is travel]
        traced |= zip(own, trace(travel, [part.legs() for part in own]), strict=True)
    return [part.joined(traced[part]) for part in parts]


def with_past(instance: Instance, solved_routes: list[SolvedRoute], left: Penalties) -> Penalties:
    """The penalties of the whole day. Compactness and balance are those of what is left."""
    if not instance.pasts:
        return left
    plan, problem = instance.plan, instance.problem
    late_s, changes, outside_m = 0.0, 0, 0.0
    for solved in solved_routes:
        late_s += solved.late_s.sum() + sum(taken.late_s for taken in solved.itinerary.breaks)
        areas = [
            plan.orders.area_name[stop] if stop < len(plan.orders) else None
            for stop in solved.itinerary.stops.tolist()
        ]
        changes += sum(a != b and None not in (a, b) for a, b in pairwise(areas))
        zone = plan.routes.zone[solved.route]
        if zone != NONE and not plan.routes.is_hard_zone[solved.route]:
            done = solved.orders[plan.day.is_done[solved.orders]]
            metres = plan.orders.zone_distance_m[done, zone]
            outside_m += metres[np.isfinite(metres)].sum()
    return replace(
        left,
        lateness=float(problem.lateness_cost_per_s * late_s),
        areas=float(problem.area_change_cost * changes),
        soft_zones=float(left.soft_zones + problem.soft_zone_cost_per_m * outside_m),
    )


class _Parts:
    """A route's past and its future, of which one may be missing."""

    def __init__(
        self, instance: Instance, routing: Routing, route: int, timed: RouteSchedule | None
    ) -> None:
        self.route, past = route, instance.pasts.get(route)
        self._instance, self._past, self._timed = instance, past, timed
        self._as_timed = partial(as_timed, factor=instance.plan.routes.travel_time_factor[route])
        self._future = None
        if timed:
            self._states = routing.states[timed.route]
            orders = instance.orders[routing.orders[timed.route]]
            self._future = planned_itinerary(instance, orders, timed, goes_on=bool(past))
        self._drives_on = bool(self._future and len(self._future.leg_s))
        self.has_stops = not past or self._drives_on or bool(past.passages)

    def legs(self) -> list[tuple[int, int]]:
        """The states of the past's legs, of the one to its position, and of the future's."""
        past, future, legs = self._past, self._future, []
        if past:
            seen = [past.position] if past.position and self._drives_on else []
            legs = [(one.leave, other.arrive) for one, other in pairwise([*past.passages, *seen])]
        if future:
            ahead = leg_states(self._instance.travel, future, self._states)
            legs += [(past.place, ahead[0][1]), *ahead[1:]] if past and ahead else ahead
        return legs

    def joined(self, paths: list[Path] | None) -> SolvedRoute:
        plan, past, timed = self._instance.plan, self._past, self._timed
        if past:
            itinerary = self._whole(past, paths)
            start, end = past.start, timed.end if timed else past.until
            late_s = np.append(past.late_s, timed.late_s if timed else [])
            unpaid_s = past.unpaid_s + (timed.unpaid_s if timed else 0.0)
            costs = _costs(plan, itinerary, end - start - unpaid_s)
        else:
            assert timed and self._future
            paths = paths and list(map(self._as_timed, paths, self._future.leg_s))
            itinerary = replace(self._future, paths=paths)
            start, end, late_s = timed.start, timed.end, timed.late_s
            costs = Costs(*(getattr(timed, name) for name in Costs._fields))
        return SolvedRoute(
            route=itinerary.route,
            orders=itinerary.stops[itinerary.visit_type == VisitType.ORDER],
            late_s=late_s,
            start=start,
            end=end,
            costs=costs,
            violations=timed.violations if timed else [],
            itinerary=itinerary,
            loads=(day_loads if past else trip_loads)(plan, itinerary),
        )

    def _whole(self, past: Past, paths: list[Path] | None) -> Itinerary:
        """The future's first stop only stands for where the past ends."""
        done, future, count = past.itinerary, self._future, len(past.itinerary.leg_s)
        whole = replace(done, paths=paths and list(map(_lasting, paths[:count], done.leg_s)))
        known_s = done.leg_s.sum() + done.wait_s.sum()
        known_s += done.service_s[done.visit_type != VisitType.START].sum()
        known_s += sum(taken.service_s for taken in done.breaks)
        left_at = past.start + self._instance.plan.routes.start_service_s[done.route]
        idle_s = max(past.until - left_at - known_s, 0.0)
        if not future:
            return replace(whole, idle_s=idle_s)
        leg_s, leg_m, lead_s = future.leg_s.copy(), future.leg_m.copy(), 0.0
        ahead = list(map(self._as_timed, paths[len(paths) - len(leg_s) :], leg_s)) if paths else []
        if past.position and self._drives_on:
            lead_s = past.position_s
            leg_s[0], leg_m[0] = leg_s[0] + lead_s, leg_m[0] + past.position_m
            if paths:
                ahead[0] = _one_after_another(_lasting(paths[count], lead_s), ahead[0])
        first, last = int(not past.passages), len(done.stops) - 1
        columns: dict[str, Any] = {
            n: np.append(getattr(done, n), getattr(future, n)[1:]) for n in _BY_STOP
        }
        return replace(
            done,
            **columns,
            trip=np.cumsum(columns["visit_type"] == VisitType.RELOAD, dtype=np.int32),
            leg_s=np.append(done.leg_s, leg_s[first:]),
            leg_m=np.append(done.leg_m, leg_m[first:]),
            paths=None if paths is None else [*(whole.paths or []), *ahead[first:]],
            breaks=[
                *done.breaks,
                *(
                    replace(b, after=b.after + last, driven_s=b.driven_s + lead_s * (b.after == 0))
                    for b in future.breaks
                ),
            ],
            idle_s=max(idle_s - lead_s, 0.0),
            idle_after=last,
        )


def _costs(plan: Plan, itinerary: Itinerary, priced_s: float) -> Costs:
    routes, route = plan.routes, itinerary.route
    regular_s = np.fmin(priced_s, routes.overtime_start_s[route])
    overtime_rate = filled(routes.overtime_cost_per_s, routes.cost_per_s)[route]
    return Costs(
        fixed_cost=routes.fixed_cost[route],
        regular_time_cost=regular_s * routes.cost_per_s[route],
        overtime_cost=(priced_s - regular_s) * overtime_rate,
        distance_cost=itinerary.leg_m.sum() * routes.cost_per_m[route],
    )


def _lasting(path: Path, seconds: float) -> Path:
    """The path, driven at the pace that the events show."""
    modelled_s = path.seconds.sum()
    return replace(path, seconds=path.seconds * (seconds / modelled_s)) if modelled_s else path


def _one_after_another(one: Path, other: Path) -> Path:
    columns = ("edge", "from_fraction", "to_fraction", "seconds", "metres")
    joined: dict[str, Any] = {
        name: np.append(getattr(one, name), getattr(other, name)) for name in columns
    }
    return replace(other, **joined, depart_curb_approach=one.depart_curb_approach)
