"""Each input table's columns as the plan's typed arrays, in seconds and metres."""

from collections import defaultdict
from typing import Any

import numpy as np

from lmd_pg.core.arrays import NONE, Indexes
from lmd_pg.core.database import Database
from lmd_pg.core.units import METRES_PER_UNIT, SECONDS_PER_UNIT
from lmd_pg.inputs.columns import Columns
from lmd_pg.model.clock import DAY_S
from lmd_pg.model.plan import (
    Depots,
    Network,
    Orders,
    Pairs,
    PointBarriers,
    Points,
    Routes,
    Settings,
    ShapeBarriers,
    TrafficPeriods,
    TravelCosts,
    Windows,
)


def read_settings(header: dict[str, Any]) -> Settings:
    row = header["row"]
    second, metre = SECONDS_PER_UNIT[row["time_units"]], METRES_PER_UNIT[row["distance_units"]]
    lateness, soft_zone = row["lateness_cost"], row["soft_zone_cost"]
    return Settings(
        name=row["name"],
        network=header["network"] and _network(header["network"]),
        travel_source=row["travel_source"],
        straight_line_m_per_s=row["straight_line_speed"] / 3.6,
        impedance=row["impedance"],
        uturn_policy=row["uturn_policy"],
        time_units=row["time_units"],
        distance_units=row["distance_units"],
        seconds_per_unit=second,
        metres_per_unit=metre,
        times_are_utc=row["time_zone_for_time_fields"] == "utc",
        time_zone=row["time_zone"],
        sequence_gap=row["sequence_gap"],
        search_tolerance_m=float(row["search_tolerance"]),
        relocation_tolerance_m=float(row["relocation_tolerance"]),
        ignore_invalid_locations=row["ignore_invalid_locations"],
        route_shape_type=row["route_shape_type"],
        return_directions=row["return_directions"],
        lateness_cost_per_s=None if lateness is None else lateness / second,
        soft_zone_cost_per_m=None if soft_zone is None else soft_zone / metre,
        area_change_cost=row["area_change_cost"],
        reassignment_cost=float(row["reassignment_cost"]),
        compactness=float(row["compactness"]),
        balance=float(row["balance"]),
        time_limit_s=header["time_limit"],
    )


def _network(row: dict[str, Any]) -> Network:
    return Network(row["id"], row["name"], row["driving_side"], row["time_zone"])


def read_points(rows: Columns, settings: Settings) -> Points:
    return Points(
        id=rows.ids(),
        name=rows.names(),
        longitude=rows.floats("longitude"),
        latitude=rows.floats("latitude"),
        curb_approach=rows.codes("curb_approach"),
        bearing=rows.floats("bearing"),
        bearing_tol=rows.floats("bearing_tol"),
        nav_latency_s=rows.floats("nav_latency", unit=settings.seconds_per_unit),
        source_id=rows["source_id"],
        source_oid=rows["source_oid"],
        pos_along=rows.floats("pos_along"),
        side_of_edge=rows.codes("side_of_edge"),
        address=rows["address"] if "address" in rows else [None] * len(rows),
    )


def read_orders(tables: dict[str, Columns], zones: dict[str, bytes], settings: Settings) -> Orders:
    rows, second = tables["orders"], settings.seconds_per_unit
    zone_distance_m = np.empty((len(rows), len(zones)))
    for column, packed in enumerate(zones.values()):
        zone_distance_m[:, column] = np.frombuffer(packed, ">f8")
    return Orders(
        service_s=rows.floats("service_time", 0, second),
        window_start=rows.floats("time_window_start"),
        window_end=rows.floats("time_window_end"),
        max_violation_s=rows.floats("max_violation_time", unit=second),
        inbound=rows.floats("inbound_arrive_time"),
        outbound=rows.floats("outbound_depart_time"),
        delivery=rows.dimensions("delivery_quantity", 0),
        pickup=rows.dimensions("pickup_quantity", 0),
        depot=depot_stops(tables, "orders", "depot_name"),
        priority=rows.codes("priority").astype(np.int64),
        revenue=rows.floats("revenue", 0),
        is_optional=rows.flags("is_optional"),
        group_name=rows["group_name"],
        area_name=rows["area_name"],
        anchor_rule=rows.codes("anchor_rule"),
        assignment_rule=rows.codes("assignment_rule"),
        route=rows.references("route_name", tables["routes"]["name"]),
        sequence=rows.codes("sequence").astype(np.int64),
        specialties=_specialties(rows["name"], tables["order_specialties"], "order_name"),
        zone_distance_m=zone_distance_m,
    )


def read_windows(tables: dict[str, Columns]) -> Windows:
    rows = tables["order_windows"]
    return Windows(
        order=rows.references("order_name", tables["orders"]["name"]),
        start=rows.floats("time_window_start"),
        end=rows.floats("time_window_end"),
    )


def read_pairs(tables: dict[str, Columns], settings: Settings) -> Pairs:
    rows, names = tables["order_pairs"], tables["orders"]["name"]
    return Pairs(
        first=rows.references("first_order_name", names),
        second=rows.references("second_order_name", names),
        max_transit_s=rows.floats("max_transit_time", unit=settings.seconds_per_unit),
    )


def read_depots(rows: Columns) -> Depots:
    return Depots(rows.floats("time_window_start"), rows.floats("time_window_end"))


