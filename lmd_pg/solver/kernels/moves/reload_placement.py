"""The cheapest reloads for a route's sequence: the best of its trip labels, by simulation."""

import math

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.evaluation.costs import sequence_cost
from lmd_pg.solver.kernels.evaluation.trip_labels import (
    LABELS_A_LEG,
    START_ROW,
    label_trips,
    with_trips,
)
from lmd_pg.solver.kernels.routes import read_route, write_route
from lmd_pg.solver.kernels.state import Search, start_of


@step
def place_reloads(s: Search, route: int, attempts: int) -> None:
    """Each attempt tries the next dearer labels. If all fail, it gets one with few violations."""
    sequence, totals = read_route(s, route, s.scratch.sequence), s.current.routes[route]
    if len(sequence) == 0 or s.data.vehicles[route].renewal_count == 0:
        return
    row, tried_cost = len(sequence) + 2, -math.inf
    best, best_cost, written = NONE, math.inf, NONE
    for _ in range(attempts):
        label_trips(s, route, sequence, False, tried_cost)
        for _ in range(s.scratch.trip_label_counts[row]):
            index = _cheapest(s, row)
            label = s.scratch.trip_labels[row, index]
            if label.cost >= best_cost * (1 - 1e-13):
                break
            _write_reloads(s, route, sequence, index)
            cost = with_trips(sequence_cost(totals), label.trips)
            if totals.is_feasible and cost < best_cost:
                best, best_cost = index, cost
            tried_cost, label.cost, written = label.cost, math.inf, index
        if best != NONE or s.scratch.trip_label_counts[row] < LABELS_A_LEG:
            break
    if best == NONE:
        label_trips(s, route, sequence, True, -math.inf)
        best, written = _cheapest(s, row), NONE
    if best != written:
        _write_reloads(s, route, sequence, best)


@inline
def _cheapest(s: Search, row: int) -> int:
    labels, best = s.scratch.trip_labels[row], 0
    for index in range(s.scratch.trip_label_counts[row]):
        if labels[index].cost < labels[best].cost:
            best = index
    return best


@step
def _write_reloads(s: Search, route: int, sequence: Indexes, index: int) -> None:
    links, labels, start = s.current.links, s.scratch.trip_labels, start_of(s, route)
    links[start].reload = NONE
    for node in sequence:
        links[node].reload = NONE
    label = labels[len(sequence) + 2, index]
    while label.parent_row != START_ROW:
        row, label = label.parent_row, labels[label.parent_row, label.parent]
        links[start if row == 1 else sequence[row - 2]].reload = label.renewal
    write_route(s, route, sequence)
