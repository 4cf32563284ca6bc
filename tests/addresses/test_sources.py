"""Where addresses come from: a street file's tags, and lists."""

import gzip
import json

import osmium
import pytest
from osmium.osm import mutable

from lmd_pg import LmdError

MILL = {"addr:street": "Mill Road"}
LIST = "LON,LAT,NUMBER,STREET,UNIT,CITY,DISTRICT,REGION,POSTCODE,ID,HASH\n"
FEATURE = {
    "type": "Feature",
    "properties": {"number": "4 bis", "street": "Rue Haute", "city": "Lyon", "unit": ""},
    "geometry": {"type": "Point", "coordinates": [0.5, 0.25]},
}


@pytest.fixture(scope="module")
def street_file(tmp_path_factory):
    def number(value, **more):
        return {"addr:housenumber": value} | {f"addr:{key}": text for key, text in more.items()}

    nodes = {
        **{1: (0, 0, {}), 2: (100, 0, {})},
        3: (10, 1, MILL | number("1", unit="B", postcode="AB1 2CD", city="Ashby")),
        4: (15, 1, number("7", place="The Green")),
        5: (18, 1, number("8")),  # of no street
        **{6: (20, 1, {}), 7: (22, 1, {}), 8: (22, 3, {}), 9: (20, 3, {})},
        **{10: (30, 1, MILL | number("11")), 11: (60, 1, MILL | number("17"))},
        12: (70, 1, number("21")),
    }
    ways = [
        ([1, 2], {"highway": "residential", "name": "Mill Road"}),
        ([6, 7, 8, 9, 6], MILL | number("3")),
        ([10, 11], {"addr:interpolation": "odd"}),
        ([6, 7, 8, 9, 6], {}),
    ]
    relations = [
        (
            [("w", 1, "street"), ("n", 12, "house")],
            {"type": "associatedStreet", "name": "Mill Road"},
        ),
        ([("w", 4, "outer")], {"type": "multipolygon"} | MILL | number("5")),
    ]
    path = tmp_path_factory.mktemp("addresses") / "town.osm.pbf"
    with osmium.SimpleWriter(str(path)) as writer:
        for key, (x, y, tags) in nodes.items():
            writer.add_node(mutable.Node(id=key, location=(x / 1e4, 51 + y / 1e4), tags=tags))
        for key, (refs, tags) in enumerate(ways, 1):
            writer.add_way(mutable.Way(id=key, nodes=refs, tags=tags))
        for key, (members, tags) in enumerate(relations, 1):
            writer.add_relation(mutable.Relation(id=key, members=members, tags=tags))
    return path


@pytest.fixture
def town(client, street_file):
    with client.connection.transaction(force_rollback=True):
        client.import_network("town", street_file)
        yield client


def add_list(client, path, text):
    path.write_bytes(gzip.compress(text.encode()) if path.suffix == ".gz" else text.encode())
    return client.add_addresses("town", path)


def test_a_street_file_gives_its_addresses_however_they_are_mapped(town):
    rows = town.connection.execute(
        "SELECT concat_ws('|', street, house_number, unit, postcode, city),"
        " round(st_x(geom) * 1e4), is_interpolated FROM lmd.addresses"
    )
    assert {label: tuple(rest) for label, *rest in rows} == {
        "Mill Road|1|B|AB1 2CD|Ashby": (10, False),
        "The Green|7": (15, False),
        "Mill Road|3": (21, False),
        "Mill Road|5": (21, False),
        "Mill Road|11": (30, False),
        "Mill Road|13": (40, True),
        "Mill Road|15": (50, True),
        "Mill Road|17": (60, False),
        "Mill Road|21": (70, False),
    }
    assert town.geocode("town", "13 mill rd")[0].match == "interpolated"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", f"{LIST}0.5,0.25,4 bis,Rue Haute,,Lyon,,,,,x\n"),
        (
            "a.csv.gz",
            "numero;rep;nom_voie;nom_commune;x;y;lon;lat\n4;bis;Rue Haute;Lyon;9;9;0.5;0.25",
        ),
        ("a.geojson", json.dumps(FEATURE)),
        ("a.geojson", json.dumps({"type": "FeatureCollection", "features": [FEATURE]}, indent=1)),
    ],
    ids=["OpenAddresses", "BAN", "a feature a line", "a collection"],
)
def test_a_list_adds_its_addresses(town, tmp_path, name, text):
    assert add_list(town, tmp_path / name, text).count == 1
    [found] = town.geocode("town", "4bis r. haute, lyon")
    assert (found.longitude, found.latitude, found.match) == (0.5, 0.25, "exact")


def test_each_source_replaces_only_its_own_rows(town, street_file, tmp_path):
    path = tmp_path / "a.csv"
    add_list(town, path, f"{LIST}1,1,2,Old Way,,,,,,,\n")
    added = add_list(
        town, path, f"{LIST}1,1,2,New Way,,,,,,,\n1,1,,New Way,,,,,,,\n1,99,4,X,,,,,,,"
    )
    assert (added.count, added.replaced_count) == (1, 1)
    assert added.skipped == {
        "no street or no number, first in row 3": 1,
        "not a longitude and latitude, first in row 4": 1,
    }
    town.import_network("town", street_file)
    with pytest.raises(LmdError, match="cannot be read as a list of addresses"):
        add_list(town, path, "name,x\nA,1")
    counts = town.connection.execute("SELECT source, count(*) FROM lmd.addresses GROUP BY 1")
    assert dict(counts.fetchall()) == {"OpenStreetMap": 9, "a.csv": 1}
