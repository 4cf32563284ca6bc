"""Random numbers from the search's own state, so that threads and seeds repeat."""

import numpy as np

from lmd_pg.core.jit import inline
from lmd_pg.solver.kernels.records import Record


@inline
def uniform(control: Record) -> float:
    """Strictly between 0 and 1: the top bits of Knuth's MMIX generator."""
    control.rng = control.rng * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (np.int64(control.rng >> np.uint64(24)) + 0.5) / 2.0**40


@inline
def below(control: Record, count: int) -> int:
    return int(uniform(control) * count)
