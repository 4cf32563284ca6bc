"""Private streets, gates, ferries and the antimeridian, from the file to the network."""

from lmd_pg.streets import import_osm
from tests.streets.sketch import edges


def test_the_network_records_its_vehicle_until_a_query_replaces_it(db, sketch):
    sketch.way((0, 0), (100, 0))
    sketch.load(db, profile="truck", weight=7.5)
    query = "SELECT profile, vehicle_height_m, vehicle_weight_t FROM lmd.networks"
    assert db.execute(query).fetchall() == [("truck", 4.0, 7.5)]
    db.execute("SELECT lmd.create_network('sketch', 'SELECT * FROM lmd.network_edges')")
    assert db.execute(query).fetchall() == [(None, None, None)]


def test_restricted_streets_and_gates_are_marked(db, sketch):
    sketch.way((0, 0), (100, 0), motor_vehicle__backward="destination")
    delivery = "delivery @ (06:00-11:00)"
    sketch.way((0, 50), (100, 50), highway="pedestrian", motor_vehicle__conditional=delivery)
    sketch.way((0, 100), (40, 100), (100, 100))
    sketch.node((40, 100), barrier="gate", access="private", maxheight="tall")
    sketch.node((500, 500), barrier="gate", maxheight="on no road")
    sketch.way((0, 150), (40, 150), (100, 150))
    sketch.node((40, 150), maxheight="2.1")
    report = sketch.load(db)
    columns = "restricted_access", "reverse_restricted_access", "access_hours", "allows_stops"
    assert [(round(e["length_m"]), *map(e.get, columns)) for e in edges(db)] == [
        (100, None, "destination", None, True),
        (100, "destination", "destination", "06:00-11:00", True),
        (39, None, None, None, True),
        *[(1, "private", "private", None, False)] * 2,
        *[(length, None, None, None, True) for length in (59, 40, 60)],
    ]
    assert (report.restricted_count, report.barrier_count) == (4, 1)
    assert report.unread_tags == {"maxheight=tall": 1}


def test_a_ferry_takes_its_duration_from_its_way_or_its_route(db, sketch):
    water = {"highway": None, "route": "ferry", "motor_vehicle": "yes"}
    whole = sketch.way((0, 0), (1000, 0), (3000, 0), **water, duration="00:20")
    sketch.way((1000, 0), (1000, 50))
    untimed = sketch.way((0, 100), (1000, 100), **water, duration="soon")
    parts = [sketch.way((x, 200), (x + 500, 200), highway=None) for x in (0, 500)]
    sketch.route(parts, route="ferry", motorcar="yes", duration="PT10M")
    sketch.way((0, 300), (80, 300), highway=None, route="ferry", foot="yes")
    report = sketch.load(db)
    query = """
        SELECT osm_way_id, round(sum(cost)), round(sum(reverse_cost)) FROM lmd.network_edges
        WHERE road_class = 'ferry' AND NOT allows_stops GROUP BY 1 ORDER BY 1
    """
    seconds = {whole: 1200, untimed: 360} | dict.fromkeys(parts, 300)
    assert db.execute(query).fetchall() == [(way, s, s) for way, s in seconds.items()]
    assert report.skipped_ways == {"ferry not tagged for vans": 1}
    assert report.unread_tags == {"duration=soon": 1}


def test_roads_join_at_the_antimeridian(db, tmp_path):
    longitudes = {1: 179.99, 2: 180, 3: -180, 4: -179.99}
    nodes = [f'<node id="{n}" lon="{lon}" lat="-16.8"/>' for n, lon in longitudes.items()]
    ways = [
        f'<way id="{n}"><nd ref="{a}"/><nd ref="{b}"/><tag k="highway" v="primary"/></way>'
        for n, (a, b) in enumerate([(1, 2), (3, 4), (1, 4)], 1)
    ]
    (tmp_path / "fiji.osm").write_text(f'<osm version="0.6">{"".join(nodes + ways)}</osm>')
    assert import_osm(db, "fiji", tmp_path / "fiji.osm").time_zones == ["Pacific/Fiji"]
    west, east, across = edges(db)
    assert west["target"] == east["source"]
    assert [round(e["length_m"]) for e in (west, east, across)] == [1066, 1066, 2132]
