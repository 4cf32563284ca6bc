"""The pages and GPX files for drivers' phones, and how any driver's export shows its age."""

import zipfile
from urllib.parse import parse_qs, urlsplit

import openpyxl
import pyogrio.raw
import pytest
import shapely

from lmd_pg import LmdError, connect
from lmd_pg.files.write.contacts import contact_of
from lmd_pg.files.write.file_names import file_stems
from tests.builders import add, at, change
from tests.files.test_day_export import stop, write_day

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
ANDROID = "Mozilla/5.0 (Linux; Android 14; Pixel 8) AppleWebKit/537.36 Chrome/120.0 Mobile"
IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 17_0 like Mac OS X) AppleWebKit/605.1.15 Mobile"
MARKUP = """"'><img src=x onerror=alert(1)></script>{{ 7*7 }}&daddr=x#"""
BIKE = f"../{MARKUP}"
AT_A = {
    "Address": "12 Mill Road",
    "Post Code": "NP20 1AA",
    "Phone": "+44 (0)1632 960001",
    "Delivery notes": "Ring twice",
    "Customer": "Ada Okafor",
    "OBJECTID": 7,
}
AT_Z = {"address": MARKUP, "phone": "javascript:alert(1)", "note": "W" * 300, MARKUP: "\x1b[2J"}


@pytest.fixture(scope="module")
def _day(module_dsn):
    with connect(module_dsn) as client:
        db = client.connection
        write_day(db)
        change(db, "plans", "p", time_zone="Europe/Helsinki")
        change(db, "order_results", "p", "A", geom=(-2.99, 51.58), attributes=AT_A)
        change(db, "order_results", "p", "F", geom=(180, -16.8), violation_time=4)
        change(db, "route_results", "p", geom="LINESTRING M (-2.99 51.58 0, -3 51.6 9)")
        add(db, "routes", "p", name=BIKE)
        add(db, "route_results", "p", name=BIKE, start_time=at("23:50"), order_count=1)
        night = {"route_name": BIKE, "depart_time": "2025-06-03 00:05", "attributes": AT_Z}
        add(db, "order_results", "p", **stop(1, "23:55", "23:55", name=MARKUP) | night)
        db.execute("UPDATE lmd.solves SET finished_at = '2025-06-01 15:04Z'")
        db.execute("DELETE FROM lmd_internal.plan_changes")
        yield client


@pytest.fixture
def day(_day):
    with _day.connection.transaction(force_rollback=True):
        yield _day


def texts(page, selector):
    return page.locator(selector).all_inner_texts()


def links(page, stop=1):
    shown = page.locator("li").nth(stop).locator("a:visible").all()
    return [link.get_attribute("href") for link in shown]


def test_a_page_holds_one_route_in_order_with_all_that_the_driver_needs(day, show, tmp_path):
    van, _ = day.export("p", tmp_path, format="phone")
    page = show(van, "ol", user_agent=ANDROID, **PHONE)
    assert texts(page, "header p") == ["Mon 2 Jun 2025 · 5 orders", "Solved 2025-06-01 18:04 EEST"]
    assert " ".join(texts(page, ".mark")) == "D 1 2 3 B R 4 5 D"
    assert texts(page, "li:nth-child(2) :is(h2, time, p)") == [
        *("A", "08:10\u201308:15", "12 Mill Road, NP20 1AA", "Deliver 2\nPick up 1"),
        *("Ring twice", "Customer: Ada Okafor"),
    ]
    assert texts(page, ".task")[2:6] == [
        *("Pick up for stop 3, C: 2", "Deliver from stop 2, B: 2", "Break, on the way"),
        "Reload\nUnload 1\nLoad 4 for stops 4\u20135",
    ]
    assert texts(page, ".timing, .late") == [
        "Window 10:30\u201312:00 or 08:00\u201309:00 or from 16:00 · Wait 30 min",
        "4 min late",
    ]
    assert all(link.bounding_box()["height"] >= 44 for link in page.locator("a:visible").all())
    assert "onerror" not in van.read_text()
    assert van.stat().st_size < 10_000


def test_each_phone_gets_its_own_map_and_a_preview_gets_both(day, show, tmp_path):
    van, _ = day.export("p", tmp_path, format="phone")
    android = "geo:51.580000,-2.990000?q=51.580000,-2.990000"
    apple = "https://maps.apple.com/?daddr=51.580000,-2.990000&dirflg=d"
    call = "tel:+441632960001"
    assert links(show(van, "ol", user_agent=ANDROID, **PHONE)) == [android, call]
    assert links(show(van, "ol", user_agent=IPHONE, **PHONE)) == [apple, call]
    assert links(show(van, "ol", java_script_enabled=False, **PHONE)) == [android, apple, call]


def test_users_text_stays_text_in_the_page_its_links_and_its_name(day, show, tmp_path):
    _, bike = day.export("p", tmp_path, format="phone")
    assert bike == tmp_path / "img_src_x_onerror_alert_1_script_7_7_daddr_x.html"
    page = show(bike, "ol", **PHONE)
    assert texts(page, "h1, h2, .address") == [BIKE, MARKUP, MARKUP]
    assert texts(page, "li .small") == [f"{MARKUP}: \\x1b[2J", "phone: javascript:alert(1)"]
    assert [parse_qs(urlsplit(link).query) for link in links(page, 0)] == [
        {"q": [MARKUP]},
        {"daddr": [MARKUP], "dirflg": ["d"]},
    ]
    assert texts(page, "time") == ["23:55\u2013Jun 03 00:05"]
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]


