"""lmd.move_order, on a line with D at 0 and A, B, C, F at 10, 20, 30, 15."""

import psycopg
import pytest
from psycopg import sql

from lmd_pg import LmdError, connect, solver
from tests.builders import add, add_many, by_name, change, line_plan, served, window
from tests.calls import assignments, call, failure
from tests.checker import evaluate_and_check
from tests.operations.support import value, written_rows

OPEN_END = {"end_depot_name": None}


@pytest.fixture
def db(client):
    return client.connection


def plan(db, routes=None, **settings):
    """The van has A and C, and the bike F and B, unless `routes` says otherwise."""
    fleet = dict.fromkeys(("van", "bike", "spare"), OPEN_END)
    positions = {"F": 15, "G": 25, "H": 35}
    routes = routes or {"van": "AC", "bike": "FB"}
    names = sorted({*"ABCF", *"".join(routes.values())})
    line_plan(db, orders=names, routes=fleet, positions=positions, **settings)
    for route, names in routes.items():
        for position, name in enumerate(names, 1):
            number = position * settings.get("sequence_gap", 1)
            change(db, "orders", "p", name, route_name=route, sequence=number)
    call(db, "evaluate")


def statement(*arguments):
    return f"SELECT lmd.move_order('p', {', '.join(map(sql.quote, arguments))})"


def move(db, *arguments):
    """Also checks that the results are those of the routes as they now stand."""
    summary = value(db, statement(*arguments))
    assert not value(db, "SELECT is_stale FROM lmd.plan_status")
    routes = served(db, "p")
    with db.transaction(force_rollback=True):
        verdict, _ = evaluate_and_check(db, "p")
    assert (routes, summary["total_cost"]) == (verdict.routes, verdict.summary["total_cost"])
    return summary


def refusal(db, *arguments):
    before = written_rows(db)
    error = failure(db, statement(*arguments))
    assert written_rows(db) == before
    assert error.message_hint
    return error.message_primary


def routes(db):
    return {route: "".join(names) for route, names in served(db, "p").items()}


def pins(db):
    orders = by_name(db, "orders", "p").items()
    return {name: order["assignment_rule"] for name, order in orders if order["assignment_rule"]}


def test_an_order_goes_to_its_cheapest_place_and_is_pinned(db):
    plan(db)
    summary = move(db, "B", "van")
    assert (routes(db), pins(db)) == ({"van": "ABC", "bike": "F"}, {"B": 2})
    assert assignments(db)["C"] == ("van", 3)
    assert (summary["total_cost"], summary["orders_moved"], summary["violations"]) == (65, 1, [])
    assert (
        value(db, "SELECT kind || orders_moved FROM lmd.solves ORDER BY id DESC") == "move_order1"
    )


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("B", "van", "C"), {"van": "ACB", "bike": "F"}),
        (("B", "van", "D"), {"van": "BAC", "bike": "F"}),
        (("A", "van", "C"), {"van": "CA", "bike": "FB"}),
        (("A", "van"), {"van": "AC", "bike": "FB"}),
        (("A", "spare"), {"van": "C", "bike": "FB", "spare": "A"}),
    ],
)
def test_it_goes_where_it_is_told(db, arguments, expected):
    plan(db)
    move(db, *arguments)
    assert (routes(db), pins(db)) == (expected, {arguments[0]: 2})


@pytest.mark.parametrize(
    "columns",
    [
        {"assignment_rule": 1},
        {"assignment_rule": 3, "route_name": None, "sequence": None},
        {"is_optional": True, "route_name": None, "sequence": None},
    ],
)
def test_an_orders_own_rule_gives_way(db, columns):
    plan(db)
    change(db, "orders", "p", "B", **columns)
    move(db, "B", "van")
    assert (routes(db)["van"], pins(db)) == ("ABC", {"B": 2})


def test_nothing_else_changes(db):
    plan(db, {"van": "CA", "bike": "B", "spare": "HG"}, sequence_gap=10, auto_solve=True)
    change(db, "orders", "p", "G", sequence=77)
    change(db, "orders", "p", "F", route_name="van")
    change(db, "orders", "p", "C", assignment_rule=1)
    db.execute("DELETE FROM lmd_queue.procrastinate_jobs")
    before = assignments(db)
    move(db, "B", "van", "C")
    assert assignments(db) == before | {"B": ("van", 15)}
    assert pins(db) == {"B": 2, "C": 1}
    assert value(db, "SELECT queue_state FROM lmd.plan_status") is None


def test_other_routes_keep_numbers_that_a_solve_would_close_up(db):
    plan(db, {"van": "A", "bike": "FB", "spare": "C"})
    change(db, "orders", "p", "C", sequence=7)
    move(db, "F", "van")
    assert assignments(db) == {
        "A": ("van", 1),
        "F": ("van", 2),
        "B": ("bike", 1),
        "C": ("spare", 7),
    }
    assert by_name(db, "order_results", "p")["C"]["sequence"] == 7


