"""What a plan's events say has happened on each route, up to the present."""

from collections import defaultdict
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from tests.builders import rows

KINDS = DEPARTED, SERVED, FAILED, BREAK, FINISHED, POSITION = (
    *("departed", "served", "failed", "break", "finished", "position"),
)
PLANNED, UNDER_WAY = "planned", "under_way"
REPEATED_WITHIN = 300  # seconds, for a departure or a break with no order in between


class Event(NamedTuple):
    moment: float
    kind: str
    route: str
    order: str | None
    depot: str | None
    place: tuple[float, float] | None


@dataclass
class History:
    """The events that count. `steps` has the stops that were left and the breaks that ended."""

    departure: Event | None = None  # the first; an order's event implies one
    steps: list[Event] = field(default_factory=list)
    finish: Event | None = None
    position: Event | None = None

    @property
    def has_left(self):
        return bool(self.departure or self.steps)

    @property
    def progress(self):
        return FINISHED if self.finish else UNDER_WAY if self.has_left else PLANNED

    @property
    def orders(self):
        return [step.order for step in self.steps if step.order]


def read_events(db, plan):
    """The present, and each route's History."""
    as_of = plan.settings["as_of"]
    query = """
        SELECT *, ST_X(geom) AS x, ST_Y(geom) AS y FROM lmd.route_events
        WHERE plan = %s AND happened_at <= coalesce(%s::timestamptz, 'infinity')
    """
    events = sorted(
        {_event(row) for row in rows(db, query, [plan.name, as_of])},
        key=lambda event: (event.moment, KINDS.index(event.kind), event.order or "", event.route),
    )
    histories, done = defaultdict(History), set()
    for event in events:
        if event.order not in done:
            _add(histories[event.route], event, plan.routes[event.route])
            done |= {event.order} - {None}
    if plan.settings["travel_source"] == "table":
        for history in histories.values():
            history.position = None
    return as_of.timestamp() if as_of else events[-1].moment if events else -inf, histories


def _event(row):
    kind = row["event"]
    order = row["order_name"] if kind in (SERVED, FAILED) else None
    place = (row["x"], row["y"]) if kind == POSITION else None
    moment = row["happened_at"].timestamp()
    return Event(moment, kind, row["route_name"], order, row["depot_name"], place)


def _add(history, event, route):
    earlier = [step for step in (history.departure, *history.steps) if step]
    if event.kind == POSITION:
        is_latest = earlier and earlier[-1].moment < event.moment and not history.finish
        history.position = event if is_latest else None
        return
    if event.order:
        history.steps.append(event)
    elif history.finish or _is_repeat(event, earlier, route):
        return
    elif event.kind == FINISHED:
        history.finish = event
    elif event.kind == BREAK:
        if not _breaks_left(route, earlier):
            return
        history.steps.append(event)
    elif not earlier:
        history.departure = event
    elif route.renewals or (history.departure and earlier[-1].order):
        history.steps.append(event)
    else:
        return
    history.position = None


def _breaks_left(route, earlier):
    """None before it has left, nor one whose window had ended by then."""
    due = [
        b for b in route.breaks if earlier and b.closes > earlier[0].moment - route.start_service
    ]
    return due[sum(step.kind == BREAK for step in earlier) :]


def _is_repeat(event, earlier, route):
    within = REPEATED_WITHIN
    if event.kind == BREAK and (left := _breaks_left(route, earlier)):
        within = min(within, left[0].service / 2)
    for step in reversed(earlier):
        if step.order or step.kind == event.kind:
            return not step.order and event.moment < step.moment + within
    return False
