"""A whole problem as the kernels' records, and the weights of its penalties."""

from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Indexes, Records
from lmd_pg.model.problem import MAX_ORDERS_A_ROUTE, Problem
from lmd_pg.solver.kernels.layout import FAR, LEG, NEVER, ORDER, RULES, VAN
from lmd_pg.solver.positions import NOMINAL_S_PER_M, curve_ranks, plane_positions

LOAD_TOLERANCE = 1e-12  # relative; three loads of 0.1 fit 0.3
COMPACTNESS_WEIGHT = 5.0
BALANCE_WEIGHT = 4.0


@dataclass(frozen=True)
class Tables:
    problem: Problem
    epoch: float  # the moment that the records' times count from
    orders: Records  # with the problem's own state numbers
    vans: Records
    rules: Records  # one record
    dimensions: Indexes  # of the nine, those in use; at least one
    load: Floats
    capacity: Floats
    positions: Floats
    curve_rank: Indexes

    def may_ride(self, orders: Indexes, routes: Indexes) -> Flags:
        """By order and route: whether pins and closed routes allow it."""
        pinned = self.orders["pinned_route"][orders, None]
        return np.where(pinned == NONE, ~self.problem.routes.is_closed[routes], pinned == routes)

    def is_skilled(self, orders: Indexes, routes: Indexes) -> Flags:
        return self.problem.skilled[:, routes][self.problem.orders.skill_set[orders]]

    def outside_zone_m(self, orders: Indexes, routes: Indexes) -> Floats:
        zones = self.problem.routes.zone[routes]
        outside = np.zeros((len(orders), len(routes)))
        distances = self.problem.orders.zone_distance_m
        outside[:, zones != NONE] = distances[np.ix_(orders, zones[zones != NONE])]
        return outside

    def surcharge(self, orders: Indexes, routes: Indexes) -> Floats:
        """By order and route: the soft-zone cost, infinite where the order may not ride."""
        outside = self.outside_zone_m(orders, routes)
        allowed = self.may_ride(orders, routes) & self.is_skilled(orders, routes)
        allowed &= (outside == 0) | ~self.problem.routes.is_hard_zone[routes]
        return np.where(allowed, self.soft_zone_cost(outside), np.inf)

    def soft_zone_cost(self, outside_m: Floats) -> Floats:
        """An order without geometry has no distance to pay for."""
        return np.where(outside_m < np.inf, outside_m, 0) * self.problem.soft_zone_cost_per_m

    def states_of(self, orders: Indexes) -> tuple[Indexes, Indexes]:
        """All the states of these orders, and where each order's begin in that list."""
        counts = self.problem.orders.state_count[orders]
        begins = counts.cumsum() - counts
        shifts = np.repeat(self.problem.orders.first_state[orders] - begins, counts)
        return (shifts + np.arange(counts.sum())).astype(np.int32), begins.astype(np.int32)

    def block(self, origins: Indexes, destinations: Indexes) -> Records:
        """Leg records by origin and destination. A leg to or from the state NONE is nothing."""
        legs = _leg_records(*self.problem.legs.block(origins.clip(0), destinations.clip(0)))
        legs[origins == NONE] = legs[:, destinations == NONE] = (0.0, 0.0)
        return legs

    def pairs(self, origins: Indexes, destinations: Indexes) -> Records:
        legs = _leg_records(*self.problem.legs.pairs(origins.clip(0), destinations.clip(0)))
        legs[(origins == NONE) | (destinations == NONE)] = (0.0, 0.0)
        return legs

    def depot_legs(self, states: Indexes) -> tuple[Records, Records]:
        """The legs from the start to each of these states, and from each to the end."""
        start, end = self.problem.start_state, self.problem.end_state
        outward = self.pairs(np.full_like(states, start), states)
        return outward, self.pairs(states, np.full_like(states, end))

    def ends_of_legs(self, states: Indexes) -> tuple[Indexes, Indexes]:
        """The origins and destinations of the legs of a route through these states."""
        start, end = self.problem.start_state, self.problem.end_state
        return np.append(start, states).astype(np.int32), np.append(states, end).astype(np.int32)


def _leg_records(seconds: Floats, metres: Floats) -> Records:
    legs = np.empty(seconds.shape, LEG)
    np.minimum(seconds, FAR, out=legs["seconds"])
    np.minimum(metres, FAR, out=legs["metres"])
    return legs


