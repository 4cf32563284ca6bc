"""How traffic stretches a route's driving time.

A line is first timed as if there were no traffic, and then each vertex is moved to its real time.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import Floats
from lmd_pg.model.pace import Pace
from lmd_pg.model.shapes import Itinerary


class Timescale(NamedTuple):
    """The seconds of travel so far, without traffic and in it. Between entries both are linear."""

    calm: Floats
    real: Floats
    changes: list[tuple[int, float]]  # of speed in mid-leg: the leg, and its calm seconds so far


def without_traffic(
    itinerary: Itinerary, pace: Pace, present: float
) -> tuple[Itinerary, Timescale]:
    """The itinerary with the legs' times that it would have, and the way back to the real ones.

    What was driven before the present keeps the even pace that its events show.
    """
    calm, real, changes, leg_s = [0.0], [0.0], [], []
    for leg in range(len(itinerary.leg_s)):
        so_far, before = 0.0, None
        for seconds, factor in _spells(itinerary, leg, pace, present):
            if before not in (None, factor):
                changes.append((leg, so_far))
            so_far, before = so_far + seconds / factor, factor
            calm.append(seconds / factor)
            real.append(seconds)
        leg_s.append(so_far)
    scale = Timescale(np.cumsum(calm), np.cumsum(real), changes)
    return replace(itinerary, leg_s=np.array(leg_s)), scale


def _spells(
    itinerary: Itinerary, leg: int, pace: Pace, present: float
) -> list[tuple[float, float]]:
    """The seconds and the factor of each part of a leg that is driven at one speed."""
    leg_s, arrive = float(itinerary.leg_s[leg]), float(itinerary.arrive[leg + 1])
    driving_s = max(leg_s - pace.delay_s, 0.0)
    halts = [(taken.driven_s, taken.arrive) for taken in itinerary.breaks if taken.after == leg]
    spells, behind_s = [], 0.0
    for driven_s, moment in [*halts, (leg_s, arrive)]:
        seconds, start = min(driven_s, driving_s) - behind_s, moment - (driven_s - behind_s)
        if seconds > 0:
            over_s = min(max(present - start, 0.0), seconds)
            spells += [(over_s, 1.0), *pace.spells(start + over_s, seconds - over_s)]
            behind_s += seconds
    spells.append((leg_s - driving_s, 1.0))
    return [(seconds, factor) for seconds, factor in spells if seconds > 0]
