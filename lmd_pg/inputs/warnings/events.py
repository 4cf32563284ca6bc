"""Warnings about events that were set aside or needed a guess, and about is_loaded."""

from collections.abc import Iterator

import numpy as np

from lmd_pg.core.arrays import NONE
from lmd_pg.inputs.findings import HARMLESS, WARNING, Finding, row_warning
from lmd_pg.inputs.past import break_windows, match_breaks
from lmd_pg.model import assignment_rules
from lmd_pg.model.clock import Clock
from lmd_pg.model.day import DEPARTED, Doubt
from lmd_pg.model.plan import Plan
from lmd_pg.model.travel import Locations

_MEND = "Correct or delete the event that is wrong."
_SET_ASIDE = "is set aside:"
# By cause: what became of the event, and the hint.
_DOUBTS = {
    "repeated": ("is written more than once, and the copies are set aside", HARMLESS),
    "unknown_order": (f"{_SET_ASIDE} the plan no longer has that order", _MEND),
    "order_is_finished": (f"{_SET_ASIDE} an earlier event has finished that order", _MEND),
    "route_is_finished": (f"{_SET_ASIDE} the route had finished", _MEND),
    "has_not_left": (f"{_SET_ASIDE} the route had not departed", _MEND),
    "too_soon": (f"{_SET_ASIDE} it repeats the one just before it", _MEND),
    "has_left": (f"{_SET_ASIDE} the route was under way, and has no depot to reload at", _MEND),
    "no_break_left": (f"{_SET_ASIDE} the route has no further break", "Add one to breaks."),
    "travels_by_table": (
        f"{_SET_ASIDE} the plan travels by table",
        "The route goes on from its last stop.",
    ),
    "off_the_streets": (
        f"{_SET_ASIDE} no street that the routes can use is near it",
        "The route goes on from its last stop.",
    ),
    "after_finishing": ("comes after the route had finished, and counts all the same", _MEND),
    "implies_departure": (
        "follows no departure, so one is assumed",
        "Write its departed event, for the real start.",
    ),
    "unknown_depot": (
        "is a reload that was not planned, so its depot is a guess",
        "Set the event's depot_name.",
    ),
}


def event_warnings(
    plan: Plan, locations: Locations | None, clock: Clock | None
) -> Iterator[Finding]:
    yield from _ineffective_loads(plan)
    if not (locations and clock):
        return
    for doubt in sorted([*plan.day.doubts, *_doubts(plan, locations, clock)], key=_turn):
        route, (outcome, hint) = plan.routes.name[doubt.route], _DOUBTS[doubt.cause]
        order = f' for order "{doubt.order_name}"' if doubt.order_name else ""
        moment = clock.format(doubt.moment, clock.zone_of_route[doubt.route])
        message = f'the {doubt.kind} event of route "{route}"{order} at {moment} {outcome}'
        yield Finding(WARNING, "route_events", doubt.order_name or route, message, hint)


def _turn(doubt: Doubt) -> tuple[float, int]:
    return doubt.moment, doubt.route


def _doubts(plan: Plan, locations: Locations, clock: Clock) -> Iterator[Doubt]:
    """Those that take more than the events to see."""
    day = plan.day
    for route, position in day.positions.items():
        if locations.reason[position.stop]:
            yield Doubt("off_the_streets", route, "position", position.moment)
    routes = np.flatnonzero(day.has_left & assignment_rules.active_routes(plan)).tolist()
    window_end = break_windows(plan, clock)[1] if routes else np.empty(0)
    for route in routes:
        yield from match_breaks(plan, window_end, route).doubts
        if (plan.renewals.route == route).sum() != 1:
            for event in day.histories[route]:
                if event.kind == DEPARTED and event.trip > 1 and event.stop == NONE:
                    yield Doubt("unknown_depot", route, DEPARTED, event.moment)


def _ineffective_loads(plan: Plan) -> Iterator[Finding]:
    day = plan.day
    for order in np.flatnonzero(day.is_marked_loaded & ~day.is_loaded & ~day.is_done).tolist():
        name = plan.stops.name[order]
        if plan.partner[order] != NONE:
            complaint = "has is_loaded, which has no effect until the first of its pair is served"
            yield row_warning("orders", name, complaint, "Pin it with assignment_rule instead.")
        elif plan.orders.route[order] == NONE:
            complaint = "has is_loaded but no route_name, so it is not taken as loaded"
            yield row_warning("orders", name, complaint, "Name the route that has it aboard.")