def tabulate(problem: Problem) -> Tables:
    starts, load = problem.routes.earliest_start, problem.orders.load
    epoch = float(starts.min()) if len(starts) else 0.0
    binds = (load > 0).any(axis=0) & np.isfinite(problem.routes.capacity).any(axis=0)
    dimensions = np.flatnonzero(binds if binds.any() else [True]).astype(np.int32)
    load = np.ascontiguousarray(load[:, dimensions])
    capacity = np.ascontiguousarray(problem.routes.capacity[:, dimensions]) * (1 + LOAD_TOLERANCE)
    positions = plane_positions(problem)
    orders, vans = _orders(problem, epoch), _vans(problem, epoch)
    orders["x"], orders["y"] = positions.T
    if len(vans):
        typical = np.median(capacity, axis=0)
        orders["size"] = (load / np.where(typical > 0, typical, np.inf)).max(axis=1)
        vans["kind"] = _kinds(problem, vans, capacity)
    rules = _rules(problem, orders, vans)
    ranks = curve_ranks(positions)
    return Tables(problem, epoch, orders, vans, rules, dimensions, load, capacity, positions, ranks)


def _orders(problem: Problem, epoch: float) -> Records:
    given = problem.orders
    orders = np.zeros(len(given), ORDER)
    moments = {
        "opens": given.window_start,
        "due": given.window_end,
        "latest": given.window_end + given.max_late_s,
        "inbound": given.inbound,
        "outbound": given.outbound,
    }
    for field, moment in moments.items():
        orders[field] = (moment - epoch).clip(-NEVER, NEVER)
    orders["service_s"], orders["anchor"] = given.service_s, given.anchor
    orders["first_state"], orders["state_count"] = given.first_state, given.state_count
    orders["pinned_route"] = np.where(given.keeps_route, given.present_route, NONE)
    orders["rank"] = np.where(given.keeps_sequence, given.present_sequence, 0)
    return orders


def _vans(problem: Problem, epoch: float) -> Records:
    given = problem.routes
    vans = np.zeros(len(given), VAN)
    for field in VAN.names or ():
        vans[field] = getattr(given, field, 0)
    vans["earliest_start"] -= epoch
    vans["latest_start"] = np.minimum(vans["earliest_start"] + given.flexibility_s, NEVER)
    vans["overtime_start_s"] = np.minimum(given.overtime_start_s, NEVER)
    never_over = given.overtime_start_s >= NEVER
    vans["overtime_cost_per_s"][never_over] = given.cost_per_s[never_over]
    vans["max_order_count"] = np.minimum(given.max_order_count, MAX_ORDERS_A_ROUTE)
    vans["max_total_s"] = np.minimum(given.max_total_s, NEVER)
    vans["max_travel_s"] = np.minimum(given.max_travel_s, FAR / 2)
    return vans


def _kinds(problem: Problem, vans: Records, capacity: Floats) -> Indexes:
    routes, orders = problem.routes, problem.orders
    numbers = np.arange(len(vans))
    has_pins = np.isin(numbers, orders.present_route[orders.keeps_route])
    traits = np.column_stack(
        [
            *(vans[field] for field in VAN.names or ()),
            capacity,
            np.packbits(problem.skilled, axis=0).T,
            routes.zone,
            routes.is_hard_zone,
            routes.is_closed,
            np.where(has_pins, numbers, NONE),
        ]
    )
    kinds: dict[bytes, int] = {}
    return np.array([kinds.setdefault(row.tobytes(), len(kinds)) for row in traits], np.int32)


def _rules(problem: Problem, orders: Records, vans: Records) -> Records:
    rules = np.zeros(1, RULES)
    if len(vans):
        per_s, per_m = vans["cost_per_s"].mean(), vans["cost_per_m"].mean()
        metre_cost, second_cost = per_m + per_s * NOMINAL_S_PER_M, per_s + per_m / NOMINAL_S_PER_M
        rules["spread_cost_per_m"] = problem.compactness * COMPACTNESS_WEIGHT * metre_cost
        rules["balance_cost_per_s"] = problem.balance * BALANCE_WEIGHT * second_cost
    rules["lateness_cost_per_s"] = problem.lateness_cost_per_s
    rules["has_soft_windows"] = (orders["latest"] > orders["due"]).any()
    rules["has_windows"] = (
        (np.maximum(orders["opens"], orders["inbound"]) > -NEVER)
        | (np.minimum(orders["due"], orders["outbound"]) < NEVER)
    ).any()
    rules["has_places"] = orders["anchor"].any() or orders["rank"].any()
    rules["has_surcharges"] = (
        problem.orders.keeps_route.any()
        or problem.routes.is_closed.any()
        or (problem.routes.zone != NONE).any()
        or not problem.skilled.all()
    )
    rules["has_sides"] = (orders["state_count"] > 1).any()
    rules["has_unlike_vans"] = vans["kind"].any()
    return rules
