"""A writer does not wait for the search, its edit survives, and the plan is left stale."""

import psycopg
import pytest

from lmd_pg import pipeline, solver
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.core.errors import LmdError
from tests.builders import by_name, line_plan
from tests.checker import check
from tests.operations.support import value

pytestmark = pytest.mark.shared_db

PIN = "UPDATE lmd.orders SET (route_name, sequence, assignment_rule) = ('spare', 9, 1)"
NEWCOMER = "INSERT INTO lmd.orders (plan, name, route_name, sequence) VALUES ('p', 'N', 'van', 1)"

# An edit, and what must hold of the orders afterwards.
EDITS = {
    "INSERT INTO lmd.orders (plan, name) VALUES ('p', 'N')": "count(*) = 4 AND count(sequence) = 3",
    NEWCOMER: "bool_or(name = 'N' AND sequence = 1)",
    "DELETE FROM lmd.orders WHERE name = 'B'": "count(*) = 2 AND count(sequence) = 2",
    f"{PIN} WHERE name = 'B'": "bool_or(route_name = 'spare' AND sequence = 9)",
    "UPDATE lmd.orders SET service_time = 7": "bool_and(service_time = 7) AND count(sequence) = 3",
    "UPDATE lmd.orders SET name = lower(name)": "min(name) = 'a' AND count(sequence) = 3",
    "UPDATE lmd.routes SET name = upper(name)": "min(route_name) = 'VAN' AND count(sequence) = 3",
    "DELETE FROM lmd.routes WHERE name = 'van'": "count(route_name) = 0",
}


@pytest.fixture
def writer(dsn):
    with psycopg.connect(dsn, autocommit=True) as connection:
        connection.execute("SET lock_timeout = '1ms'")
        yield connection


@pytest.fixture
def solve_during(db, writer, monkeypatch):
    """Makes plan p anew and solves it as a worker would, while the writer runs a statement."""
    search = solver.search

    def run(edit):
        def search_after_edit(*arguments):
            writer.execute(edit)
            return search(*arguments)

        db.execute("DELETE FROM lmd.plans; SET lock_timeout = '1ms'")
        line_plan(db, routes={"van": {}, "spare": {"fixed_cost": 1000}})
        monkeypatch.setattr(solver, "search", search_after_edit)
        with db.transaction():
            pipeline.solve(PsycopgDatabase(db), "p")

    return run


def is_stale(db):
    return value(db, "SELECT is_stale FROM lmd.plan_status")


def test_each_edit_survives_and_leaves_the_plan_stale(db, solve_during):
    for edit, condition in EDITS.items():
        solve_during(edit)
        assert value(db, f"SELECT {condition} FROM lmd.orders"), edit
        assert is_stale(db), edit


def test_without_an_edit_the_plan_is_current(db, solve_during):
    solve_during("SELECT")
    assert not is_stale(db)
    check(db, "p")


@pytest.mark.parametrize("ending", ["COMMIT", "ROLLBACK"])
def test_an_edit_that_is_still_open_is_not_waited_for(db, writer, solve_during, ending):
    solve_during(f"BEGIN; {PIN} WHERE name = 'B'")
    writer.execute(ending)
    assert by_name(db, "orders", "p")["B"]["route_name"] == {"COMMIT": "spare"}.get(ending)
    assert is_stale(db)


def test_the_plan_may_be_renamed_or_deleted(db, solve_during):
    solve_during("UPDATE lmd.plans SET name = 'q'")
    check(db, "q")
    with pytest.raises(LmdError, match="was deleted"):
        solve_during("DELETE FROM lmd.plans")
