"""Renewals and breaks, as a row for each route that they apply to."""

from collections import defaultdict

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.inputs.columns import Columns
from lmd_pg.inputs.tables import depot_stops
from lmd_pg.model.assignment_rules import EXCLUDED
from lmd_pg.model.plan import Breaks, Renewals, Settings


def read_renewals(tables: dict[str, Columns], settings: Settings) -> Renewals:
    given = tables["route_renewals"]
    route, rows = _by_route(given, tables["routes"], np.arange(len(given)))
    return Renewals(
        route=route,
        depot=depot_stops(tables, "route_renewals", "depot_name")[rows],
        service_s=given.floats("service_time", 0, settings.seconds_per_unit)[rows],
    )


def read_breaks(tables: dict[str, Columns], settings: Settings) -> Breaks:
    given, second = tables["breaks"], settings.seconds_per_unit
    precedence = given.codes("precedence").astype(np.int64)
    route, rows = _by_route(given, tables["routes"], precedence.argsort(kind="stable"))
    return Breaks(
        id=given.ids()[rows],
        name=[given["name"][row] for row in rows.tolist()],
        route=route,
        precedence=precedence[rows],
        service_s=given.floats("service_time", 0, second)[rows],
        window_start=given.floats("time_window_start")[rows],
        window_end=given.floats("time_window_end")[rows],
        max_violation_s=given.floats("max_violation_time", unit=second)[rows],
        max_driving_s=given.floats("max_travel_time_between_breaks", unit=second)[rows],
        max_work_s=given.floats("max_cumul_work_time", unit=second)[rows],
        is_paid=given.flags("is_paid")[rows],
    )


def _by_route(given: Columns, routes: Columns, in_order: np.ndarray) -> tuple[Indexes, Indexes]:
    """Pairs of an active route and a row: its own rows, or else those without a route_name."""
    owner = given.references("route_name", routes["name"])
    rows_of = defaultdict(list)
    for row in in_order.tolist():
        rows_of[int(owner[row])].append(row)
    active = np.flatnonzero(routes.codes("assignment_rule") != EXCLUDED).tolist()
    pairs = [(route, row) for route in active for row in rows_of[route] or rows_of[NONE]]
    route, rows = np.array(pairs, np.int32).reshape(-1, 2).T.copy()
    return route, rows
