"""The rows of `lmd.travel_matrix`: the legs between stops, by name and in the plan's units."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import Floats
from lmd_pg.core.database import Database
from lmd_pg.model.plan import Plan
from lmd_pg.model.travel import Travel

STOPS_A_BLOCK = 100


class Departures(NamedTuple):
    """The legs that can be driven from one stop to the others."""

    origin: str
    destinations: list[str]
    travel_times: list[float]
    distances: list[float]


def departures(db: Database, plan: Plan, travel: Travel) -> Iterator[Departures]:
    """Yield the legs from each usable stop. Of a stop's states, each leg uses the best."""
    settings = plan.settings
    stops = np.flatnonzero(np.diff(travel.first_state)[: plan.named_stop_count])
    names = np.array(plan.stops.name, object)[stops]
    first, count = travel.first_state[stops], np.diff(travel.first_state)[stops]
    states = [first + np.minimum(nth, count - 1) for nth in range(count.max(initial=0))]
    for start in range(0, len(stops), STOPS_A_BLOCK):
        db.check_cancelled()
        rows = slice(start, start + STOPS_A_BLOCK)
        blocks = (travel.legs.block(out[rows], into) for out in states for into in states)
        seconds, metres = _least(blocks, by_distance=settings.impedance == "distance")
        for row in range(len(seconds)):
            is_listed = np.isfinite(seconds[row])
            is_listed[start + row] = False
            yield Departures(
                names[start + row],
                names[is_listed].tolist(),
                np.round(seconds[row, is_listed] / settings.seconds_per_unit, 10).tolist(),
                np.round(metres[row, is_listed] / settings.metres_per_unit, 10).tolist(),
            )


def _least(blocks: Iterator[tuple[Floats, Floats]], by_distance: bool) -> tuple[Floats, Floats]:
    """The cell-wise minimum of (seconds, metres) blocks, by impedance and then by the other."""
    best = np.array(next(blocks))
    primary, secondary = (1, 0) if by_distance else (0, 1)
    for block in blocks:
        is_tie = block[primary] == best[primary]
        is_better = np.where(
            is_tie, block[secondary] < best[secondary], block[primary] < best[primary]
        )
        best = np.where(is_better, block, best)
    return best[0], best[1]
