"""The seconds that a turn takes, on networks that have turn costs.

Waits that do not depend on the turn, at signals and give-way lines, are in the edges' own costs.
"""

import numpy as np

from lmd_pg.core.arrays import Flags, Floats, Indexes

NEAR_SIDE_TURN_S = 3.0  # a right angle that crosses no oncoming traffic
FAR_SIDE_TURN_S = 6.0
UTURN_S = 20.0
STRAIGHT_DEGREES = 25.0  # a smaller change of heading needs no braking


def turn_seconds(
    arrive_bearing: Floats,
    depart_bearing: Floats,
    degree: Indexes,
    is_uturn: Flags,
    driving_side: str,
) -> Floats:
    """Seconds for each turn, from the vehicle's headings in degrees clockwise from north.

    Along an edge's drawn direction a vehicle departs at its `start_bearing` and arrives at its
    `end_bearing`; against it, they swap and 180 is added. `degree` is the number of edge ends
    at the junction. A U-turn goes back along the edge it came by.
    """
    rightward = (depart_bearing - arrive_bearing + 180.0) % 360.0 - 180.0
    is_near_side = (rightward > 0) == (driving_side == "right")
    right_angles = np.maximum(np.abs(rightward) - STRAIGHT_DEGREES, 0) / (90.0 - STRAIGHT_DEGREES)
    seconds = right_angles * np.where(is_near_side, NEAR_SIDE_TURN_S, FAR_SIDE_TURN_S)
    return np.where(is_uturn, UTURN_S, np.where(degree > 2, seconds, 0.0))
