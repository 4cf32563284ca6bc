import time
from functools import partial

import psycopg
import pytest

from lmd_pg import Client, pipeline
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.core import progress, thread_pool
from lmd_pg.core.progress import parse_notice
from tests.builders import add, add_many, by_name, change, line_plan, rows, served, solve
from tests.calls import assignments, call, scattered_plan
from tests.checker import solve_and_check
from tests.waiting import processor_seconds

pytestmark = pytest.mark.shared_db

ONE_WAY = {"van": {"end_depot_name": None}}


def test_a_solve_fills_the_orders_the_results_and_the_log(db):
    van = {"end_depot_name": None, "capacity_1": 10, "capacity_2": 8, "attributes": {"plate": "X"}}
    line_plan(db, routes={"van": van, "idle": {"end_depot_name": None, "fixed_cost": 99}})
    change(db, "orders", "p", delivery_quantity_1=1, delivery_quantity_2=2, attributes={"n": 1})
    summary = solve_and_check(db, "p", seed=-7).summary
    assert assignments(db) == {"A": ("van", 1), "B": ("van", 2), "C": ("van", 3)}
    assert (summary["total_cost"], summary["total_distance"], summary["warnings"]) == (45, 30, [])
    assert set(summary["seconds"]) == {"read", "locate", "matrix", "search", "write"}
    [log] = rows(db, "SELECT * FROM lmd.solves")
    assert (log["id"], log["kind"], log["total_cost"]) == (summary["solve_id"], "solve", 45)
    assert (log["settings"]["arguments"]["seed"], log["settings"]["time_units"]) == (-7, "minutes")
    assert log["started_at"] < log["finished_at"]
    routes = by_name(db, "route_results", "p")
    assert (routes["van"]["load_share"], routes["van"]["time_share"]) == (6 / 8, 45 / 480)
    assert routes["van"]["attributes"] == {"plate": "X"}
    assert (routes["idle"]["order_count"], routes["idle"]["total_cost"]) == (0, 0)

    versions = "SELECT name, xmin::text FROM lmd.orders ORDER BY name"
    change(db, "orders", "p", "C", assignment_rule=3)
    before = rows(db, versions)
    solve(db, "p")
    assert [old == new for old, new in zip(before, rows(db, versions), strict=True)] == [1, 1, 0]


def test_a_client_gets_the_servers_answer_and_keeps_its_own_settings(db):
    odd = "a'; \"\\ {東京}, NULL $1"
    line_plan(db, odd, orders=[odd, "NULL"], routes=[odd], positions={odd: 5, "NULL": 9})
    db.execute("SET search_path = ''")
    in_server = (
        solve(db, odd),
        assignments(db),
        rows(db, "SELECT * FROM lmd.travel_matrix(%s)", [odd]),
    )
    change(db, "orders", odd, route_name=None, sequence=None)
    with db.transaction():
        summary = pipeline.solve(PsycopgDatabase(db), odd)
        legs = list(pipeline.travel_matrix(PsycopgDatabase(db), odd))
        assert db.execute("SHOW search_path").fetchone() == ('""',)
    assert (summary["total_cost"], assignments(db)) == (in_server[0]["total_cost"], in_server[1])
    assert legs == [tuple(leg.values()) for leg in in_server[2]]
    assert (odd, "NULL", 4, 4) in legs
    assert len(legs) == 6


def test_evaluate_lists_what_hand_made_routes_break_and_moves_nothing(db):
    on_van = {"route_name": "van", "delivery_quantity_1": 1}
    orders = {
        "A": {**on_van, "sequence": 9, "anchor_rule": 1},
        "B": {**on_van, "sequence": 4},
        "C": on_van,
        "E": {},
    }
    line_plan(db, orders=orders, routes={"van": {"capacity_1": 1.5}}, positions={"E": 1})
    before = assignments(db)
    summary = call(db, "evaluate")
    assert assignments(db) == before
    assert (summary["total_cost"], summary["orders_unserved"]) == (50, 2)
    assert [
        tuple(v[key] for key in ("order_name", "code", "reason")) for v in summary["violations"]
    ] == [
        (None, 1, 'Route "van" carries 2 of capacity_1; its capacity is 1.5.'),
        ("A", 16, 'Route "van" has order "A" out of place: it is anchored first.'),
    ]
    results = by_name(db, "order_results", "p")
    assert [results["A"][f"violated_constraint_{k}"] for k in (1, 2, 3)] == [16, 1, None]
    assert [results[name]["violated_constraint_1"] for name in "CE"] == [1, 1]
    assert [row["sequence"] for row in rows(db, "SELECT * FROM lmd.stops")] == [0, 4, 9, 10]


def test_insert_orders_keeps_a_place_given_by_hand_to_an_order_that_was_left(db):
    line_plan(
        db, orders={"A": {"assignment_rule": 3}, "B": {}, "C": {}}, routes=ONE_WAY, sequence_gap=10
    )
    solve(db, "p")
    change(db, "orders", "p", "A", assignment_rule=None, route_name="van", sequence=77)
    change(db, "orders", "p", "B", route_name=None, sequence=None)
    assert call(db, "insert_orders")["violations"] == []
    assert assignments(db)["A"] == ("van", 77)
    assert assignments(db)["C"] == ("van", 20)
    assert assignments(db)["B"] in [("van", 10), ("van", 48)]


