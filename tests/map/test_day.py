"""A day with every rule on the page. Its results are written by hand, so that it is one day."""

import psycopg
import pytest
from playwright.sync_api import expect

from lmd_pg.map import write_map
from tests.builders import (
    add,
    add_break,
    add_many,
    add_pair,
    add_renewal,
    add_traffic,
    add_windows,
    at,
    window,
)
from tests.map.test_page import HOSTILE, drawn, pixel

LUNCH, SOUTH, AREA = HOSTILE[1], HOSTILE[2], HOSTILE[0]
PLACES = {"North": (0, 8), SOUTH: (6, 0), "Shop": (2, 5), "Return": (5, 6), "Lab": (9, 4)}
PLACES |= {"Clinic": (7, 8), "Far": (12, 7), "Heavy": (2, 1), "Kiosk": (3, 9), LUNCH: (7.5, 2)}
ORDERS = {
    "Shop": {**window("08:00", "08:10"), "priority": 2, "area_name": AREA},
    "Return": {"delivery_quantity_1": 1, "pickup_quantity_2": 0.5, "group_name": "mill"},
    "Lab": {},
    "Clinic": {},
    "Kiosk": {"is_optional": True, "revenue": 26, "depot_name": "North"},
    "Far": {"is_optional": True},
    "Heavy": {},
}
# The table, the name, the sequence, arrival, departure and more.
DAY = [
    ("depot_visits", "North", 0, "08:00", "08:10", {"visit_type": 1}),
    ("order_results", "Shop", 1, "08:20", "09:10", {"trip": 1, "wait_time": 40}),
    ("order_results", "Return", 2, "09:25", "09:35", {"trip": 1}),
    ("depot_visits", SOUTH, 2, "10:00", "10:30", {"visit_type": 3, "wait_time": 10}),
    ("break_results", LUNCH, 2, "10:40", "11:10", {"precedence": 1, "violation_time": 10}),
    ("order_results", "Lab", 3, "11:20", "11:30", {"trip": 2}),
    ("order_results", "Clinic", 4, "11:45", "11:55", {"trip": 2}),
    ("order_results", "Kiosk", 5, "12:10", "12:20", {"trip": 2}),
    ("depot_visits", "North", 6, "12:30", "12:35", {"visit_type": 2}),
]


def place(name):
    east, north = PLACES[name]
    return {"geom": (25 + east / 200, 60 + north / 400)}


def moments(**clocks):
    return {f"{name}{kind}": at(clock) for name, clock in clocks.items() for kind in ("", "_utc")}


def write_day(db):
    db.execute("SET TimeZone = UTC")
    add(db, "plans", "p", travel_source="straight_line")
    add(db, "depots", "p", name="North", **place("North"))
    add(db, "depots", "p", name=SOUTH, **place(SOUTH), **window("10:10", "16:00"))
    add(db, "routes", "p", name="van")
    add_many(db, "orders", "p", [{"name": n, **place(n), **more} for n, more in ORDERS.items()])
    add_windows(db, "p", "Shop", ("09:00", None))
    add_pair(db, "p", "Lab", "Clinic", 2, max_transit_time=20)
    add_renewal(db, "p", SOUTH)
    add_break(db, "p", 30, ("10:00", "10:30"), name=LUNCH, is_paid=False, max_violation_time=15)
    add_break(db, "p", 15, name="Rest", precedence=2, max_cumul_work_time=360)

    for table, name, sequence, arrives, departs, more in DAY:
        row = {"depot_name" if table == "depot_visits" else "name": name, **place(name), **more}
        times = moments(arrive_time=arrives, depart_time=departs)
        add(db, table, "p", route_name="van", sequence=sequence, **row, **times)
    for name in ("Far", "Heavy"):
        add(db, "order_results", "p", name=name, reason="why not", **place(name))
    add_many(db, "depot_results", "p", [{"name": n, **place(n)} for n in ("North", SOUTH)])
    totals = {"total_distance": 12, "total_cost": 245, "total_time": 275, "total_revenue": 26}
    shift = moments(start_time="08:00", end_time="12:35")
    add(db, "route_results", "p", name="van", order_count=5, trip_count=2, **totals, **shift)
    add(db, "solves", "p", kind="solve")


