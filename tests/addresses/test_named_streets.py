"""An order is served from the street that its address names."""

import pytest

from tests.builders import add, by_name, change, solve
from tests.travel.maps import at, box, create_network, create_plan, on, street

pytestmark = pytest.mark.shared_db

ROAD, LANE = 1, 3


@pytest.fixture(autouse=True)
def _streets(db):
    streets = [
        street((0, 0), (1000, 0), name="Mill Road"),
        street((1000, 0), (1000, 80)),
        street((1000, 80), (0, 80), name="Mill Lane"),
        street((0, 80), (0, 0)),
        street((400, 120), (600, 120), name="Island Way"),
    ]
    create_network(db, streets)


def located(db):
    solve(db, "p", max_iterations=5, threads=1)
    rows = by_name(db, "order_results", "p")
    return {name: (row["source_oid"], row["status"]) for name, row in rows.items()}


def test_an_order_goes_to_its_own_street_if_a_van_can_use_it(db):
    expected = {
        **dict.fromkeys(
            ["12 Mill Road", "mill rd 7", "Mil Road", "Mill Lane Cafe, 3 Mill Rd"], ROAD
        ),
        **dict.fromkeys(["12 Mill Lane", "12 Mill", "12 Old Mill Road", "1 Island Way", " "], LANE),
    }
    orders = {str(n): at(500, 70, address=text) for n, text in enumerate(expected)}
    orders["given"] = on(LANE, 0.5, address="12 Mill Road")
    create_plan(db, orders, {"D": at(100, 0)})
    found = located(db)
    assert found.pop("given") == (LANE, 0)
    assert {text: found[str(n)] for n, text in enumerate(expected)} == {
        text: (edge, 0) for text, edge in expected.items()
    }


def test_its_street_must_be_open_and_within_the_tolerance_of_the_nearest(db):
    create_plan(db, {"A": at(500, 70, address="12 Mill Road")}, {"D": at(100, 0)})
    for tolerance, edge in (59, LANE), (61, ROAD):
        change(db, "plans", "p", relocation_tolerance=tolerance)
        assert located(db) == {"A": (edge, 0)}
    add(db, "polygon_barriers", "p", name="Fair", geom=box(300, -10, 700, 10))
    assert located(db) == {"A": (LANE, 0)}


def test_an_order_whose_address_was_not_found_says_so(db):
    create_plan(db, {"A": {"address": "12 Mill"}}, {"D": at(100, 0)})
    assert located(db) == {"A": (None, 1)}
    assert 'only the address "12 Mill"' in by_name(db, "order_results", "p")["A"]["reason"]
