"""Chained Lin-Kernighan (Martin, Otto and Felten, 1991), with 3-opt steps (Helsgaun, 2000).

As in those papers, a step cuts the edges t1-t2, t3-t4 and t5-t6, and joins t2-t3, t4-t5 and t6-t1.
"""

import math

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import by_reference, inline, kernel, step
from lmd_pg.solver.kernels.rng import below, uniform
from lmd_pg.solver.kernels.state import unsigned
from lmd_pg.solver.kernels.tours.tour import (
    Tour,
    beside,
    cost_of,
    exchange,
    may_cut,
    steps_from,
    undo_to,
)

MOST_STEPS = 6  # of one chain
REVERSALS_A_CHAIN = 3 * MOST_STEPS
WALK_STEPS = 8  # from candidate to candidate, between the edges that a kick cuts


@kernel
def improve_tour(tour: Tour, kicks: int, temperature: float) -> None:
    """Shorten the tour from its waiting nodes, and then kick and shorten it so many times."""
    t = by_reference(tour)
    control = t.control
    for number in range(-1, kicks):
        control.reversal_count = 0
        added = 0.0 if number < 0 else _kick(t)
        while control.waiting_count and control.reversal_count + REVERSALS_A_CHAIN < len(
            t.reversals
        ):
            control.waiting_count -= 1
            node = t.waiting[control.waiting_count]
            t.is_waiting[node] = False
            for direction in (1, -1):
                added -= _chain(t, node, beside(t, node, direction))
                control.reversal_count *= number >= 0
        if added > -temperature * math.log(uniform(control)):
            undo_to(t, 0)
            continue
        control.excess += added
        if control.excess < 0:
            control.excess = 0.0
            for position in range(len(t.nodes)):
                t.best_nodes[position] = t.nodes[position]


@step
def _wake(t: Tour, node: int) -> None:
    if not t.is_waiting[node]:
        t.is_waiting[node], t.waiting[t.control.waiting_count] = True, node
        t.control.waiting_count += 1


@inline
def _kick(t: Tour) -> float:
    """A double bridge, which no chain undoes, between four edges that lie near each other."""
    a = b = c = d = below(t.control, len(t.nodes))
    for _ in range(3):
        b, c = c, d
        for _ in range(WALK_STEPS):
            d = t.candidates[d, below(t.control, t.candidates.shape[1])] + 0
    for _ in range(2):
        b, c = (b, c) if steps_from(t, a, b, 1) < steps_from(t, a, c, 1) else (c, b)
        c, d = (c, d) if steps_from(t, a, c, 1) < steps_from(t, a, d, 1) else (d, c)
    after_a, after_b, after_c, after_d = (
        beside(t, a, 1),
        beside(t, b, 1),
        beside(t, c, 1),
        beside(t, d, 1),
    )
    if not 0 < steps_from(t, a, b, 1) < steps_from(t, a, c, 1) < steps_from(t, a, d, 1):
        return 0.0
    added = 0.0
    for node, old, new in (
        (a, after_a, after_c),
        (b, after_b, after_d),
        (c, after_c, after_a),
        (d, after_d, after_b),
    ):
        if not may_cut(node, old):
            return 0.0
        added += cost_of(t, node, new) - cost_of(t, node, old)
        _wake(t, node)
        _wake(t, old)
    exchange(t, a, after_a, d, after_d)
    exchange(t, a, d, after_c, c)
    exchange(t, d, c, after_b, b)
    exchange(t, c, b, after_a, after_d)
    return added


