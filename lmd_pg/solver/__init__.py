"""The route search: arrays in, routes out. It knows nothing of databases."""

from lmd_pg.solver.diagnosis import diagnose
from lmd_pg.solver.late_orders import diagnose_unrouted, insert_orders
from lmd_pg.solver.precompile import warm_up
from lmd_pg.solver.schedules import schedule
from lmd_pg.solver.stages import present_routing, search

__all__ = [
    "diagnose",
    "diagnose_unrouted",
    "insert_orders",
    "present_routing",
    "schedule",
    "search",
    "warm_up",
]
