"""A city's streets in the database, with doors to deliver to and places for depots."""

import random
from dataclasses import dataclass
from pathlib import Path

import psycopg

from lmd_pg.streets import Address, addresses, import_osm

TOWN_RADIUS_M = 8000  # of the area in which doors are made up, where a file has few addresses
DEPOTS_APART_DEGREES = 0.04


@dataclass(frozen=True)
class City:
    network: str
    depot: tuple[float, float]
    addresses: list[Address]
    street_doors: list[Address]
    second_depot: tuple[float, float]

    def sample(self, count: int, seed: int) -> list[Address]:
        """Real addresses as far as they go, then points beside residential streets, then flats."""
        rng = random.Random(seed)
        chosen = rng.sample(self.addresses, min(count, len(self.addresses)))
        chosen += rng.sample(self.street_doors, min(count - len(chosen), len(self.street_doors)))
        shared = rng.choices(chosen, k=count - len(chosen))
        return chosen + [
            Address(f"{door.name}, flat {number}", door.longitude, door.latitude)
            for number, door in enumerate(shared)
        ]


def load_city(db: psycopg.Connection, path: Path, profile: str = "van") -> City:
    """Import the file's streets, named after it, unless the database has them."""
    network = path.name.split(".")[0] + ("" if profile == "van" else f" {profile}")
    query = "SELECT id FROM lmd.networks WHERE name = %s"
    known = db.execute(query, [network]).fetchone()
    network_id = known[0] if known else import_osm(db, network, path, profile=profile).network_id
    depot, second_depot = (_main_road(db, network_id, east) for east in (0, DEPOTS_APART_DEGREES))
    doors = db.execute(
        """
        SELECT format('Door %%s-%%s', id, metres), ST_X(pt), ST_Y(pt)
        FROM lmd.network_edges, generate_series(5, floor(length_m)::int, 10) AS metres,
            ST_Translate(ST_LineInterpolatePoint(geom, metres / length_m), 5e-5, 5e-5) AS pt
        WHERE network_id = %s AND road_class = 'residential'
            AND ST_DistanceSphere(ST_StartPoint(geom), ST_Point(%s, %s, 4326)) < %s
        ORDER BY id, metres
        """,
        [network_id, *depot, TOWN_RADIUS_M],
    )
    return City(network, depot, addresses(path), [Address(*door) for door in doors], second_depot)


def _main_road(db: psycopg.Connection, network_id: int, east: float) -> tuple[float, float]:
    """A point so many degrees east of the middle, on a road that is not cut off from the rest."""
    [point] = db.execute(
        """
        WITH edges AS (SELECT * FROM lmd.network_edges WHERE network_id = %s)
        SELECT ST_X(pt), ST_Y(pt) FROM edges, ST_LineInterpolatePoint(geom, 0.5) AS pt
        WHERE allows_stops AND least(cost, reverse_cost) > 0
        ORDER BY road_class NOT IN ('primary', 'secondary'), geom <-> (
            SELECT ST_Translate(ST_GeometricMedian(ST_Collect(ST_StartPoint(geom))), %s, 0)
            FROM edges
        ), id
        LIMIT 1
        """,
        [network_id, east],
    )
    return point
