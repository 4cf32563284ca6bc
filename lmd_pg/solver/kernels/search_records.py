"""The records that a search keeps and reports."""

from lmd_pg.solver.kernels.records import record_type

# A route is a doubly linked list.
LINK = record_type(
    next="u4",
    previous="u4",
    route="u2",  # one past the last route while the order is on none
    reload="i2",  # on the way to the next node: one of the route's renewals, or NONE
    state="u2",
    breaks="u1",  # taken on the leg to the next stop, as last simulated
    breaks_after_reload="u1",
    leg_s="f8",  # straight to the next node, with the delay and its traffic factor
    leg_m="f8",
)

# The stored form of the duration segment in evaluation/segments.py.
DURATION = record_type(
    busy_s="f8",
    earliest_end="f8",
    latest_start="f8",
    punctual_start="f8",  # the latest start that adds no lateness
)

ROUTE = record_type(
    cost="f8",  # its whole share of the objective
    travel_s="f8",
    traffic_s="f8",  # of that
    metres="f8",
    service_s="f8",  # at the depots too
    start="f8",  # kept in simulated plans only
    duration_s="f8",
    unpaid_s="f8",
    driving_cost="f8",
    estimate="f8",  # its driving cost by its segments, which is exact unless it is simulated
    area_cost="f8",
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

# One call of a route that is being simulated, in driving order.
STOP = record_type(
    node="u4",  # a reload has its route's start node
    renewal="i2",  # NONE unless it is a reload
    breaks="u1",  # a bit for each of the route's breaks that is taken on the leg into it
    early_breaks="u1",  # those of them that are taken before any of that leg is driven
    leg_s="f8",
    leg_m="f8",
    traffic_s="f8",  # that traffic added to that leg in the last walk
    travel_s="f8",  # from the route's start to here, without traffic
    work_s="f8",  # likewise, with service
    ready="f8",  # at a depot: the latest inbound time of the trip that begins
    deadline="f8",  # and the earliest outbound time of the one that ends
    transit_share="f8",  # of the transit times allowed, for a second on the leg into it
    arrive="f8",
    depart="f8",
    waited_s="f8",  # from the route's start until it departs
)

SIMULATED = record_type(
    travel_s="f8",
    metres="f8",
    service_s="f8",
    area_cost="f8",
    start="f8",
    duration_s="f8",
    unpaid_s="f8",
    late_s="f8",
    stop_count="i8",
    keeps_rules="?",  # all that need no clock
    is_feasible="?",
)

# Where an order goes, or both of a pair, with the reloads directly before and after.
INSERTION = record_type(
    cost="f8",
    node="i8",
    state="i8",
    before="i8",
    second_state="i8",
    second_before="i8",  # NONE without a pair
    reload_in="i8",
    reload_out="i8",
    is_simulated="?",  # the last route simulated is the one that it leads to
)

MOST_BREAKS = 8  # on a route: the bits of STOP.breaks

# A way to have taken some breaks by some stop. Its first fields are those of a Walk.
BREAK_LABEL = record_type(
    clock="f8",
    wait_s="f8",
    late_s="f8",
    late_count="f8",
    steady_s="f8",
    slack_s="f8",
    excess_s="f8",
    taken="i8",
    rested_at_s="f8",
    extra_work_s="f8",
    transit_share="f8",
    stops=f"{MOST_BREAKS}i2",  # for each break taken, the stop whose leg it is on
)

# A way to have served a route's orders up to a reload. Its first fields are those of a Duration.
TRIP_LABEL = record_type(
    busy_s="f8",
    earliest_end="f8",
    latest_start="f8",
    deadline="f8",
    travel_s="f8",
    metres="f8",
    penalty="f8",
    cost="f8",
    trips="i4",
    renewal="i4",
    parent_row="i4",
    parent="i4",
    dominators="i4",
)

# Where a node stands in the last accepted solution.
POSITION = record_type(index="i8", demand_so_far="f8")

# The part of an insertion's cost that depends on the route but not on the position.
ROUTE_COST = record_type(stamp="i8", cost="f8")

CONTROL = record_type(
    rng="u8",
    cursor="i8",  # the member from which the next ruin is drawn
    stamp="i8",  # rises with each insertion and ruin, which spares clearing their marks
    temperature="f8",
    leg_cost="f8",  # of a typical leg between orders
    absence_cost="f8",  # of leaving an order unserved, for each unit of its absence
    revenue_factor="f8",  # by which all revenue is overrated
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
    period="i8",  # of traffic, where the last look-up ended
    expected_traffic_s="f8",  # that a walk will lose on its whole route
    minimises_absence="?",  # accept by the absence of the unserved orders, before cost
    trials_left="i8",  # that may fail in this insertion; below 0, estimates are taken on trust
    simulates="?",  # as `is_simulated`, but for an iteration in which each leg keeps its traffic
    is_thorough="?",  # simulate each position that could be the best, whatever its estimate
    spares_moved="?",
    is_rewritten="?",  # since the last accepted solution, more has changed than by reinsertion
)

# What the simulation reports of each break, of each route, and of each broken constraint.
BREAK_TIMES = record_type(
    stop="i8",  # that its leg leads to; 0 if it is skipped
    driven_s="f8",
    arrive="f8",
    depart="f8",
)
ROUTE_FIGURES = record_type(
    money="f8",
    balance_cost="f8",
    regular_time_cost="f8",
    overtime_cost="f8",
    distance_cost="f8",
    unpaid_s="f8",
    first_stop="i8",  # of the exchange's stops
    stop_count="i8",
)
VIOLATION = record_type(needed="f8", limit="f8", check="i4", route="i4", node="i4", column="i4")