def test_an_unserved_pin_keeps_its_relative_place_and_stays_out_of_later_insertions(db):
    pin = {"route_name": "van", "assignment_rule": 1}
    orders = {
        "A": {**pin, "sequence": 5},
        "B": {**pin, "sequence": 7, "delivery_quantity_1": 2},
        "C": {**pin, "sequence": 9},
    }
    line_plan(db, orders=orders, routes={"van": {"capacity_1": 1}})
    for function in ("solve", "insert_orders"):
        call(db, function)
        assert served(db, "p") == {"van": ["A", "C"]}
        assert assignments(db) == {"A": ("van", 1), "B": ("van", 2), "C": ("van", 3)}


def test_an_order_moved_onto_an_excluded_route_leaves_no_stop_on_its_old_one(db):
    line_plan(db, routes={"van": {}, "gone": {"assignment_rule": 2}})
    solve(db, "p")
    change(db, "orders", "p", "B", route_name="gone", sequence=1)
    solve(db, "p")
    assert sorted(served(db, "p")["van"]) == ["A", "C"]
    assert assignments(db)["B"] == ("gone", 1)


def test_an_order_without_geom_is_outside_a_hard_zone_and_free_of_a_soft_one(db):
    line_plan(db, orders="A", routes={"hard": {}, "soft": {"fixed_cost": 9}})
    add(db, "zones", "p", name="z", geom="POLYGON((0 0, 1 0, 1 1, 0 0))")
    change(db, "routes", "p", zone_name="z")
    change(db, "routes", "p", "soft", is_hard_zone=False)
    assert "has no geom" in solve(db, "p")["warnings"][0]
    assert served(db, "p") == {"soft": ["A"]}
    assert rows(db, "SELECT soft_zone_penalty FROM lmd.solves") == [{"soft_zone_penalty": 0}]


def test_a_long_solve_reports_its_progress_and_keeps_to_its_time(db):
    scattered_plan(db, orders=500, routes=12, time_limit="1 hour")
    solve(db, "p", max_iterations=0)
    reports = []
    db.add_notice_handler(lambda notice: reports.append(parse_notice(notice.message_primary)))
    began, used = time.monotonic(), processor_seconds(db)
    summary = solve(db, "p", time_limit="2.5 s", threads=1)
    assert time.monotonic() - began > 1.5  # a busy machine keeps more back for writing
    assert processor_seconds(db) - used < 3.5
    assert summary["orders_served"] == 500
    assert list(dict.fromkeys(r.phase for r in reports)) == ["locate", "matrix", "search", "write"]
    assert {report.limit_s for report in reports} == {2.5}
    assert reports[-1].best_cost == pytest.approx(summary["total_cost"], abs=0.006)


def test_the_best_cost_is_money_and_ends_as_the_summarys(db, monkeypatch):
    scattered_plan(db, orders=40, routes=2, compactness=1)
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_REPORTS", 0)
    monkeypatch.setattr(thread_pool, "HEARTBEAT_S", 0.001)
    reports = []
    summary = Client(db).solve("p", max_iterations=3000, on_progress=reports.append)
    assert rows(db, "SELECT * FROM lmd.solves")[0]["compactness_penalty"] > summary.total_cost / 10
    *searching, last = [report.best_cost for report in reports if report.best_cost]
    assert last == pytest.approx(summary.total_cost, abs=0.006)
    assert searching[-2] == pytest.approx(last, rel=0.05)


def test_a_timeout_is_the_servers_own_error_and_the_connection_solves_again(db):
    scattered_plan(db, orders=200, routes=5)
    solve(db, "p", max_iterations=0)
    with pytest.raises(psycopg.errors.QueryCanceled, match="statement timeout") as caught:
        db.execute("SET LOCAL statement_timeout = 300; SELECT lmd.solve('p', time_limit => '1 h')")
    assert "Traceback" not in str(caught.value)
    assert solve(db, "p", max_iterations=0)["orders_served"] == 200


def test_a_route_may_have_the_id_0(db):
    line_plan(db, routes={"van": {"id": 0, "end_depot_name": None}})
    assert solve(db, "p")["warnings"] == []
    assert assignments(db) == {"A": ("van", 1), "B": ("van", 2), "C": ("van", 3)}


def test_insert_orders_tries_the_named_route_first_and_then_the_others(db):
    orders = {
        "A": {"route_name": "full", "sequence": 1},
        "B": {"route_name": "full"},
        "C": {"route_name": "dear"},
    }
    routes = {"full": {"max_order_count": 1}, "dear": {"cost_per_unit_time": 99}, "idle": {}}
    line_plan(db, orders=orders, routes=routes)
    call(db, "insert_orders")
    assert served(db, "p") == {"full": ["A"], "idle": ["B"], "dear": ["C"]}


@pytest.mark.parametrize("names", [["NULL", " a, {b} ", "ä'"], ['"\\', "\n\t\x1f", "\\u0041"]])
def test_odd_names_reach_the_results_unchanged(db, names):
    scattered_plan(db, orders=0)
    add_many(db, "orders", "p", [{"name": name, "geom": (25, 60.01)} for name in names])
    for solver in partial(solve, db), Client(db).solve:
        solver("p", max_iterations=0)
        assert set(by_name(db, "order_results", "p")) == set(by_name(db, "orders", "p"))
