"""All-pairs shortest paths on the core (the uncontracted nodes), by pgRouting's pgr_johnson."""

from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes
from lmd_pg.core.database import Database
from lmd_pg.core.jit import kernel
from lmd_pg.travel.matrix.hierarchy import OUT, Hierarchy, slots
from lmd_pg.travel.ragged import expand_ranges

KEY = 0
SECONDS = 1
METRES = 2


class Core(NamedTuple):
    """The matrices have a row and a column for each of `nodes`."""

    nodes: Indexes
    row_of: Indexes  # by node: its row, or NONE
    costs: Floats  # (rows, 3, columns): KEY, SECONDS and METRES
    last_arc: Indexes


def solve_core(db: Database, hierarchy: Hierarchy, nodes: Indexes) -> Core:
    size = len(nodes)
    row_of = np.full(len(hierarchy.lists), NONE, np.int32)
    row_of[nodes] = np.arange(size)
    lists = hierarchy.lists[nodes, OUT]
    tail, slot = expand_ranges(lists["start"], (lists["end"] - lists["start"]).astype(np.int64))
    links = hierarchy.links[slot]

    costs = np.full((size, 3, size), np.inf)
    if len(links):
        [packed] = db.query(
            "SELECT * FROM lmd_internal.all_pairs("
            "$1::integer, $2::bigint[], $3::bigint[], $4::bigint[])",
            size,
            tail,
            row_of[links["node"]],
            links["key"].astype(np.int64),
        )
        row, column = np.divmod(np.frombuffer(packed["cell"], ">i4"), size)
        costs[row, KEY, column] = np.frombuffer(packed["cost"], ">f8")
    costs[np.arange(size), :, np.arange(size)] = 0
    core = Core(nodes, row_of, costs, np.full((size, size), NONE, np.int32))
    _follow_paths(hierarchy, core, np.empty(size, np.int32))
    return core


@kernel
def _follow_paths(hierarchy: Hierarchy, core: Core, stack: Indexes) -> None:
    """Fill in the seconds, metres and last arc of each path in the core.

    pgr_johnson gives only keys, so paths are rebuilt from the arcs whose key equals the difference
    of the keys at their ends.
    """
    for row in range(len(core.nodes)):
        key, seconds, metres = (
            core.costs[row, KEY],
            core.costs[row, SECONDS],
            core.costs[row, METRES],
        )
        stack[0] = row
        size = 1
        while size:
            size -= 1
            tail = stack[size]
            for slot in slots(hierarchy, core.nodes[tail], OUT):
                link = hierarchy.links[slot]
                head = core.row_of[link["node"]]
                if key[tail] + link["key"] == key[head] and seconds[head] == np.inf:
                    arc = hierarchy.arcs[link["arc"]]
                    seconds[head] = seconds[tail] + arc["seconds"]
                    metres[head] = metres[tail] + arc["metres"]
                    core.last_arc[row, head] = link["arc"]
                    stack[size] = head
                    size += 1