@step
def _chain(t: Tour, t1: int, t2: int) -> float:
    """Take the best step until closing the tour gains something, which is returned; or undo all."""
    if not may_cut(t1, t2):
        return 0.0
    control, gain = t.control, cost_of(t, t1, t2)
    first_reversal, waiting_count = control.reversal_count, control.waiting_count
    control.stamp += 1
    for _ in range(MOST_STEPS):
        gain, t3, t4, t5, t6 = _best_step(t, t1, t2, gain)
        if t3 == NONE:
            break
        _take_step(t, t1, t2, t3, t4, t5, t6)
        last = t4 if t5 == NONE else t6
        for node in (t1, t2, t3, t4, t4 if t5 == NONE else t5, last):
            _wake(t, node)
        if gain - cost_of(t, last, t1) > control.least_gain:
            return gain - cost_of(t, last, t1)
        for node, other in ((t2, t3), (t4, t5)):
            t.joined_to[node], t.stamps[node] = other, control.stamp
        t2 = last
    undo_to(t, first_reversal)
    while control.waiting_count > waiting_count:
        control.waiting_count -= 1
        t.is_waiting[t.waiting[control.waiting_count]] = False
    return 0.0


@inline
def _is_joined(t: Tour, node: int, other: int) -> bool:
    return t.stamps[node] == t.control.stamp and t.joined_to[node] == other


@inline
def _best_step(t: Tour, t1: int, t2: int, gain: float) -> tuple[float, int, int, int, int]:
    """The first step that closes with a gain, or else the one that gains most before closing.

    Returns that gain and t3 to t6, of which a 2-opt step has only the first two.
    """
    onward = 1 if beside(t, t1, 1) == t2 else -1
    best, least_gain = (0.0, NONE + 0, NONE + 0, NONE + 0, NONE + 0), t.control.least_gain
    after_t2 = beside(t, t2, onward)
    for first in range(t.candidates.shape[1]):
        t3 = t.candidates[unsigned(t2), unsigned(first)] + 0
        gain_1 = gain - t.candidate_costs[unsigned(t2), unsigned(first)]
        if gain_1 <= least_gain:
            break
        for way in (-onward, onward):
            t4 = beside(t, t3, way)
            if t3 in (t1, after_t2) or not may_cut(t3, t4):
                continue
            gain_2, is_closed = gain_1 + cost_of(t, t3, t4), way != onward
            if is_closed and gain_2 - cost_of(t, t1, t4) > least_gain:
                return gain_2, t3, t4, NONE + 0, NONE + 0
            reach = steps_from(t, t2, t4 if is_closed else t3, onward)
            beyond_t4 = beside(t, t4, way)
            for second in range(t.candidates.shape[1]):
                t5 = t.candidates[unsigned(t4), unsigned(second)] + 0
                gain_3 = gain_2 - t.candidate_costs[unsigned(t4), unsigned(second)]
                if gain_3 <= least_gain:
                    break
                is_within = steps_from(t, t2, t5, onward) <= reach
                if t5 in (t3, beyond_t4) or not (is_within or is_closed) or t5 == t1:
                    continue
                for turn in range(1 if is_closed else 2):
                    t6 = beside(t, t5, onward if is_within and turn == 0 else -onward)
                    if t6 == t1 or not may_cut(t5, t6):
                        continue
                    gain_4 = gain_3 + cost_of(t, t5, t6)
                    if gain_4 - cost_of(t, t1, t6) > least_gain:
                        return gain_4, t3, t4, t5, t6
                    if gain_4 > best[0] and not (_is_joined(t, t5, t6) or _is_joined(t, t6, t5)):
                        best = gain_4, t3, t4, t5, t6
    return best


@inline
def _take_step(t: Tour, t1: int, t2: int, t3: int, t4: int, t5: int, t6: int) -> None:
    onward = 1 if beside(t, t1, 1) == t2 else -1
    if beside(t, t3, -onward) == t4:
        exchange(t, t1, t2, t4, t3)
        if t5 != NONE:
            exchange(t, t1, t4, t6, t5)
    elif beside(t, t5, onward) == t6:  # or-opt: two stretches trade places
        exchange(t, t1, t2, t3, t4)
        exchange(t, t1, t3, t6, t5)
        exchange(t, t3, t5, t2, t4)
    else:
        exchange(t, t1, t2, t6, t5)
        exchange(t, t2, t5, t3, t4)
