"""Ways to cut a sequence of orders into trips, by labelling from reload to reload.

Labels leave out breaks, traffic and transit limits, and only bound lateness. Where a plan has
those, a label is kept until several others beat it.
"""

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.clock import window_at
from lmd_pg.solver.kernels.evaluation.constraints import (
    calls_at_depot_of,
    is_supplied,
    keeps_capacity,
    keeps_route_limits,
    keeps_trip_count,
)
from lmd_pg.solver.kernels.evaluation.costs import area_cost, driving_cost, travel_time
from lmd_pg.solver.kernels.evaluation.segments import (
    Duration,
    depot_duration,
    ending_by,
    is_on_time,
    merge_durations,
    merge_loads,
    not_before,
    read_duration,
    read_load,
    shortest_duration,
    visit_duration,
    write_duration,
    write_load,
)
from lmd_pg.solver.kernels.evaluation.stops import has_leg, load_at_start
from lmd_pg.solver.kernels.records import FAR, NEVER, NO_LIMIT, TOLERANCE, Record
from lmd_pg.solver.kernels.state import Search, end_of, leg_of, start_of

LABELS_A_LEG = 24
DOMINATORS = 4  # that it takes to drop a label which is only a bound
# Where no placement is feasible, a limit is passed sooner than a trip is made that cannot be.
LIMIT_COST, TRIP_FAULT_COST = 1e6, 1e7

# Labels are kept by row: the start, then each leg's reload, then the end.
START_ROW = 0


@inline
def with_trips(cost: float, trips: int) -> float:
    """Of placements that cost the same, the one with fewer trips is better."""
    return cost + (1 + cost) * trips * 1e-12


@step
def label_trips(s: Search, route: int, sequence: Indexes, is_lenient: bool, floor: float) -> None:
    """Whole routes that cost no more than `floor` are left out."""
    counts, origin = s.scratch.trip_label_counts, s.scratch.trip_labels[START_ROW, 0]
    counts[: len(sequence) + 3] = 0
    counts[START_ROW], origin.renewal, origin.trips = 1, NONE, 0
    origin.travel_s = origin.metres = origin.penalty = 0.0
    for row in range(len(sequence) + 2):
        for index in range(counts[row]):
            _extend(s, route, sequence, row, index, is_lenient, floor)


@inline
def _loaded(s: Search, route: int, label: Record, inbound: float) -> Duration:
    """The route until it leaves the label's depot."""
    if label.renewal == NONE:
        return not_before(inbound, visit_duration(s.data.visits[start_of(s, route)]))
    loading = depot_duration(s.data.renewals[route, label.renewal], inbound, label.deadline)
    return merge_durations(read_duration(label), 0.0, loading)


