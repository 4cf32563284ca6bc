"""Taking off the orders that a move has parted from their pair or their group."""

from lmd_pg.core.arrays import NONE
from lmd_pg.core.jit import inline, step
from lmd_pg.solver.kernels.records import FIRST_OF_PAIR
from lmd_pg.solver.kernels.rng import uniform
from lmd_pg.solver.kernels.routes import read_route, remove
from lmd_pg.solver.kernels.state import Search, changed_routes, no_route

# A group changes its route only when all its orders are removed together.
WHOLE_GROUP_RATE = 0.5
REMOVED_BEFORE_GROUPS = 40  # with more, whole groups are removed far less often


@inline
def remove_if_free(s: Search, node: int) -> None:
    if s.current.links[node].route != no_route(s) and not s.data.visits[node].is_fixed:
        remove(s, node)


@step
def remove_with_partner(s: Search, node: int) -> None:
    remove_if_free(s, node)
    if s.data.visits[node].partner != NONE:
        remove_if_free(s, s.data.visits[node].partner)


@step
def remove_tied(s: Search) -> None:
    """Remove the partners of the removed orders, and at times the rest of their groups."""
    control, index = s.control, 0
    takes_groups = s.features.has_groups and uniform(control) < WHOLE_GROUP_RATE
    while index < control.removed_count:
        node = s.scratch.removed[index]
        remove_with_partner(s, node)
        mate = s.data.visits[node].group_mate
        if takes_groups and (
            control.removed_count < REMOVED_BEFORE_GROUPS or control.stamp % 16 == 0
        ):
            while mate != node:
                remove_if_free(s, mate)
                mate = s.data.visits[mate].group_mate
        index += 1


@step
def remove_parted(s: Search) -> None:
    """On the changed routes: a pair that is split or reversed, and part of a split group."""
    links, marks = s.current.links, s.scratch.node_stamps
    for route in changed_routes(s):
        s.control.stamp += 1
        for node in read_route(s, route, s.scratch.sequence):
            visit, marks[node] = s.data.visits[node], s.control.stamp
            is_parted = visit.partner != NONE and (
                links[visit.partner].route != route
                or (visit.pair_role == FIRST_OF_PAIR and marks[visit.partner] == s.control.stamp)
            )
            mate = visit.group_mate
            while mate != node and not is_parted:
                is_parted = (links[mate].route != route) & (links[mate].route != no_route(s))
                mate = s.data.visits[mate].group_mate
            if is_parted:
                remove_with_partner(s, node)