@pytest.fixture(scope="module")
def day(module_dsn, tmp_path_factory):
    file = tmp_path_factory.mktemp("map") / "day.html"
    with psycopg.connect(module_dsn, autocommit=True) as db:
        write_day(db)
        write_map(db, "p", file)
        yield db, file


def test_every_rule_has_its_place(day, show):
    page = show(day[1])
    overview = page.locator("#overview").inner_text()
    assert "2 trips · 1 break · not taken: Rest · revenue 26.0" in overview
    assert "2 orders unserved (1 optional)" in overview
    assert page.locator("#unserved button:has(.optional) b").all_inner_texts() == ["Far"]
    fills = dict(zip(*(drawn(page, "badges", name) for name in ("number", "fill")), strict=True))
    assert {number for number, fill in fills.items() if fill == "white"} == {"2", "3"}
    assert drawn(page, "pairs", "route") == [0]
    assert drawn(page, "breaks", "title") == [LUNCH]
    assert len(drawn(page, "waits", "route", "timeline")) == 2
    assert drawn(page, "visits", "details", "timeline")[3:6] == [
        "van · reload · 10:00\u201310:30\nwaits 10 min",
        "van · break · 10:40\u201311:10\nwindow 10:00\u201310:30 · unpaid · 10 min late",
        "van · trip 2 · stop 3 · 11:20\u201311:30\npicks up 2 for Clinic, within 20 min",
    ]
    page.mouse.move(*pixel(page, "depots", SOUTH), steps=2)
    tip = page.locator(".bk-tooltip-content")
    expect(tip.filter(has_text="open 10:10\u201316:00 · 1 route may reload here")).to_have_count(1)

    page.locator("#routes button").click()
    assert page.locator("#stops b").all_inner_texts() == [name for _, name, *_ in DAY]
    assert "".join(page.locator("#stops i").all_inner_texts()) == "D12RB345D"
    remarks = page.locator("#stops small").all_inner_texts()
    assert [remarks[row] for row in (1, 2, 6, 7)] == [
        f"windows 08:00\u201308:10, from 09:00 · waits 40 min\npriority 2 · area {AREA}",
        "delivers 1, picks up 0 / 0.5 · group mill",
        "delivers from Lab, within 20 min",
        "depot North · optional · revenue 26.0",
    ]
    assert page.locator("img").count() == 0


def test_the_timeline_has_the_traffic_and_each_route_its_network(day, show, tmp_path):
    db, _ = day
    with db.transaction(force_rollback=True):
        db.execute("INSERT INTO lmd.networks (name) VALUES (%s)", [AREA])
        db.execute("UPDATE lmd.routes SET network = %s, travel_time_factor = 1.2", [AREA])
        add_traffic(db, "p", ("23:00", "08:30", 1.5))
        write_map(db, "p", tmp_path / "map.html")
    page = show(tmp_path / "map.html")
    assert f"on {AREA} · takes 1.2 times as long" in page.locator("#overview").inner_text()
    assert drawn(page, "traffic", "title", "timeline")[0] == "Traffic 23:00\u201308:30"
    [start] = drawn(page, "shifts", "start", "timeline")
    assert drawn(page, "traffic", "end", "timeline")[0] - start == 30 * 60_000
    assert "Slow traffic" in page.locator("#timeline").inner_text()


def test_a_reader_sees_reloads_and_breaks_without_their_rules(day, show, tmp_path):
    db, _ = day
    with db.transaction():
        db.execute("SET LOCAL ROLE lmd_reader")
        write_map(db, "p", tmp_path / "map.html")
    page = show(tmp_path / "map.html")
    assert "".join(drawn(page, "stops", "letter")) == "DRBD"
    assert drawn(page, "pairs", "route") == []
