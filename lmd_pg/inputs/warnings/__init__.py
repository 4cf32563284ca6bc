"""Warnings about inputs that can be solved, but are probably not what was meant."""

from collections.abc import Iterator

import numpy as np

from lmd_pg.inputs.findings import Finding
from lmd_pg.inputs.warnings.breaks import break_warnings
from lmd_pg.inputs.warnings.depots import depot_warnings
from lmd_pg.inputs.warnings.events import event_warnings
from lmd_pg.inputs.warnings.orders import order_warnings
from lmd_pg.inputs.warnings.pairs import group_warnings, pair_warnings
from lmd_pg.inputs.warnings.settings import setting_warnings
from lmd_pg.model import assignment_rules
from lmd_pg.model.clock import Clock
from lmd_pg.model.plan import Plan
from lmd_pg.model.travel import Locations

__all__ = ["input_warnings"]


def input_warnings(plan: Plan, locations: Locations | None) -> Iterator[Finding]:
    """Every warning about a plan. `locations` is None if locating failed: times are skipped."""
    orders = np.flatnonzero(assignment_rules.wanted_orders(plan)).astype(np.int32)
    routes = np.flatnonzero(assignment_rules.active_routes(plan)).astype(np.int32)
    clock = Clock(plan, locations) if locations else None
    yield from setting_warnings(plan, routes)
    yield from event_warnings(plan, locations, clock)
    if len(orders) and len(routes):
        yield from order_warnings(plan, clock, orders, routes)
        yield from depot_warnings(plan, clock, routes)
        yield from pair_warnings(plan, locations, clock)
        yield from group_warnings(plan)
        if clock:
            yield from break_warnings(plan, clock)
