"""Whether houses are served by their drives: python -m benchmarks.private_drives FILE.osm.pbf...

The drives are found from the file's tags, without the importer. The converse is measured too:
addresses near a public street that are drawn to a restricted lane far from it by road.
"""

import math
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import osmium
import psycopg
import typer
from pyproj import Geod

from benchmarks.bench import throwaway_server
from benchmarks.city import City, load_city
from benchmarks.tables import markdown
from lmd_pg import travel
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.inputs.read import read_plan
from tests.builders import add, add_many

OFF_M = 200
SHORTEST_DRIVE_M = 20
SET_BACK_M = 10
NEAR_STREET_M = 30
ADDRESSES = 2000
ROADS = {"primary", "secondary", "tertiary", "unclassified", "residential", "service", "track"}
ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
HEADINGS = ["city", "drives", "cut off", "off, at the end", f"off, {SET_BACK_M} m beyond"]
HEADINGS += ["addresses by a public street", "drawn off"]
EARTH = Geod(ellps="WGS84")

Point = tuple[float, float]
Row = dict[str, Any]


class Drive(NamedTuple):
    mouth: Point
    end: Point
    beyond: Point
    length_m: float


def read_drives(file: Path) -> list[Drive]:
    """Two-way private roads that leave a public one and meet no other road."""
    uses: Counter[int] = Counter()
    public, private = set(), []
    for way in osmium.FileProcessor(file).with_locations():
        if not way.is_way() or way.tags.get("highway") not in ROADS:
            continue
        uses.update(node.ref for node in way.nodes)
        access = next((way.tags[key] for key in ACCESS_KEYS if key in way.tags), "yes")
        if access == "yes":
            public.update(node.ref for node in way.nodes)
        elif (
            access == "private"
            and way.tags.get("oneway", "no") == "no"
            and all(node.location.valid() for node in way.nodes)
        ):
            private.append([(node.ref, (node.lon, node.lat)) for node in way.nodes])
    drives = []
    for nodes in private:
        refs, points = zip(*(nodes if nodes[0][0] in public else nodes[::-1]), strict=True)
        length_m = sum(EARTH.inv(*a, *b)[2] for a, b in pairwise(points))
        is_dead_end = refs[0] in public and all(uses[ref] == 1 for ref in refs[1:])
        if is_dead_end and length_m >= SHORTEST_DRIVE_M:
            heading = EARTH.inv(*points[-2], *points[-1])[0]
            beyond = EARTH.fwd(*points[-1], heading, SET_BACK_M)[:2]
            drives.append(Drive(points[0], points[-1], beyond, length_m))
    return drives


def connect(db: psycopg.Connection, city: City, orders: list[Row]) -> Any:
    """The places and legs of these orders, for a van from the city's depot."""
    with db.transaction(force_rollback=True):
        add(db, "plans", "p", network=city.network)
        add(db, "depots", "p", name="D", geom=city.depot)
        add(db, "routes", "p", name="van", start_depot_name="D", end_depot_name="D")
        add_many(db, "orders", "p", [{"name": str(n)} | row for n, row in enumerate(orders)])
        database = PsycopgDatabase(db)
        plan = read_plan(database, "p")
        return travel.connect(database, plan, travel.locate(database, plan))


def metres_between(db: psycopg.Connection, city: City, pairs: list[tuple[Row, Row]]) -> list[float]:
    """The shorter way between the two orders of each pair; infinite if one is unusable."""
    found = connect(db, city, [order for pair in pairs for order in pair])
    first = found.first_state
    return [
        min(found.legs.pairs(states, states[::-1].copy())[1])
        if first[stop] < first[stop + 1] < first[stop + 2]
        else math.inf
        for stop in range(0, 2 * len(pairs), 2)
        for states in [first[stop : stop + 2]]
    ]


def drive_figures(db: psycopg.Connection, city: City, drives: list[Drive]) -> list[str]:
    """A drive is cut off if no van can reach its mouth, as at the rim of the file."""
    mouths = connect(db, city, [{"geom": drive.mouth} for drive in drives]).locations
    reached = [
        drive
        for drive, status, away_m in zip(drives, mouths.status, mouths.distance_m, strict=False)
        if status in (0, 7) and away_m < 1
    ]
    figures = [f"{len(reached)}", f"{len(drives) - len(reached)}"]
    for place in ("end", "beyond"):
        pairs = [({"geom": drive.mouth}, {"geom": getattr(drive, place)}) for drive in reached]
        metres = zip(metres_between(db, city, pairs), reached, strict=True)
        off = sum(driven > drive.length_m + OFF_M for driven, drive in metres)
        figures.append(_share(off, len(reached)))
    return figures


def address_figures(db: psycopg.Connection, city: City) -> list[str]:
    """Compares where addresses are served with where they would be without restricted lanes."""
    orders = [{"geom": address[1:]} for address in city.sample(ADDRESSES, seed=1)]
    with db.transaction(force_rollback=True):
        db.execute("""
            UPDATE lmd.network_edges SET allows_stops = false
            WHERE restricted_access = 'private'
                OR restricted_access = 'destination' AND road_class = 'service'
        """)
        public = connect(db, city, orders).locations
    pairs = [
        (order, {"source_oid": int(public.edge[n]), "pos_along": float(public.pos_along[n])})
        for n, order in enumerate(orders)
        if public.status[n] == 0 and public.distance_m[n] <= NEAR_STREET_M
    ]
    off = sum(metres > OFF_M for metres in metres_between(db, city, pairs))
    return [f"{len(pairs):,}", _share(off, len(pairs))]


def _share(count: int, total: int) -> str:
    return f"{count} ({count / max(total, 1):.1%})"


def main(
    files: Annotated[list[Path], typer.Argument(exists=True, help="OpenStreetMap files.")],
) -> None:
    """Print how many stops are served over 200 m of driving from where they should be."""
    table = []
    with throwaway_server() as dsn, psycopg.connect(dsn, autocommit=True) as db:
        for file in files:
            city = load_city(db, file)
            drives = drive_figures(db, city, read_drives(file))
            table.append([city.network, *drives, *address_figures(db, city)])
    print(markdown(HEADINGS, table))


if __name__ == "__main__":
    typer.run(main)
