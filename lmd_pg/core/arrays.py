"""Names for the array types that the packages pass to each other."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indexes = NDArray[np.int32]
Ids = NDArray[np.int64]
Flags = NDArray[np.bool_]
Records = NDArray[np.void]

NONE = -1  # an index that points at nothing
