"""The sequence numbers of one route."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import pairwise

LARGEST_NUMBER = 2**31 - 1


def number_route(present: Sequence[int], gap: int) -> list[int]:
    """Increasing sequence numbers for a route's orders, given in driving order.

    `present` has the numbers to keep, and 0 for the other orders. As many are kept as leave room
    for the orders between them, which are spread evenly.
    """
    kept = [(0, 0), *_keepable(present, gap)]
    numbers: list[int] = []
    for (position, number), (next_position, next_number) in pairwise(kept):
        steps, span = next_position - position, next_number - number
        numbers += [number + span * step // steps for step in range(1, steps + 1)]
    position, number = kept[-1]
    return numbers + [number + gap * step for step in range(1, len(present) - position + 1)]


def step_around(
    orders: Sequence[int], numbers: Sequence[int], holders: Mapping[int, int]
) -> list[int]:
    """Raise the numbers, keeping their order, past those that `holders` gives to other orders."""
    raised, last = [], 0
    for order, number in zip(orders, numbers, strict=True):
        last = max(number, last + 1)
        while holders.get(last, order) != order:
            last += 1
        raised.append(last)
    return raised


def number_after(last: int, gap: int) -> int:
    return min(last + gap, LARGEST_NUMBER)


def _keepable(present: Sequence[int], gap: int) -> list[tuple[int, int]]:
    """The most (position, number) pairs that can be kept. Positions count from 1.

    They are a longest subsequence in which number minus position never falls.
    """
    slacks: list[int] = []  # by length: the least number minus position that ends a subsequence
    ends = [0]
    before = {}
    for position, number in enumerate(present, start=1):
        if position <= number <= LARGEST_NUMBER - gap * (len(present) - position):
            length = bisect_right(slacks, number - position)
            slacks[length : length + 1] = [number - position]
            ends[length + 1 : length + 2] = [position]
            before[position] = ends[length]
    run, position = [], ends[-1]
    while position:
        run.append((position, present[position - 1]))
        position = before[position]
    return run[::-1]
