"""Another connection writes after the plan is read and before its results are written."""

import time
from types import SimpleNamespace

import psycopg
import pytest

from lmd_pg import pipeline, solver
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.core.errors import LmdError
from lmd_pg.results import contention
from tests.builders import by_name, change, line_plan, served, solve
from tests.calls import assignments, failure

pytestmark = pytest.mark.shared_db

OPEN_END = {"end_depot_name": None}


@pytest.fixture
def other(dsn):
    with psycopg.connect(dsn, autocommit=True, options="-c lock_timeout=1s") as connection:
        yield connection


@pytest.fixture
def solve_during(db, other, monkeypatch):
    """Left alone, the solve puts A, B and C on the van as 1, 2 and 3."""
    line_plan(db, routes={"van": OPEN_END, "dear": {**OPEN_END, "fixed_cost": 99}})
    db.execute("SET lock_timeout = '1s'")
    search = solver.search

    def run(edit):
        def search_during_edit(*arguments):
            edit() if callable(edit) else other.execute(edit)
            return search(*arguments)

        monkeypatch.setattr(solver, "search", search_during_edit)
        with db.transaction():
            return pipeline.solve(PsycopgDatabase(db), "p")

    return run


def is_stale(db):
    return db.execute("SELECT is_stale FROM lmd.plan_status").fetchone()[0]


VAN = {"A": ("van", 1), "B": ("van", 2), "C": ("van", 3)}
NOWHERE = dict.fromkeys("ABC", (None, None))


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ("UPDATE lmd.orders SET service_time = 9", VAN),
        ("UPDATE lmd.orders SET assignment_rule = 3 WHERE name = 'B'", VAN | {"B": (None, None)}),
        (
            "UPDATE lmd.orders SET route_name = 'van', sequence = 1 WHERE name = 'C'",
            {"A": ("van", 2), "B": ("van", 3), "C": ("van", 1)},
        ),
        (
            "INSERT INTO lmd.orders (plan, name, route_name, sequence) VALUES ('p', 'N', 'van', 2)",
            {"A": ("van", 1), "N": ("van", 2), "B": ("van", 3), "C": ("van", 4)},
        ),
        ("DELETE FROM lmd.orders WHERE name = 'B'", {"A": ("van", 1), "C": ("van", 3)}),
        ("DELETE FROM lmd.routes WHERE name = 'van'", NOWHERE),
        ("UPDATE lmd.routes SET assignment_rule = 1 WHERE name = 'van'", NOWHERE),
    ],
)
def test_the_edit_survives(db, solve_during, edit, expected):
    assert solve_during(edit)["orders_served"] == 3
    assert assignments(db) == expected
    assert is_stale(db)


def test_results_follow_renames(db, solve_during):
    change(db, "plans", "p", return_directions=True)
    solve_during(
        "UPDATE lmd.orders SET name = 'a' WHERE name = 'A';"
        "UPDATE lmd.routes SET name = 'bus' WHERE name = 'van';"
        "UPDATE lmd.depots SET name = 'yard'; UPDATE lmd.plans SET name = 'q'"
    )
    assert served(db, "q") == {"bus": ["a", "B", "C"]}
    assert assignments(db)["a"] == ("bus", 1)
    assert list(by_name(db, "depot_results", "q")) == ["yard"]
    stops = db.execute("SELECT stop_name FROM lmd.direction_points WHERE maneuver_type = 50")
    assert sorted(name for (name,) in stops) == ["B", "C", "a"]


@pytest.mark.parametrize("order", ["AC", "CA"])
def test_renames_on_both_sides_of_the_write_do_not_deadlock(
    db, other, solve_during, monkeypatch, order
):
    """The second rename comes while the solve pauses for the first one's transaction."""
    solve(db, "p")
    first, second = (f"UPDATE lmd.orders SET name = lower(name) WHERE name = '{n}'" for n in order)
    clock = SimpleNamespace(
        monotonic=time.monotonic, sleep=lambda _: other.execute(f"{second}; COMMIT")
    )
    monkeypatch.setattr(contention, "time", clock)
    solve_during(f"BEGIN; {first}")
    assert served(db, "p") == {"van": ["a", "B", "c"]}
    assert is_stale(db)


def test_a_row_in_an_open_transaction_is_not_waited_for(db, other, solve_during):
    summary = solve_during("BEGIN; UPDATE lmd.orders SET service_time = 1 WHERE name = 'B'")
    other.execute("ROLLBACK")
    assert assignments(db) == VAN | {"B": (None, None)}
    assert "of 1 of the orders" in summary["warnings"][0]
    assert is_stale(db)


def test_a_deleted_plan_is_an_error(solve_during):
    with pytest.raises(LmdError, match='plan "p" was deleted'):
        solve_during("DELETE FROM lmd.plans")


def test_a_second_solve_is_refused_and_changes_nothing(db, other, solve_during):
    refusals = []
    solve_during(lambda: refusals.append(failure(other)))
    assert refusals[0].sqlstate == "55P03"
    assert assignments(db) == VAN
    assert not is_stale(db)
