"""Reading files, replacing networks, and `lmd network`."""

import gzip
import re
import subprocess
import sys

import pytest

from lmd_pg.core.errors import LmdError
from lmd_pg.streets import addresses, import_osm
from lmd_pg.streets.catalog import drop_network
from lmd_pg.streets.town import write_town
from tests.builders import add, rows
from tests.streets.sketch import LONDON, Sketch, edges


def test_ways_are_cut_where_they_meet_and_not_where_they_cross(db, sketch):
    sketch.way((0, 0), (100, 0), (200, 0), (300, 0))
    sketch.way((100, 0), (100, 80))
    sketch.way((250, -50), (250, 50), bridge="yes")
    sketch.way((200, 0), (200, 80), highway="footway")
    report = sketch.load(db)
    west, east, side, bridge = edges(db)
    assert [round(edge["length_m"]) for edge in edges(db)] == [100, 200, 80, 100]
    assert west["target"] == east["source"] == side["source"]
    assert {bridge["source"], bridge["target"]}.isdisjoint({east["source"], east["target"]})
    assert (round(east["start_bearing"]), round(side["end_bearing"]) % 360) == (90, 0)
    assert (report.edge_count, round(report.length_km, 2)) == (4, 0.48)
    assert report.skipped_ways == {"not a road": 1}


def test_missing_nodes_leave_a_gap(db, sketch):
    sketch.way((0, 0), (100, 0), (200, 0), (300, 0), (350, 0))
    sketch.way((0, 50), (100, 50))
    sketch.missing = {(200, 0), (100, 50)}
    report = sketch.load(db)
    assert [round(edge["length_m"]) for edge in edges(db)] == [100, 50]
    assert report.incomplete_way_count == 1
    assert report.skipped_ways == {"nodes missing from the file": 1}


def test_an_editors_negative_ids_and_a_gzipped_file_are_read(db, sketch, tmp_path):
    sketch.way((0, 0), (100, 0))
    unsaved = re.sub(r' (id|ref)="', r' \1="-', sketch.write().read_text())
    packed = tmp_path / "drawn.osm.gz"
    packed.write_bytes(gzip.compress(unsaved.encode()))
    assert import_osm(db, "drawn", packed).length_km == pytest.approx(0.1, rel=1e-3)


def test_side_and_time_zone_come_from_the_place(db, tmp_path):
    london = Sketch(tmp_path, LONDON)
    london.way((0, 0), (100, 0))
    london.load(db)
    query = "SELECT driving_side, time_zone, has_turn_costs FROM lmd.networks"
    assert db.execute(query).fetchall() == [("left", "Europe/London", True)]
    london.load(db, driving_side="right")
    assert db.execute(query).fetchall() == [("right", "Europe/London", True)]


def test_edges_across_a_border_keep_their_own_zone(db, tmp_path):
    badajoz = Sketch(tmp_path, (-6.97, 38.88))
    for x in 0, 500, -17_000:
        badajoz.way((x, 0), (x, 100))
    assert badajoz.load(db).time_zones == ["Europe/Madrid", "Europe/Lisbon"]
    assert [edge["time_zone"] for edge in edges(db)] == [None, None, "Europe/Lisbon"]


def test_importing_again_keeps_the_network_and_its_plans(db, sketch):
    sketch.way((0, 0), (100, 0))
    first = sketch.load(db)
    add(db, "plans", "p", network="sketch")
    sketch.way((100, 0), (100, 100))
    assert sketch.load(db).network_id == first.network_id
    assert rows(db, "SELECT edge_count FROM lmd.networks") == [{"edge_count": 2}]
    assert rows(db, "SELECT network FROM lmd.plans") == [{"network": "sketch"}]


