"""Whether solved routes can be driven: python -m benchmarks.cities FILE.osm.pbf...

Each city is solved for each vehicle, closed where its routes ran, and solved again. As a control,
the same checks run on lines that must fail them: the routes from before the closures, driven
backwards and without a stop by another kind of vehicle.
"""

import random
import sys
from collections import Counter
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Annotated

import numpy as np
import psycopg
import shapely
import typer

from benchmarks.bench import throwaway_server
from benchmarks.city import City, load_city
from benchmarks.city_plans import write_city_plan
from benchmarks.road_restrictions import SHORTEST_M, Line, RoadRestrictions, crossings
from benchmarks.tables import markdown
from benchmarks.vehicle_rules import VEHICLES, Vehicle
from tests.builders import add, rows, solve

PLAN = "closures"
BARRIERS_OF_A_KIND = 8
CLEAR_OF_DEPOT_M = 400
FAULTS = ["through a barrier", "wrong way", "banned turn", "closed to it", "short cut"]
FAULTS += ["off the streets"]
HEADINGS = ["city", "served", "km", *FAULTS, "worst length error, m"]
LENGTH_TOLERANCE_M = 2.0


@dataclass(frozen=True)
class Route:
    line: Line
    stops: Line
    length_error_m: float


@dataclass
class Closures:
    gates: list[Line] = field(default_factory=list)
    areas: list[shapely.Polygon] = field(default_factory=list)

    def passages(self, line: Line) -> int:
        driven = shapely.LineString(line)
        entered = sum(driven.intersects(area.buffer(-SHORTEST_M)) for area in self.areas)
        return entered + sum(crossings(line, gate) for gate in self.gates)


def read_routes(db: psycopg.Connection, restrictions: RoadRestrictions) -> list[Route]:
    query = """
        SELECT ST_AsBinary(ST_Force2D(geom)) AS line,
            ST_Length(geom::geography) - 1000 * total_distance AS error,
            (SELECT ST_AsBinary(ST_Collect(p.geom)) FROM lmd.direction_points AS p
             WHERE (p.plan, p.route_name) = (r.plan, r.name) AND p.stop_name IS NOT NULL) AS stops
        FROM lmd.route_results AS r
        WHERE plan = %s AND order_count > 0
        ORDER BY name
    """

    def points(wkb: bytes) -> Line:
        return restrictions.project(shapely.get_coordinates(shapely.from_wkb(wkb)))

    found = rows(db, query, [PLAN])
    return [Route(points(row["line"]), points(row["stops"]), row["error"]) for row in found]


def close_streets(
    db: psycopg.Connection, restrictions: RoadRestrictions, routes: list[Route]
) -> Closures:
    """Blocking points, lines and polygons, each in the middle of a segment that a route drives."""
    segments = np.concatenate([np.stack([r.line[:-1], r.line[1:]], axis=1) for r in routes])
    lengths = np.hypot(*(segments[:, 1] - segments[:, 0]).T)
    usable = np.flatnonzero((lengths > 20) & (np.hypot(*segments[:, 0].T) > CLEAR_OF_DEPOT_M))
    closures = Closures()
    for number, index in enumerate(random.Random(1).sample(list(usable), 3 * BARRIERS_OF_A_KIND)):
        middle = segments[index].mean(axis=0)
        east, north = (segments[index, 1] - segments[index, 0]) / lengths[index]
        across = np.array([[north, -east], [-north, east]])
        kind = ("point", "line", "polygon")[number % 3]
        if kind == "point":
            shape = shapely.Point(middle)
            closures.gates.append(middle + 0.3 * across)
        elif kind == "line":
            shape = shapely.LineString(middle + 40 * across)
            closures.gates.append(middle + 40 * across)
        else:
            shape = shapely.Point(middle).buffer(60, quad_segs=2)
            closures.areas.append(shape)
        restrictions.block(shape)
        geom = shapely.transform(shape, restrictions.unproject).wkt
        add(db, f"{kind}_barriers", PLAN, geom=geom, barrier_type=0)
    return closures


def faults(
    restrictions: RoadRestrictions, closures: Closures, routes: list[Route], vehicle: Vehicle
) -> list[tuple[str, str]]:
    found = []
    for number, route in enumerate(routes, 1):
        found += restrictions.faults(route.line, route.stops, vehicle)
        found += [("through a barrier", f"route {number}")] * closures.passages(route.line)
    return found


def write_plan(db: psycopg.Connection, city: City, orders: int) -> None:
    """A quarter of the orders have a curb approach, and vans have time for a large city."""
    write_city_plan(db, city, PLAN, orders, return_directions=True, max_route_total_time=1200)
    query = "UPDATE lmd.orders SET curb_approach = 1 + id %% 3 WHERE plan = %s AND id %% 4 = 0"
    db.execute(query, [PLAN])


def check_city(
    db: psycopg.Connection, file: Path, profile: str, orders: int
) -> tuple[list[str], bool]:
    """The city's row of the table, and whether it is free of faults."""
    city = load_city(db, file, profile)
    query = """
        SELECT osm_way_id FROM lmd.network_edges
        WHERE network_id = (SELECT id FROM lmd.networks WHERE name = %s)
    """
    restrictions = RoadRestrictions(
        file, {way for (way,) in db.execute(query, [city.network])}, city.depot
    )
    write_plan(db, city, orders)
    solve(db, PLAN, max_iterations=5000, seed=1)
    before = read_routes(db, restrictions)
    vehicle = VEHICLES[profile]
    found = faults(restrictions, Closures(), before, vehicle)
    closures = close_streets(db, restrictions, before)
    summary = solve(db, PLAN, max_iterations=5000, seed=1)
    routes = read_routes(db, restrictions)

    found += faults(restrictions, closures, routes, vehicle)
    for kind, where in dict.fromkeys(found):
        print(f"{city.network}: {kind}, {where}", file=sys.stderr)
    counts = Counter(kind for kind, _ in found)
    other = VEHICLES["truck" if profile == "cargo-bike" else "cargo-bike"]
    backwards = [Route(route.line[::-1], route.line[:1], 0) for route in before]
    control = Counter(kind for kind, _ in faults(restrictions, closures, backwards, other))
    length_error = max(abs(route.length_error_m) for route in routes)
    row = [
        city.network,
        f"{summary['orders_served']:,}",
        f"{summary['total_distance']:,.0f}",
        *(f"{counts[kind]} ({control[kind]:,})" for kind in FAULTS),
        f"{length_error:.2f}",
    ]
    return row, not found and length_error < LENGTH_TOLERANCE_M


def main(
    files: Annotated[list[Path], typer.Argument(exists=True, help="OpenStreetMap files.")],
    orders: int = 1000,
    profile: Annotated[list[str] | None, typer.Option(help="By default, all but car.")] = None,
) -> None:
    """Print the faults in each city's routes, with the control's in brackets."""
    with throwaway_server() as dsn, psycopg.connect(dsn, autocommit=True) as db:
        cases = product(files, profile or VEHICLES)
        table, verdicts = zip(*(check_city(db, *case, orders) for case in cases), strict=True)
    print(markdown(HEADINGS, table))
    raise typer.Exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    typer.run(main)
