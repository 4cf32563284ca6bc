"""Legs between random points on a city's streets, by lmd's car profile and by OSRM's.

python -m benchmarks.osrm FILE.osm.pbf... --osrm-python PYTHON
"""

import random
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import osmium
import psycopg
import shapely
import typer
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from benchmarks.bench import throwaway_server
from benchmarks.city_rules import MORNING
from benchmarks.osrm_peer import Coordinates, Osrm
from benchmarks.tables import markdown
from lmd_pg.streets import import_osm
from tests.builders import add, add_many, rows

NEAR_M = 500
SAME_POINT_M = 2  # an end that either router moves further than this is not the same leg
ROUTES_A_PLAN = 500
HEADINGS = [
    *("city", "legs", "compared", "only lmd", "only OSRM", "neither", "within 10%"),
    *(f"{measure} {at}" for measure in ("distance", "time") for at in ("5%", "median", "95%")),
]

Pair = tuple[Coordinates, Coordinates]


@dataclass(frozen=True)
class Leg:
    seconds: float
    metres: float
    line: list[Coordinates]


def random_pairs(db: psycopg.Connection, network: int, count: int) -> dict[str, list[Pair]]:
    """Random pairs of points on public streets where a car may stop, yards and tracks aside."""
    query = """
        SELECT ST_X(pt), ST_Y(pt)
        FROM lmd.network_edges, generate_series(10, floor(length_m)::int - 5, 20) AS metres,
            ST_LineInterpolatePoint(geom, metres / length_m) AS pt
        WHERE network_id = %s AND allows_stops AND road_class NOT IN ('service', 'track')
            AND restricted_access IS NULL AND reverse_restricted_access IS NULL
        ORDER BY id, metres
    """
    points = db.execute(query, [network]).fetchall()
    metres = np.array(points) * [np.cos(np.radians(points[0][1])), 1] * 111_200
    rng = random.Random(1)

    def near_pairs() -> Iterator[Pair]:
        while True:
            start = rng.randrange(len(points))
            apart = np.hypot(*(metres - metres[start]).T)
            if ends := np.flatnonzero((apart > 50) & (apart < NEAR_M)).tolist():
                yield points[start], points[rng.choice(ends)]

    anywhere = [(rng.choice(points), rng.choice(points)) for _ in range(count)]
    near = [pair for _, pair in zip(range(count), near_pairs(), strict=False)]
    return {"anywhere": anywhere, f"within {NEAR_M} m": near}


def lmd_legs(db: psycopg.Connection, network: str, pairs: list[Pair]) -> Iterator[Leg | None]:
    """Each leg is a route of two orders without depots, timed by lmd.evaluate."""
    for first in range(0, len(pairs), ROUTES_A_PLAN):
        batch = dict(enumerate(pairs[first : first + ROUTES_A_PLAN]))
        with db.transaction(force_rollback=True):
            _write_plan(db, network, batch)
            db.execute("SELECT lmd.evaluate('legs')")
            found = rows(
                db,
                """
                SELECT r.name::int, total_travel_time, total_distance, ST_AsBinary(r.geom) AS line
                FROM lmd.route_results AS r
                WHERE plan = 'legs' AND r.geom IS NOT NULL AND 2 = (
                    SELECT count(*) FROM lmd.order_results AS o
                    WHERE (o.plan, o.route_name) = (r.plan, r.name) AND distance_to_network < %s
                        AND status = 0 AND violated_constraint_1 IS NULL)
                """,
                [SAME_POINT_M],
            )
        legs = {
            row["name"]: Leg(
                row["total_travel_time"], row["total_distance"], _vertices(row["line"])
            )
            for row in found
        }
        yield from map(legs.get, batch)


def _write_plan(db: psycopg.Connection, network: str, pairs: dict[int, Pair]) -> None:
    settings = {
        "network": network,
        "time_units": "seconds",
        "distance_units": "meters",
        "earliest_route_start_date": MORNING.date(),
        "earliest_route_start_time": MORNING.time(),
        "max_route_total_time": 36_000,
    }
    add(db, "plans", "legs", **settings)
    add_many(db, "routes", "legs", [{"name": str(leg)} for leg in pairs])
    orders = [
        {"name": f"{leg}.{end}", "geom": place, "route_name": str(leg), "sequence": end}
        for leg, pair in pairs.items()
        for end, place in enumerate(pair, 1)
    ]
    add_many(db, "orders", "legs", orders)


def _vertices(wkb: bytes) -> list[Coordinates]:
    return shapely.get_coordinates(shapely.from_wkb(wkb)).tolist()


def _osrm_leg(route: dict[str, Any] | None) -> Leg | None:
    if route is None or route["moved_m"] >= SAME_POINT_M:
        return None
    return Leg(route["seconds"], route["metres"], route["line"])


