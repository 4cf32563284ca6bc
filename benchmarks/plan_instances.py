"""A city plan read as an instance, and lmd's answer to any plan read as routes."""

from datetime import datetime

import numpy as np
import psycopg
from numpy.typing import NDArray

from benchmarks.city_rules import MORNING, SHIFT_MINUTES
from benchmarks.instances import Break, Instance, Routes, Vehicle
from tests.builders import rows

TENTHS_A_MINUTE = 600


def read_routes(db: psycopg.Connection, plan: str) -> Routes:
    """Depots, then orders, and vehicles are counted in the order in which they were written."""
    nodes = {name: node for node, name in enumerate(_stop_names(db, plan))}
    routes: dict[str, list[int]] = {van: [] for van in _names(db, "routes", plan)}
    query = """
        SELECT route_name, name FROM (
            SELECT route_name, name, sequence, false AS is_reload FROM lmd.order_results
            WHERE plan = %(plan)s AND route_name IS NOT NULL
            UNION ALL
            SELECT route_name, name, sequence, true FROM lmd.stops
            WHERE plan = %(plan)s AND stop_type = 'reload'
        ) AS visits ORDER BY sequence, is_reload
    """
    for van, name in db.execute(query, {"plan": plan}):
        routes[van].append(nodes[name])
    return list(routes.values())


def _stop_names(db: psycopg.Connection, plan: str) -> list[str]:
    return _names(db, "depots", plan) + _names(db, "orders", plan)


def _names(db: psycopg.Connection, table: str, plan: str) -> list[str]:
    query = f"SELECT name FROM lmd.{table} WHERE plan = %s ORDER BY id"
    return [name for (name,) in db.execute(query, [plan])]


def read_matrix(db: psycopg.Connection, plan: str) -> tuple[list[str], NDArray[np.float64]]:
    """The stops that a van can reach and leave, depot first, and minutes and km between them."""
    names = _stop_names(db, plan)
    matrix = np.full((2, len(names), len(names)), np.nan)
    query = """
        WITH stops AS (SELECT * FROM unnest(%s::text[]) WITH ORDINALITY AS stop (name, number))
        SELECT a.number - 1, array_agg(b.number - 1), array_agg(travel_time), array_agg(distance)
        FROM lmd.travel_matrix(%s)
        JOIN stops AS a ON a.name = origin JOIN stops AS b ON b.name = destination
        GROUP BY a.number
    """
    for origin, destinations, *measures in db.execute(query, [names, plan], binary=True):
        matrix[:, origin, destinations] = measures
    matrix[:, *np.diag_indices(len(names))] = 0
    usable = np.flatnonzero(np.isfinite(matrix[0, 0] + matrix[0, :, 0]))
    return [names[stop] for stop in usable], matrix[:, *np.ix_(usable, usable)]


def keep_orders(db: psycopg.Connection, plan: str, names: list[str]) -> None:
    db.execute("DELETE FROM lmd.orders WHERE plan = %s AND name <> ALL(%s)", [plan, names])


def read_city_instance(
    db: psycopg.Connection, plan: str, matrix: NDArray[np.float64], *, by_distance: bool
) -> Instance:
    """A plan of capacities and hard windows, priced in kilometres or in minutes of driving.

    It may have one break for all vans, and a second window for every order.
    Times are cut to tenths of a second, so that what is on time for lmd is on time here.
    """
    orders = rows(
        db,
        "SELECT *, ST_X(geom) AS x, ST_Y(geom) AS y FROM lmd.orders WHERE plan = %s ORDER BY id",
        [plan],
    )
    vans = rows(db, "SELECT capacity_1 FROM lmd.routes WHERE plan = %s ORDER BY id", [plan])
    shift = SHIFT_MINUTES * TENTHS_A_MINUTE

    def tenths(moment: datetime | None, missing: int) -> int:
        return missing if moment is None else round((moment - MORNING).total_seconds() * 10)

    def window(row: dict) -> tuple[int, int]:
        return tenths(row["time_window_start"], 0), tenths(row["time_window_end"], shift)

    further = rows(db, "SELECT * FROM lmd.order_windows WHERE plan = %s", [plan])
    second = {row["order_name"]: window(row) for row in further}
    second_windows = [(0, shift), *(second[order["name"]] for order in orders)] if second else None
    lunch = None
    if breaks := rows(db, "SELECT * FROM lmd.breaks WHERE plan = %s", [plan]):
        [row] = breaks
        lunch = Break(*window(row), round(row["service_time"] * TENTHS_A_MINUTE))
    coordinates = [(order["x"], order["y"]) for order in orders]
    return Instance(
        name=plan,
        family="streets",
        coordinates=np.array([np.mean(coordinates, axis=0), *coordinates]),
        demands=np.array([0, *(order["delivery_quantity_1"] for order in orders)], np.int64),
        service=np.array([0, *(o["service_time"] * TENTHS_A_MINUTE for o in orders)], np.int64),
        windows=np.array([(0, shift), *map(window, orders)]),
        second_windows=second_windows and np.array(second_windows),
        lunch=lunch,
        fleet=tuple(Vehicle(int(van["capacity_1"])) for van in vans),
        matrix=np.ascontiguousarray(matrix[0] * TENTHS_A_MINUTE + 1e-6, np.int32),
        distances=np.ascontiguousarray(matrix[1] * 1000 + 0.5, np.int32) if by_distance else None,
        scale=10,
        cost_divisor=1000 if by_distance else TENTHS_A_MINUTE,
    )
