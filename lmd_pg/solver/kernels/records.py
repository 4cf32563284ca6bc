"""The records that the kernels work on, in seconds since the first shift, metres and money."""

from typing import Any

import numpy as np

Record = Any  # one element of a record array

FAR = 1e9  # the seconds and metres of a leg that cannot be driven; finite, so sums stay numbers
NEVER = 1e12  # an absent bound in time
TOLERANCE = 1e-6  # seconds or metres by which rounding may overstep a bound
TIE_BREAK = 1e-8  # of two routes that cost the same, prefer the one that drives less


def _record(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


LEG = _record(seconds="f8", metres="f8")

# An order, or a route's call at a depot. A route's start is a visit whose window is the span in
# which the route may start.
VISIT = _record(
    service_s="f8",
    opens="f8",
    due="f8",
    latest="f8",  # due, plus the lateness allowed
    inbound="f8",
    outbound="f8",
    x="f8",
    y="f8",
    size="f8",  # its largest share of a typical vehicle's capacity
    rank="i8",  # above 0: keeps its place among the route's other ranked orders
    first_state="u4",
    state_count="u4",
    pinned_route="i4",
    is_first="?",  # anchored
    is_last="?",
    is_fixed="?",  # never taken off its route
)

VEHICLE = _record(
    cost_per_s="f8",
    cost_per_m="f8",
    overtime_start_s="f8",
    overtime_cost_per_s="f8",
    fixed_cost="f8",
    delay_s="f8",
    max_total_s="f8",
    max_travel_s="f8",
    max_distance_m="f8",
    type="i8",  # vehicles of one type are interchangeable
)

# A route is a doubly linked list.
LINK = _record(
    next="u4",
    previous="u4",
    route="u4",  # one past the last route while the order is on none
    state="u4",
    leg_s="f8",  # to the next node, with the delay
    leg_m="f8",
)

# Stored forms of the segments in evaluation/segments.py.
DURATION = _record(
    busy_s="f8",
    earliest_end="f8",
    latest_start="f8",
    punctual_start="f8",  # of a suffix: the latest arrival that adds no lateness
)
LOAD = _record(delivery="f8", pickup="f8", peak="f8")

ROUTE = _record(
    cost="f8",  # its whole share of the objective
    travel_s="f8",
    metres="f8",
    service_s="f8",  # at the depots too
    duration_s="f8",
    forced_late_s="f8",  # the lateness that no start time avoids
    inbound="f8",  # the latest of its orders'
    outbound="f8",  # the earliest
    zone_cost="f8",
    compactness_cost="f8",
    # The next four serve the bound on what a longer day costs.
    least_cost_per_s="f8",
    gain_per_s="f8",  # below 0 where a short route gains more balance by growing than it pays
    idle_cost="f8",  # of the waiting and chosen lateness that a new order may use up
    spare_s="f8",  # until the shift is full
    sum_x="f8",
    sum_y="f8",
    sum_squares="f8",
    count="i4",
    misplaced="i4",  # orders that may not ride it, or stand where anchors or ranks forbid
    is_feasible="?",
    is_changed="?",  # since the last accepted solution
    is_barred="?",  # takes no order in this iteration
    differs_from_best="?",
)

# Where a node stands in the last accepted solution.
POSITION = _record(index="i8", demand_so_far="f8")

# The part of an insertion's cost that depends on the route but not on the position.
ROUTE_COST = _record(stamp="i8", cost="f8")

# Which features the plan uses. The kernels skip the work of the others.
FEATURES = _record(
    has_windows="?",  # or inbound or outbound times
    has_soft_windows="?",
    has_load_profile="?",  # the load on board both rises and falls along a route
    has_assignment_costs="?",
    has_sequence_rules="?",  # anchors or ranks
    has_sides="?",
    has_vehicle_types="?",
    has_fixed_orders="?",
)

WEIGHTS = _record(
    lateness_cost_per_s="f8",
    compactness_cost_per_m="f8",
    balance_cost_per_s="f8",
    balance_target_s="f8",  # the mean duration when the round began; 0 turns balance off
)

CONTROL = _record(
    rng="u8",
    cursor="i8",  # the member from which the next ruin is drawn
    stamp="i8",  # rises with each insertion and ruin, which spares clearing their marks
    temperature="f8",
    leg_cost="f8",  # of a typical leg between orders
    absence_cost="f8",  # of leaving an order unserved, for each unit of its absence
    blink_rate="f8",  # the probability of overlooking a position
    breadth="i8",  # the neighbours beside which an order is tried
    cost="f8",
    accepted_cost="f8",
    best_cost="f8",
    member_count="i8",
    active_count="i8",
    spare_count="i8",
    unserved_count="i8",
    removed_count="i8",
    changed_count="i8",
    violation_count="i8",
    minimises_absence="?",  # accept by the absence of the unserved orders, before cost
    spares_moved="?",
    is_rewritten="?",  # since the last accepted solution, more has changed than by reinsertion
)

# What the simulation reports of each node, of each route, and of each broken constraint.
VISIT_TIMES = _record(arrive="f8", wait_s="f8", late_s="f8", depart="f8", leg_s="f8", leg_m="f8")
ROUTE_FIGURES = _record(
    money="f8",
    balance_cost="f8",
    start="f8",
    end="f8",
    regular_time_cost="f8",
    overtime_cost="f8",
    distance_cost="f8",
)
VIOLATION = _record(needed="f8", limit="f8", check="i4", route="i4", node="i4", column="i4")
