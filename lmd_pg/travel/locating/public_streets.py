"""Preferring a public street to a private lane that is hardly nearer."""

import numpy as np

from lmd_pg.travel.locating.context import LocatingContext
from lmd_pg.travel.locating.network_locations import NetworkLocation, named_edges
from lmd_pg.travel.locating.relocation import alternatives
from lmd_pg.travel.network import PRIVATE

_MOST_FURTHER_M = 25.0
_TIE_M = 0.01


def prefer_public(
    context: LocatingContext, nearest: dict[int, NetworkLocation]
) -> dict[int, NetworkLocation]:
    """Other locations for the stops between a private lane and a street under twice as far.

    Such a lane is more often a neighbour's drive or a back yard than the way to the door.
    A drive that ends in front of a stop is taken to be its own.
    """
    streets, points = context.streets, context.plan.stops
    is_private = ((streets.access == PRIVATE) | (streets.seconds < 0)).all(axis=1)
    named = named_edges(streets.network, points)
    degree = np.bincount(streets.ends.ravel())

    def is_at_dead_end(at: NetworkLocation) -> bool:
        return at.fraction in (0, 1) and degree[streets.ends[at.edge, int(at.fraction)]] == 1

    doubtful = {
        stop: location
        for stop, location in nearest.items()
        if is_private[location.edge]
        and named[stop] is None
        and np.isnan(points.bearing[stop])
        and not is_at_dead_end(location)
    }
    if not doubtful:
        return {}
    slack_m = np.minimum([at.distance_m for at in doubtful.values()], _MOST_FURTHER_M) + _TIE_M
    return dict(reversed(alternatives(context, doubtful, slack_m, ~is_private)))
