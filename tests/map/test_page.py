"""The page in headless Chromium, held against the tables."""

import psycopg
import pytest
from playwright.sync_api import expect

from lmd_pg.map import write_map
from lmd_pg.map.read import read_map_data
from lmd_pg.map.style import route_colour
from lmd_pg.streets import import_osm
from lmd_pg.streets.town import lon_lat, write_town
from tests.builders import DAY, add, add_many, at, by_name, change, line_plan, served, solve

HOSTILE = [
    "</script><script>alert(1)</script>",
    "<img src=x onerror=alert(2)><!--",
    "$$x^2$$ @title $index {{ 7*7 }} ${alert(3)}",
    'a\'; DROP TABLE x;-- "東京 #3" =1+1 \\',
]
PLAN, VAN, HEAVY, LATE = HOSTILE[0], HOSTILE[2], HOSTILE[1], HOSTILE[3]


def wkt(kind, *spots):
    points = ",".join("{} {}".format(*lon_lat(spot)) for spot in spots)
    return f"POLYGON(({points}))" if kind == "POLYGON" else f"{kind}({points})"


def write_plan(db):
    start = {"earliest_route_start_date": DAY, "earliest_route_start_time": "08:00"}
    add(db, "plans", PLAN, network="town", max_route_total_time=480, **start)
    add(db, "depots", PLAN, name=HOSTILE[1], geom=lon_lat((5, 3.5)))
    west = wkt("POLYGON", (-1, -1), (4.5, -1), (4.5, 9), (-1, 9), (-1, -1))
    add(db, "zones", PLAN, name=HOSTILE[2], geom=west)
    van = {"start_depot_name": HOSTILE[1], "end_depot_name": HOSTILE[1], "capacity_1": 4}
    vans = [{"name": VAN, "zone_name": HOSTILE[2]}, {"name": "Van 10"}]
    add_many(db, "routes", PLAN, [van | each for each in [*vans, {"name": "9", "capacity_1": 0}]])
    orders = [
        *({"name": f"West {y}", "geom": lon_lat((2.5, y))} for y in (1, 4, 7)),
        *({"name": f"East {y}", "geom": lon_lat((8.5, y))} for y in (1, 3, 7)),
        {"name": HOSTILE[0], "geom": lon_lat((0.5, 2)), "time_window_start": at("11:00")},
        {"name": LATE, "geom": lon_lat((9.5, 6)), "time_window_end": at("07:00")},
        {"name": HEAVY, "geom": lon_lat((5.5, 7)), "delivery_quantity_1": 900},
        {"name": "Swapped", "geom": (42.3, -83.9)},
        {"name": "Nowhere"},
    ]
    orders[4]["attributes"] = {"Address": "12 Quay Road", HOSTILE[0]: HOSTILE[1], "Floor": None}
    orders[8]["attributes"] = {"Address": "9 Quay Lane", "Sizes": [1, 2]}
    add_many(
        db, "orders", PLAN, [{"service_time": 9, "delivery_quantity_1": 1} | o for o in orders]
    )
    add(db, "point_barriers", PLAN, name=HOSTILE[1], geom=lon_lat((4.5, 1)))
    add(db, "point_barriers", PLAN, source_oid=1, pos_along=0.5, barrier_type=2)
    add(db, "line_barriers", PLAN, geom=wkt("LINESTRING", (5.5, -0.3), (5.5, 0.3)))
    slow = wkt("POLYGON", (5.7, 5.7), (7.3, 5.7), (7.3, 6.4), (5.7, 5.7))
    add(db, "polygon_barriers", PLAN, geom=slow, barrier_type=1, scaled_time_factor=2)


@pytest.fixture(scope="module")
def town(server, new_database, template, tmp_path_factory):
    """A connection to a solved plan that has one of everything, and the file of its map."""
    folder = tmp_path_factory.mktemp("map")
    write_town(folder / "town.osm")
    with new_database(template) as name, psycopg.connect(server.dsn(name), autocommit=True) as db:
        import_osm(db, "town", folder / "town.osm")
        db.execute("UPDATE lmd.network_edges SET name = %s WHERE name ~ '^Mill'", [HOSTILE[0]])
        write_plan(db)
        db.execute('ALTER TABLE lmd.orders ADD "100% ""paid"" on" date')
        db.execute("""UPDATE lmd.orders SET "100% ""paid"" on" = '2025-05-30' WHERE id = 5""")
        solve(db, PLAN, max_iterations=500)
        write_map(db, PLAN, folder / "map.html")
        yield db, folder / "map.html"


def drawn(page, source, column, plot="map"):
    script = "([p, s, c]) => [...columnsOf(page[p].named.get(s))[c]]"
    return page.evaluate(script, [plot, source, column])