def depot_stops(tables: dict[str, Columns], table: str, column: str) -> Indexes:
    """The stop of each depot that a column names; NONE for NULL."""
    named = tables[table].references(column, tables["depots"]["name"])
    return np.where(named == NONE, NONE, named + len(tables["orders"])).astype(np.int32)


def read_routes(
    tables: dict[str, Columns], zones: list[str], header: dict[str, Any], settings: Settings
) -> Routes:
    rows, second, metre = tables["routes"], settings.seconds_per_unit, settings.metres_per_unit
    date, time, max_total = np.array(
        [header["start_date"], header["start_time"], header["row"]["max_route_total_time"]], float
    )
    time_cost = rows.floats("cost_per_unit_time", 1)
    networks = {row["name"]: _network(row) for row in header["route_networks"]}
    return Routes(
        id=rows.ids(),
        name=rows["name"],
        start_depot=depot_stops(tables, "routes", "start_depot_name"),
        end_depot=depot_stops(tables, "routes", "end_depot_name"),
        start_service_s=rows.floats("start_depot_service_time", 0, second),
        end_service_s=rows.floats("end_depot_service_time", 0, second),
        earliest_start=rows.floats("earliest_start_date", date)
        + rows.floats("earliest_start_time", time),
        flexibility_s=rows.floats("start_flexibility", 0, second),
        delay_s=rows.floats("arrive_depart_delay", 0, second),
        capacity=rows.dimensions("capacity"),
        fixed_cost=rows.floats("fixed_cost", 0),
        cost_per_s=time_cost / second,
        cost_per_m=rows.floats("cost_per_unit_distance", 0) / metre,
        overtime_start_s=rows.floats("overtime_start_time", unit=second),
        overtime_cost_per_s=rows.floats("cost_per_unit_overtime") / second,
        max_order_count=rows.floats("max_order_count"),
        max_trip_count=rows.floats("max_trip_count"),
        max_total_s=rows.floats("max_total_time", max_total, second),
        max_travel_s=rows.floats("max_total_travel_time", unit=second),
        max_distance_m=rows.floats("max_total_distance", unit=metre),
        zone=rows.references("zone_name", zones),
        zone_name=rows["zone_name"],
        is_hard_zone=rows.flags("is_hard_zone"),
        assignment_rule=rows.codes("assignment_rule"),
        specialties=_specialties(rows["name"], tables["route_specialties"], "route_name"),
        network=[networks[name] if name else None for name in rows["network"]],
        travel_time_factor=rows.floats("travel_time_factor"),
        ignores_traffic=rows.flags("ignores_traffic"),
    )


def read_traffic(rows: Columns) -> TrafficPeriods:
    start, end = rows.floats("from_time"), rows.floats("to_time")
    end[end <= start] += DAY_S
    by_time = np.lexsort((end, start))
    return TrafficPeriods(start[by_time], end[by_time], rows.floats("travel_time_factor")[by_time])


def _specialties(names: list[str], rows: Columns, owner_column: str) -> list[frozenset[str]]:
    listed = defaultdict(list)
    for owner, specialty in zip(rows[owner_column], rows["specialty_name"], strict=True):
        listed[owner].append(specialty)
    nothing: frozenset[str] = frozenset()
    return [frozenset(listed[name]) if name in listed else nothing for name in names]


def read_point_barriers(rows: Columns, settings: Settings) -> PointBarriers:
    return PointBarriers(
        points=read_points(rows, settings),
        blocks=rows.codes("barrier_type") == 0,
        full_edge=rows.flags("full_edge"),
        added_s=rows.floats("additional_time", 0, settings.seconds_per_unit),
        added_m=rows.floats("additional_distance", 0, settings.metres_per_unit),
        added_cost=rows.floats("additional_cost", 0),
    )


def read_shape_barriers(rows: Columns) -> ShapeBarriers:
    return ShapeBarriers(
        id=rows.ids(),
        name=rows.names(),
        ewkb=[bytes.fromhex(shape) for shape in rows["ewkb"]],
        blocks=rows.codes("barrier_type") == 0,
        time_factor=rows.floats("scaled_time_factor", 1),
        distance_factor=rows.floats("scaled_distance_factor", 1),
        cost_factor=rows.floats("scaled_cost_factor", 1),
    )


def read_travel_costs(db: Database, packed: list[bytes], settings: Settings) -> TravelCosts:
    """Decode the packed travel_costs. `packed` is emptied on the way, to save memory."""
    hashes = np.array([int.from_bytes(row[:8], signed=True) for row in packed], np.int64)
    by_hash = hashes.argsort()
    most = sum(len(row) // 24 for row in packed)
    origin, destination = np.empty((2, most), np.int32)
    seconds, metres = np.empty((2, most))
    end = 0
    while packed:
        words = np.frombuffer(packed.pop(), ">i8", offset=8).reshape(3, -1)
        stops = by_hash.take(hashes.searchsorted(words[0], sorter=by_hash), mode="clip")
        is_known = hashes[stops] == words[0]  # rows outlive the orders that they name
        time, distance = words[1:].view(">f8")[:, is_known]
        rows, end = slice(end, end + len(time)), end + len(time)
        origin[rows], destination[rows] = len(packed), stops[is_known]
        with np.errstate(over="ignore"):
            seconds[rows] = time * settings.seconds_per_unit
            metres[rows] = distance * settings.metres_per_unit
        if len(packed) % 100 == 0:
            db.check_cancelled()
    return TravelCosts(origin[:end], destination[:end], seconds[:end], metres[:end])