@inline
def _extend(
    s: Search, route: int, sequence: Indexes, row: int, index: int, is_lenient: bool, floor: float
) -> None:
    """Add a label for each trip that can begin with this one's reload."""
    label, vehicle, visits = (
        s.scratch.trip_labels[row, index],
        s.data.vehicles[route],
        s.data.visits,
    )
    start, end, new = start_of(s, route), end_of(s, route), s.scratch.trip_labels[START_ROW, 1]
    depot = visits[start] if row == START_ROW else s.data.renewals[route, label.renewal]
    behind, state, last = depot, depot.first_state, start
    trip, inbound, outbound = Duration(0.0, -NEVER, NEVER), -NEVER, NEVER
    travel_s, metres, penalty = label.travel_s, label.metres, label.penalty
    pairs_aboard, returned, first = 0, start, max(0, row - 1)
    for dimension in range(len(s.scratch.trip_loads)):
        aboard = load_at_start(s, route, dimension, row == START_ROW)
        write_load(s.scratch.trip_loads[dimension], aboard)
    for position in range(first, len(sequence) + 1):
        following = sequence[position] if position < len(sequence) else end
        may_reload = pairs_aboard == 0 and (position > first or row == START_ROW)
        may_reload = may_reload and keeps_trip_count(s, False, route, label.trips + 2)
        may_reload = may_reload and has_leg(s, route, last, following)
        so_far = merge_durations(_loaded(s, route, label, inbound), 0.0, trip)
        for renewal in range(NONE if following == end else 0, vehicle.renewal_count * may_reload):
            to = visits[end] if renewal == NONE else s.data.renewals[route, renewal]
            leg = leg_of(s, vehicle, state, to.first_state)
            leg_s = travel_time(vehicle, leg)
            arrived = merge_durations(so_far, leg_s, Duration(0.0, -NEVER, to.latest))
            if renewal == NONE:
                arrived = ending_by(merge_durations(arrived, 0.0, visit_duration(to)), outbound)
            write_duration(new, arrived)
            new.travel_s, new.metres, new.deadline = travel_s + leg_s, metres + leg.metres, outbound
            new.renewal, new.trips, new.parent_row, new.parent = (
                renewal,
                label.trips + 1,
                row,
                index,
            )
            faults = (
                0 if returned == start or calls_at_depot_of(visits[returned], NONE, to.depot) else 1
            )
            new.penalty = penalty + TRIP_FAULT_COST * faults
            if is_lenient or faults == 0:
                _add(
                    s,
                    route,
                    len(sequence) + 2 if renewal == NONE else position + 1,
                    is_lenient,
                    floor,
                )
        if following == end:
            break

        visit, leg = visits[following], leg_of(s, vehicle, state, s.current.links[following].state)
        leg_s, faults = travel_time(vehicle, leg), 1 - is_supplied(vehicle, visit, row == START_ROW)
        inbound, outbound = max(inbound, visit.inbound), min(outbound, visit.outbound)
        loaded = _loaded(s, route, label, inbound)
        arrival = merge_durations(loaded, 0.0, trip).earliest_end + leg_s
        ends = window_at(s, visit, arrival)[0] + visit.service_s
        trip = merge_durations(trip, leg_s, Duration(visit.service_s, ends, visit.latest))
        travel_s, metres = travel_s + leg_s, metres + leg.metres
        penalty += s.weights.lateness_cost_per_s * max(0.0, min(arrival - visit.due, FAR))
        penalty += area_cost(s.weights, behind, visit)
        for dimension in range(len(s.scratch.trip_loads)):
            stored = s.scratch.trip_loads[dimension]
            merged = merge_loads(read_load(stored), read_load(s.data.loads[following, dimension]))
            write_load(stored, merged)
            faults += not keeps_capacity(s, False, route, dimension, merged.peak)
        if visit.only_picks_up and visit.depot != NONE:
            faults += returned != start and visits[returned].depot != visit.depot
            returned = following
        else:
            faults += not calls_at_depot_of(visit, depot.depot, NONE)
        if faults > 0 and (not is_lenient or (may_reload and position > first)):
            break
        if not is_lenient and not is_on_time(merge_durations(loaded, 0.0, trip)):
            break
        penalty += TRIP_FAULT_COST * faults
        if visit.partner != NONE and s.current.links[visit.partner].route == route:
            pairs_aboard += visit.pair_role
        behind, state, last = visit, s.current.links[following].state, following


@step
def _add(s: Search, route: int, row: int, is_lenient: bool, floor: float) -> None:
    """Put the new label into a row, unless enough of those in it are as good."""
    labels, counts = s.scratch.trip_labels[row], s.scratch.trip_label_counts
    new, vehicle, features = s.scratch.trip_labels[START_ROW, 1], s.data.vehicles[route], s.features
    duration_s = shortest_duration(read_duration(new))
    is_kept = keeps_route_limits(s, False, route, duration_s, new.travel_s, new.metres)
    faults = 2 - is_kept - is_on_time(read_duration(new))
    if faults > 0 and not is_lenient:
        return
    cost = driving_cost(s.weights, vehicle, duration_s, 0.0, 0.0, new.travel_s, new.metres)
    new.cost = with_trips(cost + new.penalty, new.trips) + LIMIT_COST * faults
    if new.renewal == NONE and new.cost <= floor:
        return
    is_bound = features.has_breaks or features.has_gaps or features.has_transit_limits
    is_bound |= features.has_soft_windows or features.has_traffic
    most = DOMINATORS if is_bound and not is_lenient else 1
    new.dominators = 0
    if new.renewal != NONE:
        for label in labels[: counts[row]]:
            new.dominators += _is_as_good(vehicle, label, new)
        if new.dominators >= most:
            return
        for index in range(counts[row] - 1, -1, -1):
            labels[index].dominators += _is_as_good(vehicle, new, labels[index])
            if labels[index].dominators >= most:
                counts[row] -= 1
                labels[index] = labels[counts[row]]
    slot = counts[row]
    if slot == LABELS_A_LEG:
        slot = 0
        for index in range(LABELS_A_LEG):
            slot = index if labels[index].cost > labels[slot].cost else slot
        if labels[slot].cost <= new.cost:
            return
    counts[row] = max(counts[row], slot + 1)
    labels[slot] = new


@inline
def _is_as_good(vehicle: Record, one: Record, other: Record) -> bool:
    return (
        one.renewal == other.renewal
        and one.metres <= other.metres + TOLERANCE
        and one.travel_s <= other.travel_s + TOLERANCE
        and one.busy_s <= other.busy_s + TOLERANCE
        and one.earliest_end <= other.earliest_end + TOLERANCE
        and one.latest_start >= other.latest_start - TOLERANCE
        and one.deadline >= other.deadline
        and one.penalty <= other.penalty + TOLERANCE
        and (one.trips <= other.trips or (vehicle.max_trips == NO_LIMIT and one.cost < other.cost))
    )