def figures(legs: list[tuple[Leg | None, Leg | None]]) -> list[str]:
    routed = [(bool(ours), bool(theirs)) for ours, theirs in legs]
    counts = [routed.count(by) for by in ((True, True), (True, False), (False, True), (False,) * 2)]
    ratios = [(a.metres / b.metres, a.seconds / b.seconds) for a, b in legs if a and b]
    percentiles = np.percentile(ratios, [5, 50, 95], axis=0).T.ravel()
    close = np.mean([abs(distance - 1) <= 0.1 for distance, _ in ratios])
    return [*map(str, counts), f"{close:.1%}", *(f"{ratio:.3f}" for ratio in percentiles)]


def plot_worst(db: psycopg.Connection, network: int, legs: list[tuple], path: Path) -> None:
    """The six legs that are longest against OSRM's, and the six that are shortest."""
    both = sorted(((a, b) for a, b in legs if a and b), key=lambda p: p[1].metres / p[0].metres)
    figure = Figure(figsize=(18, 13), layout="constrained")
    for panel, (ours, theirs) in zip(figure.subplots(3, 4).flat, both[:6] + both[-6:], strict=True):
        box = shapely.MultiPoint(ours.line + theirs.line).envelope.buffer(0.001).bounds
        query = """
            SELECT ST_AsBinary(geom) FROM lmd.network_edges
            WHERE network_id = %s AND geom && ST_MakeEnvelope(%s, %s, %s, %s, 4326)
        """
        streets = [_vertices(wkb) for (wkb,) in db.execute(query, [network, *box])]
        panel.add_collection(LineCollection(streets, colors="0.7", linewidths=0.6))
        for name, leg, width in ("OSRM", theirs, 4), ("lmd", ours, 1.5):
            label = f"{name}: {leg.metres:,.0f} m, {leg.seconds:,.0f} s"
            panel.plot(*np.transpose(leg.line), linewidth=width, label=label)
        panel.plot(*ours.line[0], "ko")
        title = " to ".join("{1:.5f}, {0:.5f}".format(*ours.line[end]) for end in (0, -1))
        panel.set(xlim=box[::2], ylim=box[1::2], xticks=[], yticks=[], title=title)
        panel.set_aspect(1 / np.cos(np.radians(box[1])))
        panel.legend(loc="upper left", bbox_to_anchor=(0, 0))
    figure.savefig(path, dpi=90)


def with_positive_ids(file: Path, folder: Path) -> Path:
    """A copy that OSRM accepts: it refuses the ids below zero that editors give to new objects."""

    def positive(number: int) -> int:
        return number if number >= 0 else 2**39 - number

    copy = folder / "positive.osm.pbf"
    with osmium.SimpleWriter(str(copy)) as writer:
        for item in osmium.FileProcessor(str(file)):
            changes: dict[str, Any] = {"id": positive(item.id)}
            if item.is_way():
                changes["nodes"] = [positive(node.ref) for node in item.nodes]
            elif item.is_relation():
                changes["members"] = [(m.type, positive(m.ref), m.role) for m in item.members]
            writer.add(item.replace(**changes))
    return copy


def compare(
    db: psycopg.Connection, file: Path, osrm: Osrm, count: int, out: Path
) -> Iterator[list[str]]:
    city = file.name.split(".")[0]
    network = import_osm(db, city, file, profile="car").network_id
    for kind, pairs in random_pairs(db, network, count).items():
        theirs = map(_osrm_leg, osrm.routes(pairs))
        legs = list(zip(lmd_legs(db, city, pairs), theirs, strict=True))
        plot_worst(db, network, legs, out / f"osrm-{city}-{kind.split()[0]}.png")
        yield [city, kind, *figures(legs)]


def main(
    files: Annotated[list[Path], typer.Argument(exists=True, help="OpenStreetMap .osm.pbf files.")],
    osrm_python: Annotated[Path, typer.Option(help="A Python that has osrm-bindings.")],
    legs: int = 1000,
    out: Annotated[Path, typer.Option(help="For the maps.")] = Path("build/benchmarks"),
) -> None:
    """Print lmd's distances and times as ratios to OSRM's, and map the worst differences."""
    out.mkdir(parents=True, exist_ok=True)
    table = []
    with throwaway_server() as dsn, psycopg.connect(dsn, autocommit=True) as db:
        for file in files:
            with tempfile.TemporaryDirectory() as folder:
                osrm = Osrm(osrm_python, with_positive_ids(file, Path(folder)), Path(folder))
                table += compare(db, file, osrm, legs, out)
    print(markdown(HEADINGS, table))


if __name__ == "__main__":
    typer.run(main)
