"""One-to-one queries: single legs, from labels and the core."""

from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes
from lmd_pg.core.jit import kernel, step
from lmd_pg.travel.matrix.core import KEY, METRES, SECONDS, Core
from lmd_pg.travel.matrix.labels import Labels, access_nodes, below_core


class DistanceOracle(NamedTuple):
    """All that a query reads: the core's matrix, and the labels of the sources and sinks."""

    core: Core
    sources: Labels
    sinks: Labels


@step
def meet(oracle: DistanceOracle, source: int, sink: int, marks: Indexes) -> tuple[int, int, bool]:
    """Find where the shortest path's upward and downward halves end.

    Returns an entry of each label (NONE without a path), and whether they are access nodes. `marks`
    is scratch space with a zero for each node, before and after.
    """
    ups, downs = oracle.sources.entries, oracle.sinks.entries
    best, best_up, best_down, in_core = np.inf, NONE, NONE, True
    for down in access_nodes(oracle.sinks, sink):
        for up in access_nodes(oracle.sources, source):
            between = oracle.core.costs[ups[up]["node"], KEY, downs[down]["node"]]
            key = ups[up]["key"] + between + downs[down]["key"]
            if key < best:
                best, best_up, best_down = key, up, down

    for down in below_core(oracle.sinks, sink):
        marks[downs[down]["node"]] = down + 1
    for up in below_core(oracle.sources, source):
        down = marks[ups[up]["node"]] - 1
        if down != NONE and ups[up]["key"] + downs[down]["key"] < best:
            best, best_up, best_down, in_core = ups[up]["key"] + downs[down]["key"], up, down, False
    for down in below_core(oracle.sinks, sink):
        marks[downs[down]["node"]] = 0
    return best_up, best_down, in_core


@kernel
def fill_pairs(
    oracle: DistanceOracle,
    sources: Indexes,
    sinks: Indexes,
    marks: Indexes,
    seconds: Floats,
    metres: Floats,
) -> None:
    for leg in range(len(sources)):
        up_slot, down_slot, in_core = meet(oracle, sources[leg], sinks[leg], marks)
        if up_slot == NONE:
            seconds[leg] = metres[leg] = np.inf
            continue
        up, down = oracle.sources.entries[up_slot], oracle.sinks.entries[down_slot]
        core_s = oracle.core.costs[up["node"], SECONDS, down["node"]] if in_core else 0.0
        core_m = oracle.core.costs[up["node"], METRES, down["node"]] if in_core else 0.0
        seconds[leg] = up["seconds"] + core_s + down["seconds"]
        metres[leg] = up["metres"] + core_m + down["metres"]
