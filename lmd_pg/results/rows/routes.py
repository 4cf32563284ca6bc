"""The rows of route_results."""

from collections.abc import Iterator

import numpy as np

from lmd_pg.core.database import Row
from lmd_pg.inputs.problem import Instance
from lmd_pg.model import assignment_rules
from lmd_pg.model.shapes import Shapes, VisitType
from lmd_pg.results.outcome import Outcome, SolvedRoute
from lmd_pg.results.rows.cells import Names, rounded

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
        yield {"id": key, "name": names.routes[route], **driven.get(route, idle)}


def _driven(instance: Instance, solved: SolvedRoute, line: bytes | None) -> Row:
    plan, clock, timed, route = instance.plan, instance.clock, solved.schedule, solved.route
    zones = [clock.zone_of_route[route], clock.zone_of_stop[solved.itinerary.stops[-1]]]
    local, utc = clock.timestamps(np.array([timed.start, timed.end]), zones)
    seconds = _seconds(instance, solved)
    costs = {
        "fixed_cost": timed.fixed_cost,
        "regular_time_cost": timed.regular_time_cost,
        "overtime_cost": timed.overtime_cost,
        "distance_cost": timed.distance_cost,
    }
    figures = {
        **{column: s / plan.settings.seconds_per_unit for column, s in seconds.items()},
        "total_distance": solved.itinerary.leg_m.sum() / plan.settings.metres_per_unit,
        "total_revenue": plan.orders.revenue[solved.orders].sum(),
        "total_cost": timed.total_cost,
        **costs,
    }
    capacity, max_s = plan.routes.capacity[route], plan.routes.max_total_s[route]
    shares = solved.loads.peak[capacity > 0] / capacity[capacity > 0]
    return {
        "order_count": len(solved.orders),
        "trip_count": len(timed.reloads) + 1,
        "start_time": local[0],
        "end_time": local[1],
        "start_time_utc": utc[0],
        "end_time_utc": utc[1],
        **{column: rounded(figure) for column, figure in figures.items()},
        "load_share": rounded(shares.max()) if len(shares) else None,
        "time_share": rounded(seconds["total_time"] / max_s) if max_s > 0 else None,
        "geom": line and line.hex(),
    }


def _seconds(instance: Instance, solved: SolvedRoute) -> dict[str, float]:
    plan, itinerary, breaks = instance.plan, solved.itinerary, solved.itinerary.breaks
    travel_s = itinerary.leg_s.sum()
    service_s = plan.orders.service_s[solved.orders].sum()
    wait_s = itinerary.wait_s.sum() + sum(taken.wait_s for taken in breaks)
    break_s = sum(plan.breaks.service_s[taken.row] for taken in breaks)
    depot_s = (
        plan.routes.start_service_s[solved.route]
        + plan.routes.end_service_s[solved.route]
        + itinerary.service_s[itinerary.visit_type == VisitType.RELOAD].sum()
    )
    return {
        # Summed from its parts, since a moment is held only to about a microsecond.
        "total_time": depot_s + travel_s + wait_s + service_s + break_s,
        "total_travel_time": travel_s,
        "total_order_service_time": service_s,
        "total_wait_time": wait_s,
        "total_violation_time": solved.schedule.late_s.sum() + sum(b.late_s for b in breaks),
        "total_break_time": break_s,
    }
