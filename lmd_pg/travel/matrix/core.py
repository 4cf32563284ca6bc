"""All pairs of the core, by pgRouting's pgr_johnson."""

from typing import NamedTuple

import numpy as np

from lmd_pg.arrays import NONE, Floats, Indexes
from lmd_pg.database import Database
from lmd_pg.jit import kernel
from lmd_pg.travel.matrix.hierarchy import OUT, Hierarchy, slots
from lmd_pg.travel.ragged import spread


class Core(NamedTuple):
    """The matrices have a row and a column for each of `nodes`."""

    nodes: Indexes
    place: Indexes  # by node: its row, or NONE
    key: Floats
    amounts: Floats  # (rows, columns, 2): seconds and metres
    last_arc: Indexes


def solve_core(db: Database, hierarchy: Hierarchy, nodes: Indexes) -> Core:
    size = len(nodes)
    place = np.full(len(hierarchy.lists), NONE, np.int32)
    place[nodes] = np.arange(size)
    lists = hierarchy.lists[nodes, OUT]
    tail, slot = spread(lists["start"], lists["end"] - lists["start"])
    links = hierarchy.links[slot]

    key = np.full((size, size), np.inf)
    if len(links):
        [packed] = db.query(
            "SELECT * FROM lmd_internal.all_pairs("
            "$1::integer, $2::bigint[], $3::bigint[], $4::bigint[])",
            size,
            tail,
            place[links["node"]],
            links["key"].astype(np.int64),
        )
        key.ravel()[np.frombuffer(packed["cell"], ">i4")] = np.frombuffer(packed["cost"], ">f8")
    np.fill_diagonal(key, 0)
    core = Core(
        nodes, place, key, np.full((size, size, 2), np.inf), np.full((size, size), NONE, np.int32)
    )
    _follow_paths(hierarchy, core, np.empty(size, np.int32))
    return core


@kernel
def _follow_paths(hierarchy: Hierarchy, core: Core, stack: Indexes) -> None:
    """pgr_johnson gives costs alone. The arcs that account for them exactly form the paths."""
    for row in range(len(core.nodes)):
        key, amounts = core.key[row], core.amounts[row]
        amounts[row, 0] = amounts[row, 1] = 0.0
        stack[0] = row
        size = 1
        while size:
            size -= 1
            tail = stack[size]
            for slot in slots(hierarchy, core.nodes[tail], OUT):
                link = hierarchy.links[slot]
                head = core.place[link["node"]]
                if key[tail] + link["key"] == key[head] and amounts[head, 0] == np.inf:
                    arc = hierarchy.arcs[link["arc"]]
                    amounts[head, 0] = amounts[tail, 0] + arc["seconds"]
                    amounts[head, 1] = amounts[tail, 1] + arc["metres"]
                    core.last_arc[row, head] = link["arc"]
                    stack[size] = head
                    size += 1
