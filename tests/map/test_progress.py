"""A day under way on the page."""

import psycopg
import pytest
from playwright.sync_api import expect

from lmd_pg.map import write_map
from tests.builders import add_many, at, change, line_plan, solve
from tests.calls import call
from tests.map.test_page import HOSTILE, drawn, pixel

SLOW = HOSTILE[2]
NORTH = {"A": 1, "B": 2, "C": 3, "F": -1, "G": -2}  # steps of about ten minutes
EVENTS = [
    (SLOW, "08:00", "departed", {}),
    (SLOW, "08:35", "served", {"order_name": "A"}),
    (SLOW, "08:50", "failed", {"order_name": "B"}),
    ("prompt", "08:30", "departed", {}),
    ("prompt", "08:45", "served", {"order_name": "F"}),
    ("prompt", "08:50", "position", {"geom": (25, 60 - 1.5 * 0.045)}),
    ("prompt", "09:30", "position", {"geom": (25, 60)}),
]


@pytest.fixture(scope="module")
def under_way(module_dsn, tmp_path_factory):
    orders = {
        name: {"geom": (25, 60 + north * 0.045), "sequence": abs(north), "assignment_rule": 1}
        | {"route_name": SLOW if north > 0 else "prompt"}
        for name, north in NORTH.items()
    }
    routes = {SLOW: {}, "prompt": {"earliest_start_time": "08:30"}}
    file = tmp_path_factory.mktemp("map") / "day.html"
    with psycopg.connect(module_dsn, autocommit=True) as db:
        places = {"depots": {"D": {"geom": (25, 60)}}, "positions": NORTH}
        line_plan(db, orders=orders, routes=routes, travel_source="straight_line", **places)
        solve(db, "p", max_iterations=10)
        change(db, "plans", "p", as_of=f"{at('08:50')}+00")
        events = [
            {"route_name": route, "happened_at": f"{at(clock)}+00", "event": event, **more}
            for route, clock, event, more in EVENTS
        ]
        add_many(db, "route_events", "p", events)
        call(db, "evaluate")
        write_map(db, "p", file)
        yield db, file


def north_of(page, source):
    return dict(zip(drawn(page, source, "title"), drawn(page, source, "y"), strict=True))


def test_it_shows_what_is_done_what_is_behind_and_where_each_van_was(under_way, show):
    page = show(under_way[1])
    assert page.locator("#totals dd").all_inner_texts()[-3:] == ["3", "1", "1"]
    assert page.locator("#routes .alert").all_inner_texts() == [
        "2 of 3 done · 1 failed · 20 min behind"
    ]
    stops, vans = north_of(page, "stops"), north_of(page, "vans")
    assert vans == pytest.approx({SLOW: stops["B"], "prompt": (stops["F"] + stops["G"]) / 2}, abs=5)
    x, y = pixel(page, "vans", "prompt")
    page.mouse.move(x, y - 24, steps=2)
    tip = page.locator(".bk-tooltip-content").filter(has_text="Last here at 08:50")
    expect(tip).to_contain_text("1 of 2 done")

    page.get_by_label("Show prompt").uncheck()
    assert drawn(page, "vans", "title") == [SLOW]
    page.locator("#routes button").first.click()
    assert "".join(page.locator("#stops i").all_inner_texts()) == "D\u2713\u27153D"
    assert page.locator("#stops small").all_inner_texts()[3] == "promised 08:40, 20 min behind"


def test_a_reader_sees_each_van_at_the_last_stop_that_it_left(under_way, show, tmp_path):
    db, _ = under_way
    with db.transaction():
        db.execute("SET LOCAL ROLE lmd_reader")
        write_map(db, "p", tmp_path / "map.html")
    page = show(tmp_path / "map.html")
    assert north_of(page, "vans")["prompt"] == north_of(page, "stops")["F"]
