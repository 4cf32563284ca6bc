"""How time passes along a route: the steps that every walk is made of."""

from typing import NamedTuple

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline
from lmd_pg.solver.kernels.evaluation.constraints import DEPOT_HOURS, HARD_WINDOW, excess
from lmd_pg.solver.kernels.evaluation.stops import visit_of
from lmd_pg.solver.kernels.records import NEVER, TOLERANCE, Record
from lmd_pg.solver.kernels.state import Search, is_order


class Walk(NamedTuple):
    """Part of a route driven from one start time, and how it would answer a later start.

    Traffic stretches or shrinks a delay on its way. The delays here are as `clock` would see them.
    """

    clock: float
    wait_s: float  # the delay that waiting takes up
    late_s: float
    late_count: float  # the orders and breaks that any delay makes later
    steady_s: float  # the delay until one more does, or a leg meets another period of traffic
    slack_s: float  # the delay until a hard deadline is missed, or missed by more
    excess_s: float  # by which hard limits are passed
    traffic_s: float  # that traffic has added
    stretch: float  # of a delay at the start


@inline
def begin(clock: float) -> Walk:
    return Walk(clock, 0.0, 0.0, 0.0, NEVER, NEVER, 0.0, 0.0, 1.0)


@inline
def spend(walk: Walk, opens: float, seconds: float) -> Walk:
    """Wait until `opens`, and then serve or rest."""
    wait_s = walk.wait_s + max(0.0, opens - walk.clock)
    return Walk(max(walk.clock, opens) + seconds, wait_s, *walk[2:])


@inline
def drive(walk: Walk, seconds: float) -> Walk:
    return Walk(walk.clock + seconds, *walk[1:])


@inline
def meet(walk: Walk, due: float, latest: float, over_s: float) -> Walk:
    """Take account of a soft and a hard deadline on the present moment, and of any excess."""
    clock, wait_s, late_s, late_count, steady_s, slack_s, excess_s, traffic_s, stretch = walk
    free_s = wait_s + max(0.0, due - clock)
    return Walk(
        clock,
        wait_s,
        late_s + max(0.0, clock - due),
        late_count + (free_s <= TOLERANCE),
        min(steady_s, free_s if free_s > TOLERANCE else NEVER),
        min(slack_s, wait_s + max(0.0, latest - clock)),
        excess_s + over_s,
        traffic_s,
        stretch,
    )


@inline
def window_at(s: Search, visit: Record, arrival: float) -> tuple[float, float]:
    """When the window that an arrival is served in opens, and when the gap after it begins."""
    opens = visit.opens
    for index in range(visit.first_gap, visit.first_gap + visit.gap_count):
        gap = s.data.gaps[index]
        if arrival <= gap.start + TOLERANCE:
            return opens, gap.start
        opens = gap.end
    return opens, NEVER


@inline
def serve(s: Search, reports: bool, route: int, walk: Walk, stop: Record) -> Walk:
    """From the arrival at a stop to the departure."""
    if is_order(s, stop.node):
        visit = s.data.visits[stop.node]
        opens = window_at(s, visit, walk.clock)[0] if s.features.has_gaps else visit.opens
        late_s, allowed_s = walk.clock - visit.due, visit.latest - visit.due
        over_s = excess(s, reports, HARD_WINDOW, stop.node, 0, late_s, allowed_s)
        return spend(meet(walk, visit.due, visit.latest, over_s), opens, visit.service_s)
    depot = visit_of(s, route, stop)
    over_s = excess(s, reports, DEPOT_HOURS, NONE, depot.depot, walk.clock, depot.latest)
    walk = meet(walk, NEVER, depot.latest, over_s)
    walk = spend(walk, max(depot.opens, stop.ready), depot.service_s)
    over_s = walk.clock - stop.deadline
    return meet(walk, NEVER, stop.deadline, over_s if over_s > TOLERANCE else 0.0)
