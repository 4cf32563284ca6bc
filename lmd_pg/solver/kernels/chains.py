"""Joining orders end to end into chains, for the savings method."""

from typing import NamedTuple

from lmd_pg.core.arrays import NONE, Floats, Indexes
from lmd_pg.core.jit import kernel


class Chains(NamedTuple):
    """Only the rows of a chain's two ends are up to date."""

    beside: Indexes  # (orders, 2): an order's neighbours in its chain, NONE in the last free slot
    far_end: Indexes
    use: Floats  # (orders, resources) of the chain as a route, from and to the depot
    limit: Floats  # (resources)


@kernel
def join_chains(chains: Chains, ones: Indexes, others: Indexes, saved: Floats) -> int:
    """Join each pair that are ends of two chains which fit one vehicle; return how many."""
    beside, far_end, use, limit = chains
    joined = 0
    for pair in range(len(ones)):
        one, other = ones[pair], others[pair]
        fits = beside[one, 1] == NONE and beside[other, 1] == NONE and far_end[one] != other
        for resource in range(len(limit) if fits else 0):
            total = use[one, resource] + use[other, resource] - saved[pair, resource]
            fits &= total <= limit[resource]
        if not fits:
            continue
        head, tail = far_end[one], far_end[other]
        for resource in range(len(limit)):
            total = use[one, resource] + use[other, resource] - saved[pair, resource]
            use[head, resource] = use[tail, resource] = total
        far_end[head], far_end[tail] = tail, head
        beside[one, int(beside[one, 0] != NONE)] = other
        beside[other, int(beside[other, 0] != NONE)] = one
        joined += 1
    return joined


@kernel
def read_chain(beside: Indexes, end: int, into: Indexes) -> int:
    """List a chain's orders from one of its ends, and return their number."""
    count, behind, node = 0, NONE, end
    while node != NONE:
        into[count] = node
        count += 1
        behind, node = node, beside[node, int(beside[node, 0] == behind and behind != NONE)]
    return count
