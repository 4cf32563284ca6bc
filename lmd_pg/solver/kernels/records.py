"""The records of a problem, in seconds since the first shift, metres and money."""

from typing import Any

import numpy as np

Record = Any  # one element of a record array

FAR = 1e9  # the seconds and metres of a leg that cannot be driven; finite, so sums stay numbers
NEVER = 1e12  # an absent bound in time
NO_LIMIT = 2**30  # an absent bound on a count
TOLERANCE = 1e-6  # seconds or metres by which rounding may overstep a bound
TIE_BREAK = 1e-8  # of two routes that cost the same, prefer the one that drives less


def record_type(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


LEG = record_type(seconds="f8", metres="f8")

# An order, or a route's call at a depot. A route's start is a visit whose window is the span in
# which the route may start.
VISIT = record_type(
    service_s="f8",
    opens="f8",
    due="f8",
    latest="f8",  # due, plus the lateness allowed
    inbound="f8",
    outbound="f8",
    x="f8",
    y="f8",
    revenue="f8",
    max_transit_s="f8",  # on the second order of a pair
    size="f8",  # its largest share of a typical vehicle's capacity
    rank="i8",  # above 0: keeps its place among the route's other ranked orders
    first_state="u4",
    state_count="u4",
    pinned_route="i4",
    level="i4",  # where it counts in the tally of unserved orders; 0 if it is optional
    area="i4",
    depot="i4",  # of a call, the depot itself; of an order, the one that its trip must call at
    partner="i4",  # the other order of its pair
    group_mate="i4",  # the next in a ring of its group's orders
    first_gap="i4",
    gap_count="i4",
    pair_role="i1",
    is_optional="?",  # and so is its partner, and neither is pinned
    only_picks_up="?",
    is_loaded="?",
    needs_loading="?",  # at a depot
    is_first="?",  # anchored
    is_last="?",
    is_fixed="?",  # never taken off its route
)

FIRST_OF_PAIR, SECOND_OF_PAIR = 1, -1  # what each adds to the pairs on board

GAP = record_type(start="f8", end="f8")  # between two windows of an order

# Of traffic. The periods cover all time, and the quickest has the factor 1.
PERIOD = record_type(begins="f8", ends="f8", factor="f8")

# The bounds of the other two kinds of break are absent.
BREAK = record_type(
    service_s="f8",
    unpaid_s="f8",
    opens="f8",
    due="f8",
    latest="f8",
    driving_limit_s="f8",
    work_limit_s="f8",
    limits_rest_of_route="?",  # it is the route's last driving break
)

# The stored form of a load segment.
LOAD = record_type(delivery="f8", pickup="f8", peak="f8")

VEHICLE = record_type(
    cost_per_s="f8",
    cost_per_m="f8",
    overtime_start_s="f8",
    overtime_cost_per_s="f8",
    fixed_cost="f8",
    delay_s="f8",
    travel_time_factor="f8",  # in the quickest period of traffic
    max_total_s="f8",
    max_travel_s="f8",
    max_distance_m="f8",
    driven_s="f8",  # before its start: since the last break
    worked_s="f8",
    is_under_way="?",
    meets_traffic="?",
    has_driving_break="?",
    first_leg_row="u4",  # of its network
    type="i4",  # vehicles of one type are interchangeable
    max_trips="i4",
    renewal_count="i4",
    break_count="i4",
)

# Which features the plan uses. The kernels skip the work of the others.
FEATURES = record_type(
    has_windows="?",  # or anything else that needs duration segments
    has_soft_windows="?",
    has_load_profile="?",  # the load on board both rises and falls along a route
    has_assignment_costs="?",
    has_sequence_rules="?",  # anchors or ranks
    has_sides="?",
    has_vehicle_types="?",
    has_fixed_orders="?",
    has_optional_orders="?",
    has_areas="?",
    has_groups="?",
    has_pairs="?",
    has_gaps="?",
    has_breaks="?",
    has_reloads="?",
    has_transit_limits="?",
    has_own_legs="?",  # some vehicle has its own network or speed, or meets traffic
    has_traffic="?",
    may_hold_traffic="?",  # segments would be exact if each leg kept its traffic
    is_simulated="?",  # segments only estimate its routes
)

WEIGHTS = record_type(
    lateness_cost_per_s="f8",
    area_change_cost="f8",
    compactness_cost_per_m="f8",
    balance_cost_per_s="f8",
    balance_target_s="f8",  # the mean duration when the round began; 0 turns balance off
)
