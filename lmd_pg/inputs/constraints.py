"""Violations of the constraints that PostgreSQL checks only at commit.

The transaction that solves may have broken them, and would otherwise learn of it after the solve.
"""

from collections.abc import Iterator

import numpy as np

from lmd_pg.inputs.findings import ERROR, Finding
from lmd_pg.model.plan import Plan
from lmd_pg.model.windows import all_windows


def broken_constraints(plan: Plan) -> Iterator[Finding]:
    yield from _repeated_sequences(plan)
    yield from _overlapping_windows(plan)
    yield from _unsound_pairs(plan)
    yield from _repeated_precedences(plan)


def _repeated_sequences(plan: Plan) -> Iterator[Finding]:
    holders: dict[tuple[int, int], str] = {}
    assignments = zip(plan.orders.route.tolist(), plan.orders.sequence.tolist(), strict=True)
    for name, (route, sequence) in zip(plan.stops.name, assignments, strict=False):
        if sequence and (holder := holders.setdefault((route, sequence), name)) != name:
            message = (
                f'orders "{holder}" and "{name}" both have sequence {sequence}'
                f' on route "{plan.routes.name[route]}"'
            )
            yield Finding(ERROR, "orders", name, message, "Give each order its own number.")


def _overlapping_windows(plan: Plan) -> Iterator[Finding]:
    windows = all_windows(plan)
    overlaps = (windows.order[:-1] == windows.order[1:]) & (windows.end[:-1] > windows.start[1:])
    for order in np.unique(windows.order[1:][overlaps]).tolist():
        name = plan.stops.name[order]
        message = f'order "{name}" has time windows that overlap'
        yield Finding(ERROR, "order_windows", name, message, "Merge them into one.")


def _unsound_pairs(plan: Plan) -> Iterator[Finding]:
    orders, first, second, names = plan.orders, plan.pairs.first, plan.pairs.second, plan.stops.name
    for order in np.flatnonzero(np.bincount(np.append(first, second)) > 1).tolist():
        message = f'order "{names[order]}" is in more than one pair'
        yield Finding(ERROR, "order_pairs", names[order], message, "Split it into two orders.")
    differs = orders.pickup[first] != orders.delivery[second]
    has_others = (orders.delivery[first] > 0) | (orders.pickup[second] > 0)
    hint = "Let the first pick up just what the second delivers, and give them no other quantity."
    for pair in np.flatnonzero((differs | has_others).any(axis=1)).tolist():
        one, other = names[first[pair]], names[second[pair]]
        message = f'orders "{one}" and "{other}" are a pair, but their quantities do not match'
        yield Finding(ERROR, "order_pairs", one, message, hint)


def _repeated_precedences(plan: Plan) -> Iterator[Finding]:
    breaks = plan.breaks
    repeats = np.flatnonzero((np.diff(breaks.route) == 0) & (np.diff(breaks.precedence) == 0))
    for row in repeats[np.unique(breaks.id[repeats], return_index=True)[1]].tolist():
        one, other = breaks.name[row : row + 2]
        message = (
            f'breaks "{one}" and "{other}" both have precedence {breaks.precedence[row]}'
            f' on route "{plan.routes.name[breaks.route[row]]}"'
        )
        yield Finding(ERROR, "breaks", other, message, "Number them in the order of taking.")
