"""The rules of a whole day where they meet streets. The streets are driven at 10 m/s."""

import pytest
from pytest import approx

from benchmarks.city_plans import Rules, load_city, write_city_plan
from lmd_pg.streets.town import write_town
from tests.builders import add, add_break, add_pair, add_renewal, change, rows
from tests.checker import evaluate_and_check, insert_and_check, solve_and_check
from tests.checker.results import RELOAD
from tests.travel import maps

CALLS = pytest.mark.parametrize("call", [solve_and_check, insert_and_check])
PARCEL = {"delivery_quantity_1": 1}


def one_way_block(db, orders, route=None):
    """A block of 1 km a side, driven anticlockwise. D and E lie on its south and north sides."""
    maps.create_network(db, maps.ring((0, 0), (1000, 0), (1000, 1000), (0, 1000), one_way=True))
    maps.create_plan(db, orders, {"D": maps.at(100, -5), "E": maps.at(900, 1005)}, route=route)


def agrees_with_evaluate(db, verdict):
    evaluated, broken = evaluate_and_check(db, "p")
    assert not any(broken.values())
    assert evaluated.score.cost == approx(verdict.score.cost)


@CALLS
def test_a_reload_is_driven_to_and_drawn(db, call):
    orders = {"A": maps.at(500, -5, **PARCEL), "B": maps.at(700, -5, **PARCEL)}
    one_way_block(db, orders, {"capacity_1": 1})
    add_renewal(db, "p", "D", 60)
    verdict = call(db, "p")
    assert verdict.summary["total_time"] == approx(860, abs=0.1)
    [(metres,)] = db.execute("SELECT ST_Length(geom::geography) FROM lmd.route_results")
    assert metres == approx(8000, abs=60)
    agrees_with_evaluate(db, verdict)


@CALLS
def test_a_route_reloads_at_the_depot_that_lies_on_its_way(db, call):
    orders = {"A": maps.at(500, -5, **PARCEL), "B": maps.at(500, 1005, **PARCEL)}
    one_way_block(db, orders, {"capacity_1": 1})
    add_renewal(db, "p", "D", 10)
    add_renewal(db, "p", "E", 60)
    verdict = call(db, "p")
    assert [row["depot_name"] for row in verdict.results.visits("van", RELOAD)] == ["E"]
    assert verdict.summary["total_time"] == approx(460, abs=0.1)
    agrees_with_evaluate(db, verdict)


@CALLS
def test_each_route_drives_from_its_own_depot(db, call):
    one_way_block(db, {"A": maps.at(500, 1005)}, {"end_depot_name": None})
    add(db, "routes", "p", name="north", start_depot_name="E")
    verdict = call(db, "p")
    assert verdict.routes == {"north": ["A"]}
    assert verdict.summary["total_distance"] == approx(400, abs=1)


@CALLS
def test_a_pair_against_the_traffic_takes_a_second_lap(db, call):
    one_way_block(db, {"A": maps.at(500, -5), "B": maps.at(700, -5)})
    add_pair(db, "p", "B", "A", 1, max_transit_time=381)
    with db.transaction(force_rollback=True):
        assert call(db, "p").summary["total_time"] == approx(800, abs=0.1)
    change(db, "order_pairs", "p", max_transit_time=379)
    assert call(db, "p").unserved == {"A": {8, 9}, "B": {8, 9}}


@CALLS
def test_a_break_by_the_road_lies_on_the_street_where_its_limit_runs_out(db, call):
    one_way_block(db, {"A": maps.at(500, -5)})
    add_break(db, "p", 300, max_travel_time_between_breaks=210)
    verdict = call(db, "p")
    assert verdict.summary["total_time"] == approx(700, abs=0.1)
    [taken] = rows(db, "SELECT ST_X(geom) AS x, ST_Y(geom) AS y FROM lmd.break_results")
    assert (taken["x"], taken["y"]) == approx(maps.degrees(800, 1000), abs=2e-5)
    agrees_with_evaluate(db, verdict)


def test_all_rules_of_a_day_hold_at_once_in_a_town(db, tmp_path):
    write_town(tmp_path / "town.osm.pbf")
    town = load_city(db, tmp_path / "town.osm.pbf")
    write_city_plan(db, town, "p", orders=120, vans=4, rules=Rules.DAY, seed=1)
    verdict = solve_and_check(db, "p", seed=1, max_iterations=2000)
    assert verdict.summary["orders_served"] > 90
    assert any(verdict.results.breaks.values())
