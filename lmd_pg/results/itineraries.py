"""Each route's schedule as an itinerary: its depots, orders and reloads in one driving order."""

from dataclasses import replace

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.errors import LmdError
from lmd_pg.inputs.problem import Instance
from lmd_pg.inputs.traffic import refuse_outlasting
from lmd_pg.model.clock import LAST_MOMENT
from lmd_pg.model.schedule import RouteSchedule
from lmd_pg.model.shapes import Itinerary, TakenBreak, VisitType
from lmd_pg.model.travel import NO_PATH, Path, Travel


def planned_itinerary(
    instance: Instance, orders: Indexes, timed: RouteSchedule, goes_on: bool
) -> Itinerary:
    """Without paths. If the route `goes_on` from a past, its first stop is NONE."""
    plan, route = instance.plan, int(instance.routes[timed.route])
    routes, renewals, reloads = plan.routes, plan.renewals, timed.reloads
    if not timed.end < LAST_MOMENT:
        raise LmdError(
            f'route "{routes.name[route]}" would end after the year 9998',
            hint="Check its times and the plan's units.",
        )
    refuse_outlasting(plan, route, timed.end)
    start, end = routes.start_depot[route], routes.end_depot[route]
    start_s, end_s = routes.start_service_s[route], routes.end_service_s[route]
    if goes_on:
        start, start_s = NONE, 0.0
    first, beyond_last = int(start == NONE and not goes_on), int(end == NONE)
    positions, rows = [r.position for r in reloads], [r.renewal for r in reloads]

    def with_reloads(of_orders: np.ndarray, of_reloads: np.ndarray | list[float]) -> np.ndarray:
        return np.insert(of_orders, positions, of_reloads) if reloads else of_orders

    def by_stop(
        at_start: float, of_orders: np.ndarray, of_reloads: np.ndarray | list[float], at_end: float
    ) -> np.ndarray:
        column = np.concatenate([[at_start], with_reloads(of_orders, of_reloads), [at_end]])
        return column[first : len(column) - beyond_last]

    legs = slice(first, len(orders) + len(reloads) + 1 - beyond_last)
    leg_s = with_reloads(timed.leg_s, [r.leg_s for r in reloads])[legs]
    visit_type = by_stop(
        VisitType.START,
        np.full(len(orders), VisitType.ORDER),
        np.full(len(reloads), VisitType.RELOAD),
        VisitType.END,
    ).astype(np.int32)
    arrive_at_end = timed.end - end_s - timed.end_wait_s
    return Itinerary(
        route=route,
        stops=by_stop(start, orders, renewals.depot[rows], end).astype(np.int32),
        visit_type=visit_type,
        trip=np.cumsum(visit_type == VisitType.RELOAD, dtype=np.int32),
        arrive=by_stop(timed.start, timed.arrive, [r.arrive for r in reloads], arrive_at_end),
        wait_s=by_stop(0.0, timed.wait_s, [r.wait_s for r in reloads], timed.end_wait_s),
        service_s=by_stop(start_s, plan.orders.service_s[orders], renewals.service_s[rows], end_s),
        depart=by_stop(timed.start + start_s, timed.depart, [r.depart for r in reloads], timed.end),
        leg_s=leg_s,
        leg_m=with_reloads(timed.leg_m, [r.leg_m for r in reloads])[legs],
        paths=None,
        breaks=[
            TakenBreak(
                row=taken.row,
                after=taken.visit - first,
                driven_s=taken.driven_s if 0 <= taken.visit - first < len(leg_s) else 0.0,
                arrive=taken.arrive,
                wait_s=taken.wait_s,
                service_s=plan.breaks.service_s[taken.row],
                late_s=taken.late_s,
                depart=taken.depart,
            )
            for taken in timed.breaks
        ],
    )


def leg_states(travel: Travel, itinerary: Itinerary, of_orders: Indexes) -> list[tuple[int, int]]:
    """The state in which each leg begins, and that in which it ends."""
    leave, arrive = travel.leave_state[itinerary.stops], travel.arrive_state[itinerary.stops]
    is_order = itinerary.visit_type == VisitType.ORDER
    leave[is_order] = arrive[is_order] = of_orders
    return list(zip(leave[:-1].tolist(), arrive[1:].tolist(), strict=True))


def trace(travel: Travel, routes_legs: list[list[tuple[int, int]]]) -> list[list[Path] | None]:
    """Each route's paths, or None off a network. A leg that lacks a state has an empty one."""
    if not travel.trace:
        return [None] * len(routes_legs)
    known = [leg for legs in routes_legs for leg in legs if NONE not in leg]
    paths = iter(travel.trace(*np.array(known, np.int32).T.copy()) if known else [])
    return [[NO_PATH if NONE in leg else next(paths) for leg in legs] for legs in routes_legs]


def as_timed(path: Path, leg_s: float, factor: float) -> Path:
    """The path at a route's own speed. A leg of decades counts as undrivable, and has none."""
    if not leg_s and path.seconds.any():
        return NO_PATH
    return path if factor == 1 else replace(path, seconds=path.seconds * factor)
