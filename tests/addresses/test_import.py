"""Orders and depots that come with an address, and what an edit of it does."""

import re

import openpyxl
import psycopg
import pytest

from lmd_pg.client import ReadOptions
from tests.addresses.doors import add_doors, add_network, metres

DOORS = [
    ("Mill Road", "12", 120, 20, "Ashby", "AB1 2CD"),
    ("Mill Road", "14", 140, 20, "Ashby", "AB1 2CD"),
    ("Mill Road", "14a", 150, 20, "Ashby", "AB1 2CD"),
    ("Mill Lane", "12", 300, -80, "Ashby"),
]


@pytest.fixture(scope="module", autouse=True)
def _town(module_dsn):
    with psycopg.connect(module_dsn, autocommit=True) as db:
        add_network(db, "town", ["Mill Road", "Mill Lane"])
        add_doors(db, "town", DOORS)


@pytest.fixture
def load(client, tmp_path):
    def run(text, table="orders", **flags):
        (path := tmp_path / "file.csv").write_text(text, "utf-8")
        return "\n".join(client.import_files("p", **{table: path}, **flags).notes)

    return run


def places(client, table="orders", plan="p"):
    rows = client.rows(plan, table)
    return {r["name"]: r["geom"] and round(metres(r["geom"].coords[0])[0]) for r in rows}


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("Name,Address\nA,14a Mill Rd", "14a Mill Rd"),
        ("Name,No,Street,Town,Postcode\nA,14a,Mill Rd,Ashby,AB1 2CD", "14a Mill Rd, Ashby AB1 2CD"),
        ("Name;Straße;Hausnummer;Ort\nA;Mill Rd;14 a;Ashby", "Mill Rd 14 a, Ashby"),
        ("Name,Straat,Huisnummer,Toevoeging\nA,Mill Rd,14,A", "Mill Rd 14A"),
        ("Name,Address 1,Address 2,City\nA,Flat 12,14a Mill Rd,n/a", "Flat 12, 14a Mill Rd"),
        ('Name,Address,Street,City\nA,"14a Mill Rd, Ashby",,Ashby', "14a Mill Rd, Ashby"),
        ("Name,Number,Street\nA,12,14a Mill Rd", "14a Mill Rd"),
    ],
)
def test_an_address_in_one_column_or_several_is_found_and_stays_in_attributes(
    client, load, text, address
):
    assert "found 1 of 1" in load(text)
    [order] = client.rows("p", "orders")
    assert (order["address"], places(client)) == (address, {"A": 150})
    _, second, *_ = re.split("[,;\n]", text)
    assert second in order["attributes"]


def test_the_doubtful_are_listed_with_their_candidates_and_given_positions_stay(client, load):
    notes = load("Name,Address,Lon,Lat\nA,12 Mil Rd,,\nB,12 Mill,,\nC,12 Mill Rd,0.001,0\nD,,,")
    assert places(client) == {"A": 120, "B": None, "C": 111, "D": None}
    assert 'order "A", "12 Mil Rd": 12 Mill Road, Ashby AB1 2CD ("mil" taken for a slip)' in notes
    assert "Candidates: 12 Mill Lane, Ashby; 12 Mill Road, Ashby AB1 2CD" in notes


def test_a_depot_may_have_an_address_and_any_heading_may_be_named_as_a_part(client, load):
    options = ReadOptions(columns={"Where": "street", "Door": "house_number"})
    load("Name,Where,Door\nD,Mill Lane,12", "depots", options=options)
    assert places(client, "depots") == {"D": 300}


def test_a_town_alone_is_no_address(client, load):
    assert "address" not in load("Name,City,Lon,Lat\nA,Ashby,0,0")
    [order] = client.rows("p", "orders")
    assert (order["address"], order["attributes"]) == (None, {"City": "Ashby"})


