"""Everything at 180 degrees is as it is anywhere else."""

import pytest
import shapely
from pytest import approx

from lmd_pg.map.read import read_map_data
from tests.builders import add, by_name, change, rows, solve
from tests.travel.maps import create_plan, matrix

Y = -16.8
METRES = 106_598.3  # in a degree of longitude there
WEST, EAST = f"179.99 {Y}", f"-179.99 {Y}"
ROADS = {
    "split": [(1, 3, f"{WEST}, 180 {Y}"), (3, 2, f"-180 {Y}, {EAST}")],
    "eastward": [(1, 2, f"{WEST}, {EAST}")],
    "westward": [(2, 1, f"{EAST}, -179.999 {Y}, {WEST}")],
}


@pytest.fixture(params=ROADS)
def road(db, request):
    """A road across the line at 10 m/s, with a depot and an order on its two sides."""
    notices = []
    db.add_notice_handler(handler := lambda notice: notices.append(notice.message_primary))
    values = ", ".join(str((n, *edge)) for n, edge in enumerate(ROADS[request.param], 1))
    query = f"""
        SELECT *, 'Line Road' AS name, cost AS reverse_cost
        FROM (VALUES {values}) AS e (id, source, target, points),
            ST_GeomFromText('LINESTRING(' || points || ')', 4326) AS geom,
            LATERAL (SELECT ST_Length(geom::geography) / 10 AS cost) AS c
    """
    db.execute("SELECT lmd.create_network('net', %s)", [query])
    db.remove_notice_handler(handler)
    assert notices == []
    orders = {"A": {"geom": (-179.992, Y + 0.0001)}}
    create_plan(db, orders, {"D": {"geom": (179.991, Y)}}, return_directions=True)


def test_stops_lines_directions_and_the_map(db, road):
    add(db, "orders", "p", name="B", geom=(-179.9999, Y - 0.0002))
    solve(db, "p", max_iterations=10)
    query = "SELECT *, ST_Length(geom::geography) AS line_m FROM lmd.route_results"
    [route] = rows(db, query)
    assert [route["total_distance"], route["line_m"]] == approx([2 * 0.017 * METRES] * 2, abs=1)
    found = by_name(db, "order_results", "p")
    assert [found[name]["distance_to_network"] for name in "AB"] == approx([11.07, 22.13], abs=0.05)
    first = rows(db, "SELECT display_text FROM lmd.direction_points ORDER BY sequence LIMIT 2")
    assert "east" in " ".join(row["display_text"] for row in first)

    map_data = read_map_data(db, "p")
    assert map_data.routes[0]["geom"].length == approx(3624, rel=0.01)
    assert sum(row["geom"].length for row in map_data.streets) == approx(2132, rel=0.01)
    assert all(shapely.distance(row["geom"], row["curb"]) < 23 for row in map_data.orders)

    change(db, "plans", "p", travel_source="straight_line")
    assert matrix(db, column="distance")["DA"] == approx(0.017 * METRES, abs=1)


def test_barriers(db, road):
    def ring(west, east):
        return f"(({west} -17, {east} -17, {east} -16, {west} -16, {west} -17))"

    def seconds_with(table, geom, **columns):
        with db.transaction(force_rollback=True):
            add(db, f"{table}_barriers", "p", geom=geom, **columns)
            query = "SELECT sum(ST_Length(geom::geography)) FROM lmd.barrier_locations('p')"
            return matrix(db)["DA"] - 0.017 * METRES / 10, db.execute(query).fetchone()[0]

    twice, metres = {"barrier_type": 1, "scaled_time_factor": 2}, 0.004 * METRES
    for table, geom in [
        ("polygon", f"POLYGON{ring(179.998, -179.998)}"),
        ("polygon", f"MULTIPOLYGON({ring(179.998, 180)}, {ring(-180, -179.998)})"),
        ("polygon", f"POLYGON{ring(-179.998, -179.994)}"),
        ("line", f"LINESTRING(179.998 {Y}, -179.998 {Y})"),
    ]:
        assert seconds_with(table, geom, **twice) == approx((metres / 10, metres), abs=0.5), geom
    world = seconds_with("polygon", f"POLYGON{ring(-180, 180)}", **twice)
    assert world == approx((0.017 * METRES / 10, 0.02 * METRES), abs=0.5)
    elsewhere = seconds_with("polygon", f"POLYGON{ring(10, 11)}", **twice)
    assert elsewhere == (approx(0, abs=0.1), None)
    toll = seconds_with("point", (-179.9995, Y), barrier_type=2, additional_time=30)
    assert toll == approx((30, 0), abs=0.1)

    closed = rows(db, f"SELECT lmd.close_street('p', 'Line Road', 'POINT(179.9999 {Y})') AS c")
    assert closed[0]["c"]["length_m"] == approx(200, abs=1)
    assert "DA" not in matrix(db)
