"""From a plan's stops, streets and barriers to the time, distance and path of each leg.

`places` puts stops and barriers on the streets, `graph` turns the rules of driving into arcs, and
`matrix` finds the shortest paths over them.
"""

from lmd_pg.travel.steps import Located, connect, locate, warm_up

__all__ = ["Located", "connect", "locate", "warm_up"]