def test_a_new_address_takes_away_the_position_that_the_old_one_gave(client, load):
    load("Name,Address\nA,12 Mill Rd\nB,12 Mill Rd\nC,12 Mill Rd\nD,12 Mill Rd")
    db, notices = client.connection, []
    db.add_notice_handler(handler := lambda notice: notices.append(notice.message_primary))
    db.execute("UPDATE lmd.orders SET geom = st_point(0, 0, 4326) WHERE name = 'B'")
    db.execute("UPDATE lmd.orders SET address = '14 Mill Rd' WHERE name IN ('A', 'B')")
    db.execute("UPDATE lmd.orders SET address = 'Gate', geom = 'POINT(0 0)' WHERE name = 'C'")
    db.execute("UPDATE lmd.orders SET address = address, service_time = 1")
    db.remove_notice_handler(handler)
    assert places(client) == {"A": None, "B": 0, "C": 0, "D": 120}
    assert [text.split(", and ")[1][:8] for text in sorted(notices)] == ["has lost", "keeps th"]
    assert [row.name for row in client.geocode_plan("p")] == ["A"]
    load("Name,Address\nA,12 Mill\nB,12 Mill Lane\nD,12 Mill Rd", update=True)
    assert places(client) == {"A": None, "B": 300, "C": 0, "D": 120}


def test_an_address_that_is_edited_in_an_export_is_looked_up_again(client, load, tmp_path):
    load("Name,Street,Town\nA,12 Mill Rd,Ashby\nB,14 Mill Rd,Ashby")
    client.export("p", folder := tmp_path / "out", inputs=True)
    client.import_files("same", folder)
    columns = ("address", "geocoded_from", "attributes", "geom")
    before, after = (
        [[r[c] for c in columns] for r in client.rows(p, "orders")] for p in ("p", "same")
    )
    assert before == after
    orders = folder / "orders.csv"
    orders.write_text(
        orders.read_text("utf-8").replace("14 Mill Rd, A", "12 Mill Ln, A", 1), "utf-8"
    )
    client.import_files("edited", folder)
    assert places(client, plan="edited") == {"A": 120, "B": 300}


def test_drivers_and_the_map_get_the_present_address_once(client, load, tmp_path):
    load("Name,Address\nA,12 Mill Rd", depot="12 Mill Lane", vans=1)
    client.load("p", orders=[{"name": "B", "address": "14 Mill Rd"}])
    client.geocode_plan("p")
    client.solve("p", max_iterations=5, threads=1)
    client.export("p", book := tmp_path / "day.xlsx")
    cells = [cell for row in openpyxl.load_workbook(book)["Van 1"].values for cell in row]
    [track] = client.export("p", tmp_path / "gpx", format="gpx")
    client.write_map("p", page := tmp_path / "map.html")
    for address in "12 Mill Rd", "14 Mill Rd":
        assert cells.count(address) == 1
        assert address in track.read_text("utf-8")
    shown = page.read_text("utf-8")
    assert shown.count("12 Mill Rd") == shown.count("14 Mill Rd") > 0


def test_many_addresses_report_their_progress(client):
    client.create_plan("p", network="town")
    client.load("p", orders=[{"name": str(n), "address": "12 Mill Rd"} for n in range(201)])
    reports = []
    rows = client.geocode_plan("p", on_progress=lambda *counts: reports.append(counts))
    assert (sum(row.is_placed for row in rows), reports) == (201, [(0, 201), (200, 201)])


def test_a_plan_without_a_network_imports_and_says_why_nothing_was_found(client, load):
    notes = load("Name,Address\nA,12 Mill Rd", settings={"travel_source": "straight_line"})
    assert 'plan "p" has no network' in notes


def test_the_commands(client, load, lmd, module_dsn):
    assert (
        "12 Mill Lane" in lmd("geocode", "address", "town", "12 mill ln", "--dsn", module_dsn).out
    )
    assert lmd("geocode", "address", "town", "1 Zoo Way", "--dsn", module_dsn).code == 1
    load("Name,Address\nA,120 Mill Rd")
    shown = lmd("geocode", "plan", "p", "--dsn", module_dsn).out
    assert 'order "A", in doubt: number 120 is not on file' in shown
    assert "Found 0 of 1 addresses" in shown