@pytest.mark.parametrize("after", [(), ("C",)])
@pytest.mark.parametrize(
    ("table", "name", "columns", "reason"),
    [
        ("routes", "van", {"max_order_count": 2}, "3 orders; its max_order_count is 2"),
        ("routes", "van", {"max_total_time": 42}, "its max_total_time is 42"),
        ("orders", "B", {**window(None, "08:19"), "max_violation_time": 0}, "minutes late"),
        ("routes", "van", {"assignment_rule": 1}, "That route is closed"),
        ("routes", "van", {"assignment_rule": 2}, "That route is excluded"),
        ("routes", "bike", {"assignment_rule": 1}, "gives no order away"),
        ("routes", "bike", {"assignment_rule": 2}, "an excluded route stays untouched"),
    ],
)
def test_a_rule_that_forbids_it_is_named(db, table, name, columns, reason, after):
    plan(db)
    change(db, table, "p", name, **columns)
    message = refusal(db, "B", "van", *after)
    assert message.startswith('order "B" cannot be moved to route "van". ')
    assert reason in message


def test_what_is_not_there_is_named(db):
    plan(db)
    add(db, "orders", "p", name="no legs")
    assert refusal(db, "b", "van") == 'plan "p" has no order "b"'
    assert refusal(db, "B", "bus") == 'plan "p" has no route "bus"'
    assert refusal(db, None, "van") == 'plan "p" has no order named NULL'
    assert refusal(db, "B", "van", "X") == 'plan "p" has no order "X"'
    assert "which that route does not serve" in refusal(db, "B", "van", "F")
    assert "after itself" in refusal(db, "B", "bike", "B")
    assert 'order "no legs" cannot be moved' in refusal(db, "no legs", "van")


def test_the_route_that_it_leaves_must_still_work(db):
    plan(db)
    db.execute("DELETE FROM lmd.travel_costs WHERE origin = 'D' AND destination = 'B'")
    assert 'After the move: Route "bike" has no way to order "B"' in refusal(db, "F", "van")


def test_a_broken_route_can_be_mended_but_not_made_worse(db):
    plan(db, {"van": "ABCG", "bike": "F"})
    change(db, "routes", "p", "van", max_order_count=2)
    assert "has 5 orders" in refusal(db, "F", "van")
    assert "has 5 orders" in refusal(db, "F", "van", "A")
    assert len(move(db, "B", "bike")["violations"]) == 1
    assert move(db, "C", "bike")["violations"] == []


def test_an_order_that_its_route_cannot_do_without_can_be_pinned(db):
    plan(db)
    db.execute("DELETE FROM lmd.travel_costs WHERE origin = 'D' AND destination = 'B'")
    move(db, "F", "bike")
    assert (routes(db)["bike"], pins(db)) == ("FB", {"F": 2})


def test_a_group_moves_whole_but_for_its_unserved_orders(db):
    plan(db, {"van": "AH", "bike": "BGC"})
    for name in "BCF":
        change(db, "orders", "p", name, group_name="g")
    change(db, "orders", "p", "C", assignment_rule=1)
    summary = move(db, "B", "van", "A")
    assert (routes(db), pins(db)) == ({"van": "ABCH", "bike": "G"}, {"B": 2, "C": 2})
    assert summary["orders_moved"] == 2
    assert summary["warnings"][0] == 'With order "B", order "C" moved too, as one group.'
    change(db, "routes", "p", "bike", max_order_count=2)
    assert "its max_order_count is 2" in refusal(db, "B", "bike")


@pytest.mark.parametrize(
    ("edit", "sqlstate"),
    [
        ("UPDATE lmd.orders SET route_name = 'spare' WHERE name = 'B'", "40001"),
        ("UPDATE lmd.routes SET assignment_rule = 2 WHERE name = 'van'", "55P03"),
        ("BEGIN; UPDATE lmd.orders SET service_time = 1 WHERE name = 'C'", "55P03"),
    ],
)
def test_an_edit_during_the_move_wins(db, module_dsn, monkeypatch, edit, sqlstate):
    plan(db)
    schedule, before = solver.schedule, served(db, "p")
    monkeypatch.setattr("lmd_pg.results.contention.PATIENCE_SECONDS", 0)
    with (
        psycopg.connect(module_dsn, autocommit=True, options="-c lock_timeout=1s") as other,
        connect(module_dsn) as mover,
    ):
        monkeypatch.setattr(solver, "schedule", lambda *a: (other.execute(edit), schedule(*a))[1])
        with pytest.raises(LmdError) as caught:
            mover.move_order("p", "B", "van")
    assert caught.value.sqlstate == sqlstate
    assert (served(db, "p"), pins(db), assignments(db)["C"]) == (before, {}, ("van", 2))


def test_a_new_order_elsewhere_does_not_stop_it(db, client, module_dsn, monkeypatch):
    plan(db)
    diagnose = solver.diagnose_unrouted
    with psycopg.connect(module_dsn, autocommit=True) as other:

        def diagnose_after_edit(*arguments):
            add_many(other, "orders", "p", [{"name": "N", "route_name": "van", "sequence": 3}])
            return diagnose(*arguments)

        monkeypatch.setattr(solver, "diagnose_unrouted", diagnose_after_edit)
        client.move_order("p", "B", "van")
    assert [assignments(db)[name][1] for name in "ABNC"] == [1, 2, 3, 4]
    assert value(db, "SELECT is_stale FROM lmd.plan_status")
