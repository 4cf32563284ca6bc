import numpy as np
import psycopg
import pytest
from pyproj import Geod
from pytest import approx

from lmd_pg.model.plan import TravelCosts
from lmd_pg.travel.table import table_legs
from tests.builders import by_name, solve
from tests.travel.maps import create_plan, matrix

STRAIGHT = {"network": None, "travel_source": "straight_line"}


@pytest.mark.parametrize(
    ("start", "end", "error_m"),
    [
        ((-3.0, 51.58), (-2.9, 51.6), 0.001),
        ((179.9, -17), (-179.9, -16.9), 0.001),
        ((-9.1, 38.7), (2.35, 48.85), 1),
    ],
)
def test_straight_lines_are_geodesics(db, start, end, error_m):
    create_plan(db, {"A": {"geom": start}, "B": {"geom": end}}, straight_line_speed=72, **STRAIGHT)
    metres = Geod(ellps="WGS84").inv(*start, *end)[2]
    assert matrix(db, column="distance") == approx({"AB": metres, "BA": metres}, abs=error_m)
    assert matrix(db)["AB"] == approx(metres / 20, abs=error_m)


def test_straight_lines_need_coordinates(db):
    create_plan(db, {"A": {}, "B": {"geom": (1, 1)}}, {"D": {"geom": (1, 1.01)}}, **STRAIGHT)
    assert solve(db, "p", max_iterations=10)["orders_served"] == 1
    assert by_name(db, "order_results", "p")["A"]["status"] == 1
    db.execute("UPDATE lmd.depots SET geom = NULL")
    with pytest.raises(psycopg.Error, match='depot "D" cannot be located'):
        solve(db, "p")


@pytest.mark.parametrize("stop_count", [3, 4000], ids=["dense", "sparse"])
def test_a_table_has_only_the_listed_pairs(stop_count):
    last = stop_count - 1
    origin, destination = np.array([[last, 0, 1], [0, 1, 1]], np.int32)
    legs = table_legs(
        TravelCosts(origin, destination, np.array([5.0, 6, 7]), np.ones(3)), stop_count
    )
    stops = np.array([0, 1, last], np.int32)
    seconds, metres = legs.block(stops, stops)
    assert seconds.tolist() == [[0, 6, np.inf], [np.inf, 0, np.inf], [5, np.inf, 0]]
    assert (np.isinf(metres) == np.isinf(seconds)).all()
    assert legs.pairs(stops, np.roll(stops, -1))[0].tolist() == [6, np.inf, 5]
