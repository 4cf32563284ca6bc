"""The array types that the packages pass to each other, and their missing values."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indexes = NDArray[np.int32]
Ids = NDArray[np.int64]
Flags = NDArray[np.bool_]
Records = NDArray[np.void]

NONE = -1  # an index that points at nothing


def look_up(values: Indexes, rows: Indexes) -> Indexes:
    """`values[rows]`, with NONE where a row is NONE."""
    return np.append(values, NONE).astype(np.int32)[rows]


def filled(values: Floats, null: float | Floats) -> Floats:
    """The values, with `null` in place of NaN."""
    return np.where(np.isnan(values), null, values)
