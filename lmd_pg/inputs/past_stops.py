"""The stops that each route has made, and the legs between them."""

from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE
from lmd_pg.model import assignment_rules
from lmd_pg.model.day import BREAK, DEPARTED, FINISHED, Event
from lmd_pg.model.plan import Plan
from lmd_pg.model.shapes import VisitType
from lmd_pg.model.travel import Travel


class Passage(NamedTuple):
    """The states in which a stop is reached and left; NONE if it has none."""

    arrive: int
    leave: int


_NO_PASSAGE = Passage(NONE, NONE)


@dataclass
class PastStop:
    stop: int
    visit_type: int
    depart: float | None  # None at a start that no event tells of
    breaks: list[float] = field(default_factory=list)  # when each ended, on the way here
    passage: Passage = _NO_PASSAGE
    leg_s: float = 0.0  # to here, as the travel source has it; 0 if it cannot be driven
    leg_m: float = 0.0


class Trail(NamedTuple):
    stops: list[PastStop]
    breaks: list[float]  # since the last stop
    position: PastStop | None  # where it has been seen since, if a way leads there


def trails(plan: Plan, travel: Travel) -> dict[int, Trail]:
    """One for each active route that has left. Of a stop's states, the quickest way counts."""
    has_left = plan.day.has_left & assignment_rules.active_routes(plan)
    routes = np.flatnonzero(has_left).astype(np.int32)
    found: dict[int, Trail] = {}
    for number, own in enumerate(travel.networks):
        found |= _on_one_network(
            plan, own, routes[travel.network_numbers(routes) == number].tolist()
        )
    return dict(sorted(found.items()))


def _on_one_network(plan: Plan, travel: Travel, routes: list[int]) -> dict[int, Trail]:
    found = {route: _trail(plan, route) for route in routes}
    chains = [[*t.stops, *filter(None, [t.position])] for t in found.values()]
    choices = [[_passages(travel, stop) for stop in chain] for chain in chains]
    wanted = [
        (one.leave, other.arrive)
        for chain in choices
        for before, after in pairwise(chain)
        for one, other in product(before, after)
        if NONE not in (one.leave, other.arrive)
    ]
    legs: dict[tuple[int, int], tuple[float, float]] = {}
    if wanted:
        seconds, metres = travel.legs.pairs(*np.array(wanted, np.int32).T.copy())
        legs = dict(zip(wanted, zip(seconds.tolist(), metres.tolist(), strict=True), strict=True))
    for chain, passages in zip(chains, choices, strict=True):
        _choose(chain, passages, legs)
    return {
        route: trail._replace(position=None)
        if trail.position and (not trail.stops or trail.position.passage.leave == NONE)
        else trail
        for route, trail in found.items()
    }


def _trail(plan: Plan, route: int) -> Trail:
    history, start = plan.day.histories[route], int(plan.routes.start_depot[route])
    stops: list[PastStop] = []
    breaks: list[float] = []
    for event in history:
        if event.kind == BREAK:
            breaks.append(event.moment)
            continue
        if event.kind == FINISHED:
            continue
        stop, visit_type = event.stop, VisitType.ORDER
        if event.kind == DEPARTED and event.trip == 1:
            stop, visit_type = start if stop == NONE else stop, VisitType.START
        elif event.kind == DEPARTED:
            stop, visit_type = reload_depot(plan, route, event), VisitType.RELOAD
        elif not stops and start != NONE:
            stops.append(PastStop(start, VisitType.START, None))
        if stop != NONE:
            stops.append(PastStop(stop, visit_type, event.moment, breaks))
            breaks = []
    if stops and (end := _end_depot(plan, route)) != NONE:
        stops.append(PastStop(end, VisitType.END, history[-1].moment, breaks))
        breaks = []
    seen = None if plan.day.has_finished[route] else plan.day.positions.get(route)
    return Trail(stops, breaks, PastStop(seen.stop, VisitType.ORDER, seen.moment) if seen else None)


def reload_depot(plan: Plan, route: int, departure: Event) -> int:
    """The depot that the event or the plan names, or else the likeliest; NONE if there is none."""
    renewals = plan.renewals.depot[plan.renewals.route == route].tolist()
    start, end = int(plan.routes.start_depot[route]), int(plan.routes.end_depot[route])
    likely = [departure.stop, start if start in renewals else NONE, *renewals, start, end]
    return next((depot for depot in likely if depot != NONE), NONE)


def _end_depot(plan: Plan, route: int) -> int:
    """Where a route has finished. NONE if it has not, or broke down with deliveries aboard."""
    day, history = plan.day, plan.day.histories[route]
    finish = next((event for event in history if event.kind == FINISHED), None)
    if finish is None or finish.stop != NONE:
        return finish.stop if finish else NONE
    last = max(event.moment for event in history if event.kind != FINISHED)
    has_broken_down = (day.is_loaded & (plan.orders.route == route)).any() or any(
        parcel.unloaded_at >= last and day.done_at[parcel.order] > last
        for parcel in day.parcels.get(route, [])
    )
    return NONE if has_broken_down else int(plan.routes.end_depot[route])


def _passages(travel: Travel, visit: PastStop) -> list[Passage]:
    stop = visit.stop
    states = range(travel.first_state[stop], travel.first_state[stop] + travel.state_count[stop])
    if states and travel.leave_state[stop] != NONE:
        return [Passage(int(travel.arrive_state[stop]), int(travel.leave_state[stop]))]
    return [Passage(state, state) for state in states or [NONE]]


def _choose(
    chain: list[PastStop],
    choices: list[list[Passage]],
    legs: dict[tuple[int, int], tuple[float, float]],
) -> None:
    """Fill in each stop's passage and leg: as few undrivable legs as can be, then the quickest."""
    undrivable = np.inf, np.inf

    def extended(cost: tuple[int, float], one: Passage, other: Passage) -> tuple[int, float]:
        seconds = legs.get((one.leave, other.arrive), undrivable)[0]
        return (cost[0] + 1, cost[1]) if seconds == np.inf else (cost[0], cost[1] + seconds)

    if not chain:
        return
    best = [{passage: ((0, 0.0), passage) for passage in choices[0]}]  # its cost, the one before
    for passages in choices[1:]:
        before = best[-1].items()
        best.append({p: min((extended(c, q, p), q) for q, (c, _) in before) for p in passages})
    passage = min(best[-1], key=best[-1].__getitem__)
    for visit, ways in zip(reversed(chain), reversed(best), strict=True):
        visit.passage, passage = passage, ways[passage][1]
    for previous, visit in pairwise(chain):
        leg = legs.get((previous.passage.leave, visit.passage.arrive), undrivable)
        if leg[0] < np.inf:
            visit.leg_s, visit.leg_m = leg