def test_a_bad_file_is_explained_and_the_old_streets_stay(db, sketch, tmp_path):
    sketch.way((0, 0), (100, 0))
    sketch.load(db)
    before = edges(db)
    write_town(tmp_path / "town.osm.pbf")
    files = {
        "cut.osm.pbf": ((tmp_path / "town.osm.pbf").read_bytes()[:-40], "cannot be read"),
        "cut.osm": (sketch.path.read_bytes()[:-30], "cannot be read"),
        "empty.osm.pbf": (b"", "cannot be read"),
        "orders.csv": (b"name,x,y\n", "cannot be read"),
        "paths.osm": (sketch.path.read_bytes().replace(b"residential", b"steps"), "no streets"),
    }
    for name, (content, message) in files.items():
        (tmp_path / name).write_bytes(content)
        with pytest.raises(LmdError, match=f"{name} .*{message}") as caught:
            import_osm(db, "sketch", tmp_path / name)
        assert caught.value.hint
    with pytest.raises(LmdError, match="there is no file"):
        import_osm(db, "sketch", tmp_path / "absent.osm")
    assert edges(db) == before


def test_a_file_past_the_limits_is_refused(db, sketch, tmp_path):
    with (tmp_path / "planet.osm.pbf").open("wb") as sparse:
        sparse.truncate(2 * 10**9)
    with pytest.raises(LmdError, match="the limit is 1 GB"):
        import_osm(db, "planet", tmp_path / "planet.osm.pbf")
    db.execute(
        "CREATE OR REPLACE FUNCTION lmd_internal.max_network_edges() RETURNS integer RETURN 2"
    )
    sketch.way((0, 0), (100, 0), (200, 0))
    sketch.way((100, 0), (100, 100))
    with pytest.raises(LmdError, match="more than 2 edges"):
        sketch.load(db)


def test_addresses_are_nodes_and_the_centres_of_buildings(sketch):
    house = {"addr:housenumber": "1", "addr:street": "High Street"}
    sketch.node((5, 5), **house)
    sketch.way((20, 0), (30, 0), (30, 20), (20, 20), (20, 0), **house)
    found = [(name, *map(round, sketch.spot(place))) for name, *place in addresses(sketch.write())]
    assert found == [("1 High Street", 5, 5), ("1 High Street (2)", 25, 10)]


def test_every_junction_of_the_town_can_reach_every_other(db, tmp_path):
    write_town(tmp_path / "town.osm")
    report = import_osm(db, "town", tmp_path / "town.osm")
    assert (report.restriction_count, report.barrier_count) == (1, 1)
    query = """
        SELECT count(DISTINCT component) FROM pgr_strongcomponents(
            'SELECT id, source, target, cost, reverse_cost FROM lmd.network_edges')
    """
    assert db.execute(query).fetchone() == (1,)
    assert len(addresses(tmp_path / "town.osm")) > 500


def test_the_command_imports_lists_and_drops(db, dsn, sketch):
    def lmd_network(*arguments):
        command = [sys.executable, "-m", "lmd_pg", "network", *arguments, "--dsn", dsn]
        done = subprocess.run(command, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    name = "[bold]a'; --"
    sketch.way((0, 0), (1000, 0), oneway="yes")
    sketch.way((0, 0), (0, 100), access="no", maxheight="low")
    sketch.way((0, 0), (0, -10), maxheight="[red]low")
    status, report = lmd_network("import", name, sketch.write(), "--profile=truck", "--height=3.8")
    assert status == 0
    assert f'"{name}": 1.0 km' in report
    assert "for: truck, 3.8 m high, 2.55 m wide, 10 m long, 18 t" in report
    assert "closed to trucks: 1" in report
    assert "could not be read: 1\n  maxheight=[red]low: 1" in report
    assert name in lmd_network("list")[1]

    add(db, "plans", "monday", network=name)
    status, refusal = lmd_network("drop", name)
    assert status == 1
    assert "is in use" in refusal
    assert "monday" in refusal
    db.execute("UPDATE lmd.plans SET network = NULL, travel_source = 'straight_line'")
    add(db, "routes", "monday", name="truck", network=name)
    with pytest.raises(LmdError, match="is in use") as caught:
        drop_network(db, name)
    assert "monday" in caught.value.detail
    db.execute("DELETE FROM lmd.plans")
    assert lmd_network("drop", name)[0] == 0
    assert edges(db) == []