@pytest.mark.parametrize(
    ("written", "dialled"),
    [
        ("(410) 555-0100 ext. 12", ["4105550100"]),
        ("030/123456; +49 171 3920000", ["030123456", "+491713920000"]),
        (4105550100, ["4105550100"]),
        ("**21*5550100#", []),
        ("ask at 12", []),
        ("410 555 0100 410 555 0101", []),
    ],
)
def test_only_a_telephone_number_is_dialled(written, dialled):
    contact = contact_of({"Mobile No": written})
    assert [phone.dialled for phone in contact.phones] == dialled
    assert bool(contact.others) != bool(dialled)


def test_an_address_is_put_together_from_its_parts():
    parts = {"zip": "21201", "City": "Baltimore", "street": "Pratt St", "House No": 5}
    contact = contact_of(parts | {"email address": "a@example.org"})
    assert contact.address == "5 Pratt St, Baltimore, 21201"


def test_file_names_are_plain_and_distinct():
    names = ["Van 1", "Van_1", "van/1", "..", "NUL", "-rf", "Käärme", "é" * 300]
    stems = file_stems(names)
    expected = ["Van_1_2", "Van_1", "van_1_3", "route", "NUL_", "rf", "Käärme", "é" * 60]
    assert [stems[name] for name in names] == expected


def test_gdal_reads_the_stops_and_the_line_from_gpx(day, tmp_path):
    def layer(name):
        about, _, shapes, columns = pyogrio.raw.read(tmp_path / "van.gpx", layer=name)
        return dict(zip(about["fields"], columns, strict=True)), shapely.from_wkb(shapes)

    change(day.connection, "order_results", "p", "F", attributes={"note": f"{MARKUP}\x01\uffff"})
    day.export("p", tmp_path, format="gpx")
    stops, points = layer("waypoints")
    assert list(stops["name"]) == ["1. A", "Lunch", "4. F"]
    assert shapely.get_coordinates(points).tolist() == [[-2.99, 51.58], [1, 50], [-180, -16.8]]
    assert str(stops["time"][0]).startswith("2025-06-02T08:10:00")
    assert stops["desc"][2] == f"Deliver 3\n{MARKUP}\\x01\ufffd"
    assert list(layer("route_points")[0]["name"]) == ["1. A", "4. F"]
    assert layer("tracks")[1][0].wkt == "MULTILINESTRING ((-2.99 51.58, -3 51.6))"
    [whole] = day.export("p", tmp_path / "all.gpx")
    assert whole.read_text().count("<rte>") == 2


def test_an_idle_routes_earlier_file_is_emptied(day, tmp_path):
    van, _ = day.export("p", tmp_path, format="phone")
    day.connection.execute("DELETE FROM lmd.route_results WHERE name = 'van'")
    assert van in day.export("p", tmp_path, format="phone")
    assert "has no stops" in van.read_text()
    assert "Mill Road" not in van.read_text()
    assert len(day.export("p", tmp_path / "new", format="phone")) == 1


@pytest.mark.parametrize("role", ["NONE", "lmd_reader"])
@pytest.mark.parametrize(
    ("edit", "caution"),
    [
        ("SELECT", None),
        ("UPDATE lmd.orders SET service_time = 6", "OUT OF DATE: the plan has changed"),
        (
            "UPDATE lmd.routes SET assignment_rule = 2; DELETE FROM lmd_internal.plan_changes",
            "OUT OF DATE: this route is excluded",
        ),
    ],
)
def test_each_export_says_when_it_was_solved_and_if_out_of_date(day, tmp_path, role, edit, caution):
    day.connection.execute(f"{edit}; SET LOCAL ROLE {role}")
    [book] = day.export("p", tmp_path / "a.xlsx")
    footer = openpyxl.load_workbook(book)["van"].oddFooter
    for text in (
        f"{footer.left.text} {footer.right.text}",
        zipfile.ZipFile(book).read("xl/drawings/drawing2.xml").decode(),
        day.export("p", tmp_path, format="phone")[0].read_text(),
        day.export("p", tmp_path, format="gpx")[0].read_text(),
    ):
        assert "Solved 2025-06-01 18:04 EEST" in text
        assert caution in text if caution else "OUT OF DATE" not in text


def test_what_these_formats_cannot_hold_is_refused(day, tmp_path):
    with pytest.raises(LmdError, match="a page of its own"):
        day.export("p", tmp_path / "a.html", format="phone")
    with pytest.raises(LmdError, match="routes, not tables"):
        day.export("p", tmp_path / "a.gpx", inputs=True)
    for table in ("order_results", "break_results"):
        change(day.connection, table, "p", geom=None)
    with pytest.raises(LmdError, match="coordinates, which GPX needs"):
        day.export("p", tmp_path / "a.gpx")
    assert list(tmp_path.iterdir()) == []
