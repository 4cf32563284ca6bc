"""A closed tour in an array, changed by reversals that can be undone."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lmd_pg.core.arrays import Flags, Ids, Indexes
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.records import Record, record_type
from lmd_pg.solver.kernels.state import unsigned

TOUR_CONTROL = record_type(
    rng="u8",
    least_gain="f8",  # below which a gain is a rounding error
    excess="f8",  # of the tour's cost over the best one's
    reversal_count="i8",
    waiting_count="i8",
    stamp="i8",
)


class Tour(NamedTuple):
    """Nodes 0 and 1 are the route's start and end, whose edge closes the tour and always stays."""

    costs: NDArray[np.float32]  # (nodes, nodes)
    candidates: Indexes  # (nodes, few): to which a new edge may lead, cheapest first
    candidate_costs: NDArray[np.float32]
    nodes: Indexes  # by position
    positions: Indexes
    best_nodes: Indexes
    reversals: Indexes  # (many, 2): the first position and the length of each that may be undone
    waiting: Indexes  # the nodes from which a chain is still to be tried
    is_waiting: Flags
    joined_to: Indexes  # by the present chain, where `stamps` has its stamp
    stamps: Ids
    control: Record


@inline
def beside(t: Tour, node: int, direction: int) -> int:
    """The next node with a direction of 1, the previous one with -1."""
    position = t.positions[unsigned(node)] + direction
    position = 0 if position == len(t.nodes) else len(t.nodes) - 1 if position < 0 else position
    return t.nodes[unsigned(position)] + 0


@inline
def steps_from(t: Tour, origin: int, node: int, direction: int) -> int:
    steps = (t.positions[unsigned(node)] - t.positions[unsigned(origin)]) * direction
    return steps + len(t.nodes) * (steps < 0)


@inline
def cost_of(t: Tour, one: int, other: int) -> float:
    return float(np.float64(t.costs[unsigned(one), unsigned(other)]))


@inline
def may_cut(one: int, other: int) -> bool:
    return one + other != 1


@step
def _reverse(t: Tour, first: int, length: int) -> None:
    nodes, positions, count = t.nodes, t.positions, len(t.nodes)
    last = (first + length - 1) % count
    for _ in range(length // 2):
        one, other = nodes[unsigned(first)], nodes[unsigned(last)]
        nodes[unsigned(first)], nodes[unsigned(last)] = other, one
        positions[unsigned(other)], positions[unsigned(one)] = first, last
        first, last = 0 if first + 1 == count else first + 1, count - 1 if last == 0 else last - 1


@step
def exchange(t: Tour, a: int, b: int, c: int, d: int) -> None:
    """2-opt: the edges a-b and c-d, which run the same way, become a-c and b-d."""
    if beside(t, a, 1) != b:
        a, b, c, d = d, c, b, a
    first, length = t.positions[b] + 0, steps_from(t, b, c, 1) + 1
    if 2 * length > len(t.nodes):
        first, length = t.positions[d] + 0, len(t.nodes) - length
    t.reversals[t.control.reversal_count, 0] = first
    t.reversals[t.control.reversal_count, 1] = length
    t.control.reversal_count += 1
    _reverse(t, first, length)


@step
def undo_to(t: Tour, reversal_count: int) -> None:
    while t.control.reversal_count > reversal_count:
        t.control.reversal_count -= 1
        row = t.control.reversal_count
        _reverse(t, t.reversals[row, 0], t.reversals[row, 1])
