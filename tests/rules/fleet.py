"""Vans that drive a plan's stops under delays, and give the events that their drivers would."""

import random
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime
from math import inf
from typing import NamedTuple

from tests.builders import rows
from tests.checker.inputs import Plan

_STOPS = """
SELECT s.route_name, s.stop_type, s.name, o.trip,
    extract(epoch FROM s.arrive_time_utc)::float8 AS at
FROM lmd.stops AS s
LEFT JOIN lmd.order_results AS o ON (o.plan, o.name, 'order') = (s.plan, s.name, s.stop_type)
WHERE s.plan = %s ORDER BY s.stop_index
"""
EVENTS = {"start_depot": "departed", "reload": "departed", "break": "break", "order": "served"}


@dataclass(frozen=True)
class Luck:
    """What goes wrong. It depends on the van, the hour and the door, and never on the plan."""

    seed: int
    failures: float = 0.03
    hold_ups: float = 0.015  # the share of stops that take 5 to 30 minutes more
    slowest: float = 1.5

    def _draw(self, *key):
        return random.Random(repr((self.seed, *key)))

    def driving(self, van, moment, seconds):
        return seconds * self._draw(van, moment // 3600).uniform(0.9, self.slowest)

    def service(self, stop, seconds):
        rng = self._draw(stop)
        hold_up = rng.uniform(300, 1800) if rng.random() < self.hold_ups else 0
        return seconds * rng.uniform(0.6, 1.6) + hold_up

    def fails(self, order):
        return self._draw(order, "fails").random() < self.failures


class Visit(NamedTuple):
    kind: str  # a stop_type
    name: str
    place: str | None
    arrives: float
    begins: float
    ends: float


class Outcome(NamedTuple):
    van: str
    is_served: bool
    arrived: float


@dataclass
class Van:
    name: str
    place: str | None = None
    clock: float = -inf
    visit: Visit | None = None  # that it is making, or driving to
    made: Counter = field(default_factory=Counter)  # visits of each kind
    aboard: set[str] = field(default_factory=set)
    driven: float = 0  # seconds
    breaks_down: float = inf
    is_finished: bool = False


class Fleet:
    """`seconds(origin, destination)` is the driving time without delays, or None.

    A van that is back before `on_call_until` waits at its depot, and is not yet finished.
    """

    def __init__(self, db, plan, seconds, luck, on_call_until=-inf):
        self.on_call_until = on_call_until
        self.db, self.name, self.seconds, self.luck = db, plan, seconds, luck
        self.plan = Plan(db, plan)
        self.vans = {route.name: Van(route.name) for route in self.plan.active_routes()}
        self.outcomes = {}
        self.follow_the_plan(-inf)

    @property
    def is_out(self):
        return any(self.stops[van.name] and not van.is_finished for van in self.vans.values())

    def follow_the_plan(self, now, plan=None):
        """Take up the present results. A van ends the leg or the service that it has begun."""
        self.plan, self.stops = plan or self.plan, defaultdict(list)
        for stop in rows(self.db, _STOPS, [self.name]):
            self.stops[stop["route_name"]].append(stop)
        for van in self.vans.values():
            if van.visit and van.visit.begins > now:
                if van.made:
                    van.place, van.clock = van.visit.place, van.visit.arrives
                van.visit = None
            van.clock = max(van.clock, now)

    def drive(self, until):
        """The rows of route_events up to that moment."""
        return [event for van in self.vans.values() for event in self._drive(van, until)]

    def positions(self, now):
        """Of the vans that stand at a stop."""
        return [
            _event(van, now, "position", geom=self.plan.places[van.visit.place])
            for van in self.vans.values()
            if van.made and not van.is_finished and van.visit
            if van.visit.arrives <= now and van.visit.place in self.plan.places
        ]

    def _drive(self, van, until):
        while not van.is_finished:
            van.visit = van.visit or self._next_visit(van)
            if not van.visit or van.visit.ends > min(until, van.breaks_down):
                if van.breaks_down <= until:
                    van.is_finished = True
                    yield _event(van, van.breaks_down, "finished")
                return
            visit, van.visit = van.visit, None
            van.place, van.clock = visit.place, visit.ends
            if visit.kind != "order" or visit.name not in self.outcomes:
                yield self._complete(van, visit)

    def _complete(self, van, visit):
        van.made[visit.kind] += 1
        event = _event(van, visit.ends, EVENTS.get(visit.kind, "finished"))
        if visit.kind == "order":
            is_served = not self.luck.fails(visit.name)
            self.outcomes[visit.name] = Outcome(van.name, is_served, visit.arrives)
            van.aboard.discard(visit.name)
            return event | {"order_name": visit.name, "event": "served" if is_served else "failed"}
        if event["event"] == "departed":
            van.aboard |= {
                stop["name"]
                for stop in self.stops[van.name]
                if stop["trip"] and stop["trip"] <= 1 + van.made["reload"]
                if self.plan.orders[stop["name"]].needs_loading
                and stop["name"] not in self.outcomes
            }
        van.is_finished = visit.kind == "end_depot"
        return event | {"depot_name": visit.name if visit.kind == "reload" else None}

    def _next_visit(self, van):
        route, stops = self.plan.routes[van.name], self.stops[van.name]
        if not stops:
            return None
        if not van.made:
            begins = max(van.clock, stops[0]["at"])
            ends = begins + self.luck.service(van.name, route.start_service)
            return Visit("start_depot", "", route.start_depot, begins, begins, round(ends))
        passed = Counter()
        for stop in stops:
            kind, name = stop["stop_type"], stop["name"]
            passed[kind] += 1
            if self._can_serve(van, name) if kind == "order" else passed[kind] > van.made[kind]:
                return self._visit(van, route, kind, name)
        return Visit("end_depot", "", van.place, van.clock, van.clock, van.clock + 1)

    def _can_serve(self, van, name):
        order = self.plan.orders[name]
        if name in self.outcomes:
            return False
        if order.is_second:
            return self.outcomes.get(order.partner, ())[:2] == (van.name, True)
        return name in van.aboard or not order.needs_loading

    def _visit(self, van, route, kind, name):
        if kind == "break":
            rule = next(rule for rule in route.breaks if rule.name == name)
            begins = max(van.clock, rule.opens)
            return Visit(kind, name, van.place, van.clock, begins, round(begins + rule.service) + 1)
        is_there = van.place in (None, name)
        seconds = 0 if is_there else (self.seconds(van.place, name) or 0) + route.delay
        arrives = van.clock + self.luck.driving(van.name, van.clock, seconds)
        van.driven += arrives - van.clock
        if kind == "order":
            order = self.plan.orders[name]
            opens, service = order.opening(arrives), self.luck.service(name, order.service)
        else:
            opens = max(self.plan.depots[name].opens, self.on_call_until if kind != "reload" else 0)
            service = route.renewals[name].service if kind == "reload" else route.end_service
        begins = max(arrives, opens)
        return Visit(kind, name, name, arrives, begins, round(begins + service) + 1)


def timestamp(moment):
    return datetime.fromtimestamp(moment, UTC)


def _event(van, moment, event, **columns):
    return {"route_name": van.name, "happened_at": timestamp(moment), "event": event, **columns}


def assert_loads_agree(fleet):
    """`orders.is_loaded` says what the vans really have aboard."""
    query = "SELECT name, route_name FROM lmd.orders WHERE plan = %s AND is_loaded"
    recorded = {
        row for row in fleet.db.execute(query, [fleet.name]) if row[0] not in fleet.outcomes
    }
    real = {(name, van.name) for van in fleet.vans.values() for name in van.aboard}
    assert recorded == real, f"only recorded: {recorded - real}; only real: {real - recorded}"
