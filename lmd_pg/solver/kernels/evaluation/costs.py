"""The formulas of the objective."""

import math

from lmd_pg.core.jit import inline
from lmd_pg.solver.kernels.records import FAR, TIE_BREAK, Record
from lmd_pg.solver.kernels.state import Search


@inline
def scaled_travel_time(vehicle: Record, leg: Record, factor: float) -> float:
    """A leg's seconds with the arrive-depart delay, which stops at the same place are spared."""
    seconds = leg.seconds * (factor if leg.seconds < FAR else 1.0)
    return seconds + (vehicle.delay_s if leg.seconds + leg.metres > 0 else 0.0)


@inline
def travel_time(vehicle: Record, leg: Record) -> float:
    return scaled_travel_time(vehicle, leg, vehicle.travel_time_factor)


@inline
def expected_travel_time(s: Search, vehicle: Record, leg: Record, before: int) -> float:
    """In the traffic of the present leg from the node `before`."""
    traffic_factor = s.current.traffic_factor[before] if s.features.has_traffic else 1.0
    return scaled_travel_time(vehicle, leg, vehicle.travel_time_factor * traffic_factor)


@inline
def distance_cost(vehicle: Record, metres: float) -> float:
    return metres * vehicle.cost_per_m


@inline
def leg_cost(vehicle: Record, leg: Record) -> float:
    return travel_time(vehicle, leg) * vehicle.cost_per_s + distance_cost(vehicle, leg.metres)


@inline
def area_cost(weights: Record, visit: Record, following: Record) -> float:
    is_change = (visit.area != following.area) & (visit.area >= 0) & (following.area >= 0)
    return weights.area_change_cost * is_change


@inline
def time_costs(vehicle: Record, paid_s: float) -> tuple[float, float]:
    """The cost of the regular time, and that of the overtime."""
    regular_s = min(paid_s, vehicle.overtime_start_s)
    return regular_s * vehicle.cost_per_s, (paid_s - regular_s) * vehicle.overtime_cost_per_s


@inline
def money(vehicle: Record, paid_s: float, metres: float) -> float:
    """A route's `total_cost`."""
    regular, overtime = time_costs(vehicle, paid_s)
    return vehicle.fixed_cost + regular + overtime + distance_cost(vehicle, metres)


@inline
def balance_cost(cost_per_s: float, duration_s: float, mean_s: float) -> float:
    """One route's part of the balance penalty."""
    return cost_per_s * (duration_s - mean_s) ** 2 / mean_s


@inline
def target_balance_cost(weights: Record, duration_s: float) -> float:
    """`balance_cost` against the search's target, which stands in for the moving mean."""
    if weights.balance_target_s == 0:
        return 0.0
    return balance_cost(weights.balance_cost_per_s, duration_s, weights.balance_target_s)


@inline
def balance_slope(weights: Record, duration_s: float) -> float:
    """The derivative of `target_balance_cost` by the duration."""
    if weights.balance_target_s == 0:
        return 0.0
    return 2 * weights.balance_cost_per_s * (duration_s / weights.balance_target_s - 1)


@inline
def driving_cost(
    weights: Record,
    vehicle: Record,
    duration_s: float,
    unpaid_s: float,
    late_s: float,
    travel_s: float,
    metres: float,
) -> float:
    """A route's money, with the penalties that depend on its times."""
    cost = money(vehicle, duration_s - unpaid_s, metres) + weights.lateness_cost_per_s * late_s
    return (
        cost + target_balance_cost(weights, duration_s) + TIE_BREAK * travel_s * vehicle.cost_per_s
    )


@inline
def sequence_cost(totals: Record) -> float:
    """The part of a route's cost that depends on the sequence of its orders."""
    return totals.cost - totals.zone_cost - totals.compactness_cost


@inline
def compactness_cost(
    weights: Record, count: int, sum_x: float, sum_y: float, sum_squares: float
) -> float:
    """By the root of the summed squared distances from a route's orders to their centre."""
    if count < 2:
        return 0.0
    squares = sum_squares - (sum_x * sum_x + sum_y * sum_y) / count
    return weights.compactness_cost_per_m * math.sqrt(max(0.0, squares))
