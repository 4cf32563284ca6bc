"""Longitudes on either side of 180 degrees."""

import numpy as np

from lmd_pg.core.arrays import Floats


def wrapped(degrees: Floats) -> Floats:
    """A longitude from -180 to 180, or a difference of two the short way round the globe."""
    return degrees - 360 * np.round(degrees / 360)
