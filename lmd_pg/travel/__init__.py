"""From a plan's stops, streets and barriers to the time, distance and path of each leg.

`locating` finds the network location of each stop and barrier, `graph` builds a directed graph that
obeys the turn restrictions, and `matrix` computes shortest paths on it.
"""

from lmd_pg.travel.fleet.plans import on_own_network
from lmd_pg.travel.steps import Located, connect, locate, warm_up

__all__ = ["Located", "connect", "locate", "on_own_network", "warm_up"]