def pixel(page, source, title):
    """Where on the screen the mark with that title is, once the map is painted."""
    page.evaluate("new Promise(requestAnimationFrame).then(() => page.map.view.ready)")
    row = drawn(page, source, "title").index(title)
    box, area = page.evaluate("page.map.box"), page.locator("#frame").bounding_box()
    scale = area["width"] / (box["east"] - box["west"])
    return (
        area["x"] + (drawn(page, source, "x")[row] - box["west"]) * scale,
        area["y"] + (box["north"] - drawn(page, source, "y")[row]) * scale,
    )


def test_it_shows_the_whole_plan_and_names_stay_text(town, show):
    db, file = town
    page = show(file)
    orders, routes = by_name(db, "order_results", PLAN), by_name(db, "route_results", PLAN)

    assert page.title() == f"{PLAN}: routes"
    totals = page.locator("#totals dd").all_inner_texts()
    assert totals[:2] == ["8 of 11", "2 of 3"]
    assert totals[4:] == [f"{sum(r['total_distance'] for r in routes.values()):.1f} km", "1"]
    assert page.locator("#routes b").all_inner_texts() == [VAN, "Van 10"]
    assert page.locator("#names button").all_inner_texts() == [VAN, "Van 10"]
    assert set(page.locator("#unserved button").all_inner_texts()) == {
        f"{name}\n{orders[name]['reason']}" for name in (HEAVY, "Swapped", "Nowhere")
    }
    assert len(set(drawn(page, "routes", "colour"))) == 2
    assert sorted(drawn(page, "badges", "number")) == sorted("12341234")
    assert drawn(page, "street names", "text")
    layers = ["zones", "line barriers", "polygon barriers"]
    assert [len(drawn(page, layer, "xs")) for layer in layers] == [1, 1, 1]
    assert set(drawn(page, "point barriers", "title")) == {HOSTILE[1], "Barrier"}
    assert len(drawn(page, "waits", "route", "timeline")) == 1
    assert "OpenStreetMap" in page.locator("#credit").inner_text()
    assert page.evaluate("page.map.metresPerPixel") < 5  # "Swapped" is left outside

    late = orders[LATE]
    for source, title, words in [
        ("stops", LATE, f"stop {late['sequence']} · {late['arrive_time']:%H:%M}"),
        ("unserved", HEAVY, orders[HEAVY]["reason"]),
        ("point barriers", HOSTILE[1], "Closed"),
    ]:
        page.mouse.move(*pixel(page, source, title), steps=2)
        tip = page.locator(".bk-tooltip-content").filter(has_text=words)
        expect(tip.locator("b")).to_have_text(title)
    assert page.locator("img").count() == 0


def test_one_route_can_be_shown_alone(town, show):
    db, file = town
    page = show(file)
    routes, orders = served(db, PLAN), by_name(db, "order_results", PLAN)

    page.locator("#routes button").first.click()
    assert page.locator("#stops b").all_inner_texts() == [HOSTILE[1], *routes[VAN], HOSTILE[1]]
    times = [f"{orders[name]['arrive_time']:%H:%M}" for name in routes[VAN]]
    assert page.locator("#stops time").all_inner_texts()[1:-1] == times
    assert drawn(page, "routes", "route") == drawn(page, "shifts", "route", "timeline") == [0]
    assert set(drawn(page, "stops", "route")) == {0}
    assert drawn(page, "arrows", "xs")

    page.locator("#stops button").nth(2).click()
    area = page.locator("#frame").bounding_box()
    middle = (area["x"] + area["width"] / 2, area["y"] + area["height"] / 2)
    assert pixel(page, "stops", routes[VAN][1]) == pytest.approx(middle, abs=1)

    page.keyboard.press("Escape")
    assert drawn(page, "routes", "route") == [0, 1]
    page.mouse.click(*pixel(page, "stops", "East 3"))
    expect(page.locator("#chosen b")).to_have_text("Van 10")


def test_an_order_is_found_by_part_of_its_name(town, show):
    page = show(town[1])
    page.locator("#find").fill("<")
    assert page.locator("#found b").all_inner_texts() == [HEAVY, HOSTILE[0], "East 3"]
    page.locator("#find").fill("north")
    expect(page.locator("#found")).to_contain_text("No order")
    page.locator("#find").fill("east 3")
    expect(page.locator("#found small")).to_contain_text("Van 10")
    page.locator("#found button").click()
    expect(page.locator("#chosen b")).to_have_text("Van 10")
    area = page.locator("#frame").bounding_box()
    assert pixel(page, "stops", "East 3")[0] == pytest.approx(area["x"] + area["width"] / 2, abs=1)


