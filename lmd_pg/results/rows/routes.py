"""The rows of route_results."""

from collections.abc import Iterator

import numpy as np

from lmd_pg.core.database import Row
from lmd_pg.inputs.problem import Instance
from lmd_pg.model import assignment_rules
from lmd_pg.model.day import FINISHED, PLANNED, UNDER_WAY
from lmd_pg.model.shapes import Shapes, VisitType
from lmd_pg.results.outcome import Outcome
from lmd_pg.results.rows.cells import Names, rounded
from lmd_pg.results.solved_routes import SolvedRoute

_TOTALS = (
    "total_time",
    "total_travel_time",
    "total_distance",
    "total_order_service_time",
    "total_wait_time",
    "total_violation_time",
    "total_break_time",
    "total_revenue",
    "total_cost",
    "fixed_cost",
    "regular_time_cost",
    "overtime_cost",
    "distance_cost",
)


def route_rows(outcome: Outcome, shapes: Shapes, names: Names) -> Iterator[Row]:
    plan = outcome.instance.plan
    driven = {
        solved.route: _driven(outcome.instance, solved, line)
        for solved, line in zip(outcome.solved_routes, shapes.lines, strict=True)
    }
    idle = {"order_count": 0, "trip_count": 0, **dict.fromkeys(_TOTALS, 0.0)}
    for route in np.flatnonzero(assignment_rules.active_routes(plan)).tolist():
        key = int(plan.routes.id[route])
        progress = UNDER_WAY if plan.day.has_left[route] else PLANNED
        yield {
            "id": key,
            "name": names.routes[route],
            "progress": FINISHED if plan.day.has_finished[route] else progress,
            **driven.get(route, idle),
        }


def _driven(instance: Instance, solved: SolvedRoute, line: bytes | None) -> Row:
    plan, clock, route = instance.plan, instance.clock, solved.route
    zones = [clock.zone_of_route[route], clock.zone_of_stop[solved.itinerary.stops[-1]]]
    local, utc = clock.timestamps(np.array([solved.start, solved.end]), zones)
    seconds = _seconds(instance, solved)
    figures = {
        **{column: s / plan.settings.seconds_per_unit for column, s in seconds.items()},
        "total_distance": solved.itinerary.leg_m.sum() / plan.settings.metres_per_unit,
        "total_revenue": plan.orders.revenue[
            solved.orders[~plan.day.has_failed[solved.orders]]
        ].sum(),
        "total_cost": sum(solved.costs),
        **solved.costs._asdict(),
    }
    capacity, max_s = plan.routes.capacity[route], plan.routes.max_total_s[route]
    shares = solved.loads.peak[capacity > 0] / capacity[capacity > 0]
    return {
        "order_count": len(solved.orders),
        "trip_count": int(solved.itinerary.trip[-1]) + 1,
        "start_time": local[0],
        "end_time": local[1],
        "start_time_utc": utc[0],
        "end_time_utc": utc[1],
        **{column: rounded(figure) for column, figure in figures.items()},
        "load_share": rounded(shares.max()) if len(shares) else None,
        "time_share": rounded(seconds["total_time"] / max_s) if max_s > 0 else None,
        "geom": line,
    }


def _seconds(instance: Instance, solved: SolvedRoute) -> dict[str, float]:
    plan, itinerary, breaks = instance.plan, solved.itinerary, solved.itinerary.breaks
    travel_s = itinerary.leg_s.sum()
    service_s = itinerary.service_s[itinerary.visit_type == VisitType.ORDER].sum()
    wait_s = itinerary.wait_s.sum() + itinerary.idle_s + sum(taken.wait_s for taken in breaks)
    break_s = sum(taken.service_s for taken in breaks)
    depot_s = (
        plan.routes.start_service_s[solved.route]
        + plan.routes.end_service_s[solved.route]
        + itinerary.service_s[itinerary.visit_type == VisitType.RELOAD].sum()
    )
    # Summed from its parts, since a moment is held only to about a microsecond.
    total_s = depot_s + travel_s + wait_s + service_s + break_s
    return {
        "total_time": solved.end - solved.start if plan.day.has_left[solved.route] else total_s,
        "total_travel_time": travel_s,
        "total_order_service_time": service_s,
        "total_wait_time": wait_s,
        "total_violation_time": solved.late_s.sum() + sum(b.late_s for b in breaks),
        "total_break_time": break_s,
    }
