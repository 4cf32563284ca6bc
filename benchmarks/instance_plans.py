"""An instance written as a plan."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
import psycopg

from benchmarks.city_rules import MORNING
from benchmarks.instances import Instance
from tests.builders import add, add_many

MOST_ORDERS_BY_TABLE = 1100  # larger instances travel by straight line
METRES_A_DEGREE = np.array([111_319.49, 110_574.27])  # east and north, at the equator


def write_instance(db: psycopg.Connection, instance: Instance) -> str:
    """Nodes and vehicles are named by their index. The plan's cost is in the published unit.

    Prizes are revenue, so that cost leaves out those that are missed.
    """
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
    add_many(db, "depots", plan, _depots(instance, second, coordinates))
    add_many(db, "routes", plan, _routes(instance, second, metre))
    add_many(db, "orders", plan, _orders(instance, second, coordinates))
    add_many(db, "order_pairs", plan, _pairs(instance))
    add_many(db, "route_renewals", plan, _renewals(instance))
    _add_specialties(db, instance)
    if by_table:
        _copy_legs(db, instance, second, metre)
    return plan


def _moment(instance: Instance, time: int, second: float) -> datetime:
    opens = instance.windows[: instance.depot_count, 0].min()
    return MORNING + timedelta(seconds=int(time - opens) * second)


def _window(instance: Instance, node: int, second: float) -> dict[str, datetime]:
    opens, closes = (_moment(instance, time, second) for time in instance.windows[node])
    return {"time_window_start": opens, "time_window_end": closes}


def _has_depot_hours(instance: Instance) -> bool:
    """Otherwise the length of a shift, or the orders' outbound time, ends the day."""
    return instance.depot_count > 1 or instance.releases is not None


def _depots(instance: Instance, second: float, coordinates: list[tuple]) -> list[dict[str, Any]]:
    return [
        {"name": str(node), "geom": coordinates[node]}
        | (_window(instance, node, second) if _has_depot_hours(instance) else {})
        for node in range(instance.depot_count)
    ]


def _routes(instance: Instance, second: float, metre: float) -> list[dict[str, Any]]:
    shift = {}
    if instance.windows is not None:
        day = int(np.ptp(instance.windows[: instance.depot_count]))
        shift = {"max_total_time": (instance.max_duration or day) * second}
        if instance.max_duration or _has_depot_hours(instance):
            shift["start_flexibility"] = day * second
    return [
        {
            "name": str(index),
            "start_depot_name": str(vehicle.depot),
            "end_depot_name": str(vehicle.depot),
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
    for node in instance.orders:
        order = {
            "name": str(node),
            "geom": coordinates[node],
            "service_time": int(instance.service[node]) * second,
            "delivery_quantity_1": int(instance.demands[node]),
        }
        if instance.windows is not None:
            order |= _window(instance, node, second) | {"max_violation_time": 0}
            if instance.max_duration and not _has_depot_hours(instance):
                order["outbound_depart_time"] = _moment(instance, instance.windows[0, 1], second)
        if pickup := instance.pickup(node):
            order["pickup_quantity_1"] = pickup
        if release := instance.release(node):
            order["inbound_arrive_time"] = _moment(instance, release, second)
        if prize := instance.prize(node):
            order |= {"is_optional": True, "revenue": prize / instance.cost_divisor}
        orders.append(order)
    return orders


def _pairs(instance: Instance) -> list[dict[str, Any]]:
    return [
        {"first_order_name": str(first), "second_order_name": str(second)}
        for first, second in instance.pairs.items()
    ]


def _renewals(instance: Instance) -> list[dict[str, Any]]:
    return [
        {"route_name": str(index), "depot_name": str(vehicle.depot), "service_time": 0}
        for index, vehicle in enumerate(instance.fleet)
        if vehicle.reloads
    ]


def _add_specialties(db: psycopg.Connection, instance: Instance) -> None:
    """One specialty for each set of vehicles that some order is restricted to."""
    everyone = frozenset(range(len(instance.fleet)))
    specialties: dict[frozenset[int], str] = {}
    needs = []
    if all(vehicle.allowed is None for vehicle in instance.kinds):
        return
    for node in instance.orders:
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
