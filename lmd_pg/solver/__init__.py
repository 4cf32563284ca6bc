"""The route search: arrays in, routes out. It knows nothing of databases."""

from lmd_pg.solver.explaining import explain
from lmd_pg.solver.scheduling import schedule
from lmd_pg.solver.searching import present_routing, search
from lmd_pg.solver.warming import warm_up

__all__ = ["explain", "present_routing", "schedule", "search", "warm_up"]
