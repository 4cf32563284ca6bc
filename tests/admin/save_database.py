"""Save a populated database in this release's format: python -m tests.admin.save_database

Run it once for each release. Every later release must upgrade every saved file. All its data is
generated: the demo's made-up town, with a row in each input table.
"""

import lzma
import subprocess
from pathlib import Path

import lmd_pg
from lmd_pg.admin.install import install
from lmd_pg.admin.server import EmbeddedServer
from lmd_pg.cli.demo_plan import PLAN, create_demo
from lmd_pg.streets.town import lon_lat, write_town
from tests.builders import add, by_name, change, line_plan, solve
from tests.conftest import open_folder

SAVED = Path(__file__).with_name("saved")


def points(*spots):
    return ",".join("{} {}".format(*lon_lat(spot)) for spot in spots)


def populate(client, town):
    db = client.connection
    create_demo(client, town, order_count=20)
    change(db, "plans", PLAN, return_directions=True)
    west = points((-2, -2), (4.5, -2), (4.5, 10), (-2, 10), (-2, -2))
    add(db, "zones", PLAN, name="West bank", geom=f"POLYGON(({west}))")
    change(db, "routes", PLAN, "Van 1", zone_name="West bank", is_hard_zone=False)
    add(db, "route_specialties", PLAN, route_name="Van 2", specialty_name="cold")
    first = min(by_name(db, "orders", PLAN))
    add(db, "order_specialties", PLAN, order_name=first, specialty_name="cold")
    add(db, "orders", PLAN, name="Piano", geom=lon_lat((6, 3.5)), delivery_quantity_1=900)
    add(db, "point_barriers", PLAN, name="Bridge works", geom=lon_lat((4.5, 1)))
    add(db, "line_barriers", PLAN, geom=f"LINESTRING({points((5.5, -0.3), (5.5, 0.3))})")
    slow = f"POLYGON(({points((5.7, 5.7), (7.3, 5.7), (7.3, 6.4), (5.7, 5.7))}))"
    add(db, "polygon_barriers", PLAN, geom=slow, barrier_type=1, scaled_time_factor=2)
    solve(db, PLAN, max_iterations=1000, threads=1)

    line_plan(db, "queued", auto_solve=True)
    db.execute("CREATE VIEW my_stops AS SELECT plan, route_name, sequence, name FROM lmd.stops")


def main():
    with open_folder() as home:
        server = EmbeddedServer(home)
        server.start()
        try:
            install(server.dsn())
            write_town(home / "town.osm")
            with lmd_pg.connect(server.dsn()) as client:
                populate(client, home / "town.osm")
            dump = subprocess.check_output([server.program("pg_dump"), server.dsn()])
        finally:
            server.stop()
    (SAVED / f"{lmd_pg.__version__}.sql.xz").write_bytes(lzma.compress(dump))


if __name__ == "__main__":
    main()
