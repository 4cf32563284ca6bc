"""Releasing a route, comparing plans, and what lmd says after edits by hand."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import psycopg
import pytest

from lmd_pg import LmdError
from lmd_pg.admin.install import install
from tests.builders import at, by_name, change, line_plan, served, solve
from tests.calls import assignments, call, failure
from tests.edits.test_move_order import pins, plan, routes
from tests.operations.support import scattered_plan, value, wait_until


@pytest.fixture
def db(client):
    return client.connection


@pytest.fixture
def run(lmd, module_dsn):
    return lambda *arguments: lmd(*arguments, "--dsn", module_dsn)


@pytest.fixture
def notices(db):
    found = []

    def note(notice):
        found.append(notice.message_primary)

    db.add_notice_handler(note)
    yield found
    db.remove_notice_handler(note)


def test_an_excluded_vans_orders_are_accounted_for(db, run):
    plan(db)
    change(db, "routes", "p", "bike", assignment_rule=2)
    summary = solve(db, "p")
    assert (summary["orders_served"], summary["orders_on_excluded_routes"]) == (2, 2)
    [warning] = summary["warnings"]
    assert '2 orders on excluded route "bike"' in warning
    assert "lmd.release_route" in warning
    for view in ("plan_status", "plan_figures"):
        assert value(db, f"SELECT orders_on_excluded_routes FROM lmd.{view}") == 2
    printed = run("evaluate", "p")
    assert "Served 2 of 4 orders with 1 route" in printed.out
    assert "bike" not in printed.out
    assert warning in printed.err


def test_a_released_route_loses_its_orders_pins_and_results(db, client, tmp_path):
    plan(db, {"van": "A", "bike": "FBC"}, return_directions=True)
    for name, rule in zip("FBC", (1, 2, 3), strict=True):
        change(db, "orders", "p", name, assignment_rule=rule)
    assert value(db, "SELECT lmd.release_route('p', 'bike')") == 3
    assert assignments(db) == {"A": ("van", 1)} | dict.fromkeys("FBC", (None, None))
    assert pins(db) == {"C": 3}
    assert value(db, "SELECT is_stale FROM lmd.plan_status")
    assert call(db, "insert_orders")["orders_on_excluded_routes"] == 0
    assert routes(db) == {"van": "AFB"}
    for table in ("stops", "direction_points"):
        assert value(db, f"SELECT array_agg(DISTINCT route_name) FROM lmd.{table}") == ["van"]
    assert value(db, "SELECT routes_used FROM lmd.plan_figures") == 1
    assert client.export("p", tmp_path, format="phone") == [tmp_path / "van.html"]
    assert client.release_route("p", "bike") == 0
    assert failure(db, "SELECT lmd.release_route('p', 'bus')").sqlstate == "42704"


def test_a_release_also_frees_what_a_solve_is_just_writing(db, module_dsn):
    line_plan(db)
    with (
        ThreadPoolExecutor() as pool,
        psycopg.connect(module_dsn, autocommit=True) as dispatcher,
        psycopg.connect(module_dsn) as solving,
    ):
        solve(solving, "p")
        freed = pool.submit(value, dispatcher, "SELECT lmd.release_route('p', 'van')")
        wait_until(db, "cardinality(pg_blocking_pids(%s)) > 0", dispatcher.info.backend_pid)
        solving.commit()
        assert freed.result() == 3


def test_two_plans_differ_in_routes_arrivals_and_orders(db, client, notices):
    plan(db)
    client.copy_plan("p", "q")
    with pytest.raises(LmdError, match='plan "q" has no results yet'):
        client.compare_plans("p", "q")
    client.evaluate("q")
    assert client.compare_plans("p", "q") == []
    db.execute("DELETE FROM lmd.orders WHERE plan = 'q' AND name = 'F'")
    client.move_order("q", "B", "van")
    assert notices == []
    change(db, "routes", "q", fixed_cost=1)

    def time(clock):
        return datetime.fromisoformat(at(clock))

    assert client.compare_plans("p", "q") == [
        ("B", "bike", "van", time("08:25"), time("08:25")),
        ("C", "van", "van", time("08:35"), time("08:40")),
        ("F", "bike", None, time("08:15"), None),
    ]
    assert notices == ['plan "q" has changed since it was solved']


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_routes_stay_with_their_vans(db, seed):
    scattered_plan(db, orders=39)
    assert solve(db, "p", max_iterations=3000)["orders_moved"] == 0
    db.execute("UPDATE lmd.orders SET route_name = translate(route_name, '0123', '2301')")
    before = {name: route for name, (route, _) in assignments(db).items()}
    change(db, "orders", "p", sequence=None)  # so that only the vans are known, and not the routes
    summary = solve(db, "p", max_iterations=3000, seed=seed)
    moved = [o for route, orders in served(db, "p").items() for o in orders if before[o] != route]
    assert summary["orders_moved"] == len(moved) < 10


def test_changing_a_route_name_alone_works(db, notices):
    plan(db)
    change(db, "orders", "p", "B", route_name="van")
    assert (assignments(db)["B"], assignments(db)["C"]) == (("van", None), ("van", 2))
    assert notices == [
        'order "B" was moved to route "van", where order "C" has its sequence 2, so it now has none'
    ]
    assert call(db, "insert_orders")["warnings"] == []
    assert routes(db)["van"] == "ABC"


def test_an_order_that_needs_its_number_is_told_what_to_do(db):
    plan(db)
    change(db, "orders", "p", "B", assignment_rule=1)
    error = failure(db, "UPDATE lmd.orders SET route_name = 'van' WHERE name = 'B'")
    assert (error.sqlstate, error.constraint_name) == ("23505", "sequence_is_unique_on_its_route")
    assert "lmd.move_order" in error.message_hint


@pytest.mark.parametrize(
    "swap",
    [
        "UPDATE lmd.orders SET route_name = CASE route_name WHEN 'van' THEN 'bike' ELSE 'van' END",
        "UPDATE lmd.orders SET route_name = 'bike' WHERE name IN ('A', 'C');"
        "UPDATE lmd.orders SET route_name = 'van' WHERE name IN ('F', 'B')",
    ],
)
def test_two_vans_can_swap_routes(db, notices, swap):
    plan(db)
    db.execute(swap)
    assert assignments(db) == {"A": ("bike", 1), "C": ("bike", 2), "F": ("van", 1), "B": ("van", 2)}
    assert notices == []


@pytest.mark.parametrize("verb", ["insert_orders", "solve"])
def test_an_order_that_leaves_the_full_van_it_was_given_is_named(db, verb):
    plan(db)
    change(db, "routes", "p", "van", max_order_count=2, assignment_rule=None)
    for name in "AC":
        change(db, "orders", "p", name, assignment_rule=2)
    change(db, "orders", "p", "B", route_name="van", sequence=None)
    summary = call(db, verb)
    [warning] = summary["warnings"]
    assert warning.startswith('Order "B" named route "van", but was put on route "bike".')
    assert summary["orders_moved"] == 1


def test_editing_a_result_makes_the_plan_stale_but_queues_no_solve(db):
    plan(db, auto_solve=True)
    db.execute("DELETE FROM lmd_queue.procrastinate_jobs")
    change(db, "order_results", "p", "A", route_name="bike")
    assert db.execute("SELECT is_stale, queue_state FROM lmd.plan_status").fetchall() == [
        (True, None)
    ]
    call(db, "evaluate")
    assert not value(db, "SELECT is_stale FROM lmd.plan_status")


def test_the_summary_shows_days_only_when_a_route_passes_midnight(db, run):
    plan(db)
    assert "Jun" not in run("evaluate", "p").out
    change(db, "routes", "p", "van", earliest_start_time="23:30")
    assert "Jun 02 23:30  Jun 03 00:10" in run("evaluate", "p").out


def test_a_day_at_the_command_line(db, run):
    plan(db)
    assert run("plan", "copy", "p", "q").code == 0
    assert run("evaluate", "q").code == 0
    moved = run("move-order", "q", "B", "van", "--after", "C")
    assert moved.out.startswith('Order "B" is pinned to route "van".')
    assert "moved to another route: 1 order" in moved.out
    compared = run("compare-plans", "p", "q").out.splitlines()
    assert compared[1].split() == ["B", "bike", "van", "08:25:00", "08:50:00"]
    assert compared[2] == "Orders that differ: 1. On another route: 1."
    assert "is no longer pinned" in run("unpin-order", "q", "B").out
    assert "was not pinned" in run("unpin-order", "q", "B").out
    assert 'has no order "X"' in run("unpin-order", "q", "X").err
    assert "freed 3 orders" in run("release-route", "q", "van").out
    assert "That route is excluded" in run("move-order", "q", "F", "van").err


@pytest.mark.parametrize(("shift", "hours"), [("1day", 24), ("-2h", -2)])
def test_a_copy_can_be_shifted(db, run, shift, hours):
    plan(db)
    assert run("plan", "copy", "p", "q", "--shift", "1").code == 2
    assert run("plan", "copy", "p", "q", "--shift", shift).code == 0
    call(db, "evaluate", "q")
    first, second = (by_name(db, "order_results", name)["A"]["arrive_time"] for name in "pq")
    assert second - first == timedelta(hours=hours)


def test_all_but_a_move_work_in_sql_without_plpython(empty_dsn, lmd):
    install(empty_dsn, plpython=False)
    with psycopg.connect(empty_dsn, autocommit=True) as db:
        line_plan(db)
        error = failure(db, "SELECT lmd.move_order('p', 'A', 'van')")
        assert (error.sqlstate, "lmd move-order" in error.message_hint) == ("0A000", True)
        assert lmd("move-order", "p", "A", "van", "--dsn", empty_dsn).code == 0
        assert value(db, "SELECT count(*) FROM lmd.compare_plans('p', 'p')") == 0
        assert value(db, "SELECT lmd.release_route('p', 'van')") == 1