def test_an_orders_own_columns_are_found_and_shown_as_text(town, show):
    page = show(town[1])
    page.mouse.move(*pixel(page, "stops", "East 3"), steps=2)
    expect(page.locator(".bk-tooltip-content").filter(has_text="12 Quay Road")).to_have_count(1)
    page.locator("#find").fill("quay")
    assert page.locator("#found b").all_inner_texts() == [HEAVY, "East 3"]
    page.locator("#found button").first.click()
    assert page.locator("#card dd").all_inner_texts() == ["[1, 2]", "9 Quay Lane"]
    page.locator("#find").fill("2025-05-30")
    expect(page.locator("#found small")).to_contain_text('100% "paid" on: 2025-05-30')
    page.locator("#found button").click()
    assert page.locator("#card :is(dt, dd)").all_inner_texts() == [
        *("Address", "12 Quay Road", HOSTILE[0], HOSTILE[1], '100% "paid" on', "2025-05-30")
    ]
    assert page.locator("img").count() == 0
    page.locator("#close").click()
    expect(page.locator("#card")).to_be_hidden()


def test_a_van_can_be_hidden_and_shown_again(town, show):
    page = show(town[1])
    box = page.get_by_label("Show Van 10")
    box.uncheck()
    assert drawn(page, "routes", "route") == drawn(page, "shifts", "route", "timeline") == [0]
    assert set(drawn(page, "stops", "route")) == {0}
    assert sorted(drawn(page, "badges", "number")) == list("1234")
    page.locator("#routes button").last.click()
    assert drawn(page, "routes", "route") == [1]
    page.keyboard.press("Escape")
    assert drawn(page, "routes", "route") == [0]
    box.check()
    assert drawn(page, "routes", "route") == [0, 1]


def test_stops_are_not_tied_to_streets_that_were_numbered_afresh(town):
    def walks():
        return [order["curb"] for order in read_map_data(db, PLAN).orders if order["route_name"]]

    db, _ = town
    assert None not in walks()
    with db.transaction(force_rollback=True):
        db.execute("UPDATE lmd.order_results SET source_oid = 1 WHERE source_oid IS NOT NULL")
        assert walks() == [None] * 8


def test_every_route_colour_carries_a_white_number():
    for index in range(200):
        channels = [value / 255 for value in bytes.fromhex(route_colour(index)[1:])]
        linear = [((value + 0.055) / 1.055) ** 2.4 for value in channels]
        luminance = 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]
        assert 1.05 / (luminance + 0.05) >= 3


def test_the_map_follows_the_pointer(town, show):
    page = show(town[1])
    x, y = pixel(page, "stops", "East 3")
    scale = page.evaluate("page.map.metresPerPixel")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 120, y - 50, steps=3)
    page.mouse.up()
    page.mouse.wheel(0, -240)
    page.wait_for_function("(scale) => page.map.metresPerPixel < scale * 0.9", arg=scale)
    assert pixel(page, "stops", "East 3") == pytest.approx((x - 120, y - 50), abs=2)
    assert page.evaluate("page.route") is None
    expect(page.locator("#map")).to_have_css("transform", "matrix(1, 0, 0, 1, 0, 0)")


def test_a_reader_gets_the_results_without_the_inputs(town, tmp_path):
    db, _ = town
    with db.transaction():
        db.execute("SET LOCAL ROLE lmd_reader")
        path = db.execute("SHOW search_path").fetchone()
        write_map(db, PLAN, tmp_path / "map.html")
        assert db.execute("SHOW search_path").fetchone() == path
    text = (tmp_path / "map.html").read_text()
    assert "East 3" in text
    assert "zones and barriers are left out" in text


def test_a_plan_without_coordinates_or_used_routes_still_has_a_page(db, dsn, lmd, show, tmp_path):
    file = tmp_path / "map.html"
    line_plan(db, time_units="seconds", distance_units="miles")
    assert "Solve it first" in lmd("map", "p", file, "--dsn", dsn).err
    assert 'latest plans: "p"' in lmd("map", "q", file, "--dsn", dsn).err
    assert not file.exists()

    solve(db, "p")
    change(db, "routes", "p", max_total_time=1)
    assert "End the name in .html" in lmd("map", "p", tmp_path / "map.png", "--dsn", dsn).err
    assert "Create its folder" in lmd("map", "p", tmp_path / "absent/map.html", "--dsn", dsn).err
    assert file.as_uri() in lmd("map", "p", file, "--dsn", dsn).out
    page = show(file)
    assert page.locator("#totals dd").all_inner_texts()[2:5] == ["75.0", "1 min", "60.0 mi"]
    assert page.locator("#scale").inner_text().endswith(" ft")
    expect(page.locator("header .notice")).to_contain_text("has changed")
    expect(page.locator("#no-map")).to_contain_text("no coordinates")
    page.locator("#names button").click()
    assert page.locator("#stops b").all_inner_texts() == ["D", *served(db, "p")["van"], "D"]

    solve(db, "p")
    lmd("map", "p", file, "--dsn", dsn)
    assert show(file).locator("#unserved b").all_inner_texts() == ["A", "B", "C"]
