"""Locating 2,000 stops and finding all legs between them, with turn rules and barriers.

lmd is timed inside the server, from reading the plan to a full matrix of times and distances.
`pgr_dijkstraCostMatrix` gets a junction for each stop, no turn rules or barriers, and gives times
alone. OSRM has turn rules, and must contract again when a barrier changes.
"""

import random
import tempfile
import time
from pathlib import Path

import psycopg
import shapely

from benchmarks.bench import LMD, Bench, Record, Results
from benchmarks.calls import peak_mb
from benchmarks.city_plans import City, load_city, write_city_plan
from benchmarks.legs import timed_legs
from benchmarks.osrm import with_positive_ids
from benchmarks.osrm_peer import Osrm
from benchmarks.tables import markdown
from tests.builders import add_many

CITIES = "newport", "porto"
STOPS = 2000
PLAIN = "pgr_dijkstraCostMatrix"

ALL_LEGS_PLAINLY = """
WITH edges AS (SELECT id FROM lmd.networks WHERE name = %(network)s)
SELECT count(*) FROM pgr_dijkstraCostMatrix(
    'SELECT id, source, target, cost, reverse_cost FROM lmd.network_edges WHERE network_id = '
        || (SELECT id FROM edges),
    ARRAY(
        SELECT source FROM lmd.network_edges WHERE network_id = (SELECT id FROM edges)
        GROUP BY source ORDER BY md5(source::text) LIMIT %(stops)s
    )
)
"""


def run(bench: Bench) -> None:
    for name in filter(bench.wants, CITIES):
        file = bench.data / "osm" / f"{name}.osm.pbf"
        city = load_city(bench.db, file)
        write_city_plan(bench.db, city, name, STOPS)
        _add_barriers(bench.db, city, name)
        bench.settle()
        with bench.warm_connection() as db:
            bench.results.save("matrix", name, timed_legs(db, name, all_pairs=True))
        if bench.solvers != [LMD]:
            with bench.connect() as db:
                record = _timed_plainly(db, {"network": city.network, "stops": STOPS})
            bench.results.save("matrix", name, record, PLAIN)
        if bench.osrm_python:
            bench.results.save("matrix", name, _osrm(bench.osrm_python, file, city), "OSRM")
        bench.clear()


def _add_barriers(db: psycopg.Connection, city: City, plan: str) -> None:
    """Twenty closed points, five closed crossings of a street, and five slow districts."""
    doors = random.Random(1).sample(city.street_doors, 30)
    points = [shapely.Point(door.longitude, door.latitude) for door in doors]
    lines = [shapely.LineString([(p.x, p.y), (p.x - 1e-4, p.y - 1e-4)]) for p in points[20:25]]
    slow = {"barrier_type": 1, "scaled_time_factor": 1.5}
    add_many(db, "point_barriers", plan, [{"geom": point.wkt} for point in points[:20]])
    add_many(db, "line_barriers", plan, [{"geom": line.wkt} for line in lines])
    add_many(
        db, "polygon_barriers", plan, [{"geom": p.buffer(0.004).wkt, **slow} for p in points[25:]]
    )


def _timed_plainly(db: psycopg.Connection, parameters: dict) -> Record:
    started = time.monotonic()
    [(legs,)] = db.execute(ALL_LEGS_PLAINLY, parameters)
    return {"seconds": time.monotonic() - started, "legs": legs, "peak_mb": peak_mb(db)}


def _osrm(python: Path, file: Path, city: City) -> Record:
    with tempfile.TemporaryDirectory() as folder:
        osrm = Osrm(python, with_positive_ids(file, Path(folder)), Path(folder))
        table_s, cpu_s = osrm.table_seconds([door[1:] for door in city.sample(STOPS, 1)])
    return {"contract_s": osrm.contract_s, "table_s": table_s, "cpu_s": cpu_s}


def report(results: Results) -> str:
    rows = []
    for city, row in results.read("matrix").items():
        ours, plain, osrm = row[LMD], row.get(PLAIN), row.get("OSRM")
        rows.append(
            [
                city,
                _time_and_memory(ours),
                f"{ours['cpu_s']:.1f} s",
                _time_and_memory(plain) if plain else "not run",
                f"{plain['seconds'] / ours['seconds']:.0f}" if plain else "",
                f"{osrm['contract_s']:.1f} + {osrm['table_s']:.1f} s" if osrm else "not run",
                f"{osrm['cpu_s']:.1f} s" if osrm else "",
            ]
        )
    osrm_headings = "OSRM: contract + table", "the table's CPU"
    return markdown(["city", LMD, "its CPU", PLAIN, "times faster", *osrm_headings], rows)


def _time_and_memory(record: Record) -> str:
    return f"{record['seconds']:.1f} s, {record['peak_mb']:,.0f} MB"
