"""An instance written as a plan, a city plan read as an instance, and lmd's answer to either."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
import psycopg
from numpy.typing import NDArray

from benchmarks.city_plans import MORNING, SHIFT_MINUTES
from benchmarks.instances import Instance, Routes, Vehicle
from tests.builders import add, add_many, rows, served

MOST_ORDERS_BY_TABLE = 1000  # larger instances travel by straight line
METRES_A_DEGREE = np.array([111_319.49, 110_574.27])  # east and north, at the equator
TENTHS_A_MINUTE = 600


def write_instance(db: psycopg.Connection, instance: Instance) -> str:
    """Nodes and vehicles are named by their index. The plan's cost is in the published unit."""
    plan = instance.name
    by_table = instance.order_count <= MOST_ORDERS_BY_TABLE
    # A whole-number unit is never finer than lmd's resolution, so table legs stay exact.
    second, metre = (1, 1) if instance.scale <= 10 else (0.01, 0.1)
    degrees = (instance.coordinates - instance.coordinates[0]) * metre / METRES_A_DEGREE
    coordinates = [tuple(place) for place in degrees.tolist()]
    add(
        db,
        "plans",
        plan,
        travel_source="table" if by_table else "straight_line",
        straight_line_speed=3.6 * metre / second,
        time_units="seconds",
        distance_units="meters",
        earliest_route_start_date=MORNING.date(),
        earliest_route_start_time=MORNING.time(),
        compactness=0,
    )
    add(db, "depots", plan, name="0", geom=coordinates[0])
    add_many(db, "routes", plan, _routes(instance, second, metre))
    add_many(db, "orders", plan, _orders(instance, second, coordinates))
    _add_specialties(db, instance)
    if by_table:
        _copy_legs(db, instance, second, metre)
    return plan


def _routes(instance: Instance, second: float, metre: float) -> list[dict[str, Any]]:
    shift = {}
    if instance.windows is not None:
        day = int(instance.windows[0, 1] - instance.windows[0, 0]) * second
        shift = {"max_total_time": day}
        if instance.max_duration:
            shift = {"max_total_time": instance.max_duration * second, "start_flexibility": day}
    return [
        {
            "name": str(index),
            "start_depot_name": "0",
            "end_depot_name": "0",
            "capacity_1": vehicle.capacity,
            "fixed_cost": vehicle.fixed_cost / instance.cost_divisor,
            "cost_per_unit_time": 0,
            "cost_per_unit_distance": vehicle.unit_cost / instance.cost_divisor / metre,
            **shift,
        }
        for index, vehicle in enumerate(instance.fleet)
    ]


def _orders(instance: Instance, second: float, coordinates: list[tuple]) -> list[dict[str, Any]]:
    orders = []
    for node in range(1, instance.order_count + 1):
        order = {
            "name": str(node),
            "geom": coordinates[node],
            "service_time": int(instance.service[node]) * second,
            "delivery_quantity_1": int(instance.demands[node]),
        }
        if instance.windows is not None:
            opens, closes, last_return = (
                MORNING + timedelta(seconds=int(time - instance.windows[0, 0]) * second)
                for time in (*instance.windows[node], instance.windows[0, 1])
            )
            order |= {"time_window_start": opens, "time_window_end": closes}
            order["max_violation_time"] = 0
            if instance.max_duration:
                order["outbound_depart_time"] = last_return
        orders.append(order)
    return orders


def _add_specialties(db: psycopg.Connection, instance: Instance) -> None:
    """One specialty for each set of vehicles that some order is restricted to."""
    everyone = frozenset(range(len(instance.fleet)))
    specialties: dict[frozenset[int], str] = {}
    needs = []
    if all(vehicle.allowed is None for vehicle in instance.kinds):
        return
    for node in range(1, instance.order_count + 1):
        able = frozenset(
            index
            for index, vehicle in enumerate(instance.fleet)
            if vehicle.allowed is None or node in vehicle.allowed
        )
        if able != everyone:
            specialty = specialties.setdefault(able, f"s{len(specialties)}")
            needs.append({"order_name": str(node), "specialty_name": specialty})
    offers = [
        {"route_name": str(index), "specialty_name": specialty}
        for able, specialty in specialties.items()
        for index in able
    ]
    add_many(db, "order_specialties", instance.name, needs)
    add_many(db, "route_specialties", instance.name, offers)


def _copy_legs(db: psycopg.Connection, instance: Instance, second: float, metre: float) -> None:
    columns = "plan, origin, destination, travel_time, distance"
    with db.cursor().copy(f"COPY lmd.travel_costs ({columns}) FROM STDIN") as copy:
        for origin, legs in enumerate(instance.legs.tolist()):
            copy.write(
                "".join(
                    f"{instance.name}\t{origin}\t{node}\t{leg * second:.2f}\t{leg * metre:.1f}\n"
                    for node, leg in enumerate(legs)
                    if node != origin
                )
            )


def read_routes(db: psycopg.Connection, plan: str) -> Routes:
    """Nodes and vehicles are counted in the order in which their rows were written."""
    nodes = {name: node for node, name in enumerate(_names(db, "orders", plan), start=1)}
    routes = served(db, plan)
    return [[nodes[name] for name in routes.get(van, [])] for van in _names(db, "routes", plan)]


def _names(db: psycopg.Connection, table: str, plan: str) -> list[str]:
    query = f"SELECT name FROM lmd.{table} WHERE plan = %s ORDER BY id"
    return [name for (name,) in db.execute(query, [plan])]


def read_matrix(db: psycopg.Connection, plan: str) -> tuple[list[str], NDArray[np.float64]]:
    """The stops that a van can reach and leave, depot first, and minutes and km between them."""
    names = _names(db, "depots", plan) + _names(db, "orders", plan)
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


def read_city_instance(
    db: psycopg.Connection, plan: str, matrix: NDArray[np.float64], *, by_distance: bool
) -> Instance:
    """A plan of capacities and hard windows, priced in kilometres or in minutes of driving.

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

    windows = [
        (tenths(o["time_window_start"], 0), tenths(o["time_window_end"], shift)) for o in orders
    ]
    coordinates = [(order["x"], order["y"]) for order in orders]
    return Instance(
        name=plan,
        family="streets",
        coordinates=np.array([np.mean(coordinates, axis=0), *coordinates]),
        demands=np.array([0, *(order["delivery_quantity_1"] for order in orders)], np.int64),
        service=np.array([0, *(o["service_time"] * TENTHS_A_MINUTE for o in orders)], np.int64),
        windows=np.array([(0, shift), *windows]),
        fleet=tuple(Vehicle(int(van["capacity_1"])) for van in vans),
        matrix=np.ascontiguousarray(matrix[0] * TENTHS_A_MINUTE + 1e-6, np.int32),
        distances=np.ascontiguousarray(matrix[1] * 1000 + 0.5, np.int32) if by_distance else None,
        scale=10,
        cost_divisor=1000 if by_distance else TENTHS_A_MINUTE,
    )
