"""The checker accepts right answers, and rejects each wrong one for the right reason."""

import ast
import json
import traceback
from functools import cache
from pathlib import Path

import psycopg
import pytest
from psycopg import sql

from tests import checker
from tests.checker import corruptions, solved_day
from tests.checker.corruptions import Corruption, write_plans
from tests.checker.day_corruptions import DAY_CORRUPTIONS
from tests.checker.event_corruptions import EVENT_CORRUPTIONS, PLANS, write_plans_under_way
from tests.checker.fleet_corruptions import FLEET_CORRUPTIONS

FOLDER = Path(__file__).resolve().parent
CORRUPTIONS = corruptions.CORRUPTIONS | DAY_CORRUPTIONS | EVENT_CORRUPTIONS | FLEET_CORRUPTIONS


def judge_a_solve(db, plan):
    verdict = checker.solve_and_check(db, plan)
    if plan not in PLANS:  # the exhaustive search knows no events
        checker.assert_optimal(verdict)


JUDGES = {
    "solve": judge_a_solve,
    "insert_orders": checker.insert_and_check,
    "evaluate": checker.evaluate_and_check,
    "ties": lambda db, plan: checker.assert_ties_are_settled(checker.check(db, plan)),
}
SHARED_CHECKS = "_check_moment", "_check_times", "_check_durations", "_check_load"
# It takes the place of lmd's function, so that the checker sees a call that goes wrong.
WRONG_CALL = """
    ALTER FUNCTION lmd.{call} RENAME TO replaced;
    CREATE FUNCTION lmd.{call}(text) RETURNS jsonb LANGUAGE sql AS {body}
"""


@pytest.fixture(scope="module")
def objection(server, new_database, template):
    """`objection(name)` is the Fault that a corruption draws, or None. Each is rolled back."""
    with new_database(template) as name, psycopg.connect(server.dsn(name), autocommit=True) as db:
        summaries = write_plans(db) | write_plans_under_way(db)

        def judge(wrong):
            with db.transaction(force_rollback=True):
                summary = summaries.get(wrong.plan) or solved_day.write_day(db)
                summary = json.dumps(summary | {"violations": []} | (wrong.summary or {}))
                body = f"{wrong.during} SELECT {sql.quote(summary, db)}::jsonb"
                db.execute(wrong.before)
                if wrong.call != "ties":
                    db.execute(
                        sql.SQL(WRONG_CALL).format(call=sql.Identifier(wrong.call), body=body)
                    )
                try:
                    JUDGES[wrong.call](db, wrong.plan)
                except checker.Fault as fault:
                    return fault
            return None

        remembered = cache(lambda name: judge(CORRUPTIONS[name]))
        yield lambda wrong: remembered(wrong) if isinstance(wrong, str) else judge(wrong)


@pytest.mark.parametrize("plan", ["line", "open", "streets", solved_day.PLAN, *PLANS])
@pytest.mark.parametrize("call", ["solve", "insert_orders", "evaluate"])
def test_a_right_answer_passes(objection, call, plan):
    assert objection(Corruption("", call=call, plan=plan)) is None


@pytest.mark.parametrize("name", CORRUPTIONS)
def test_a_wrong_answer_draws_its_complaint(objection, name):
    assert CORRUPTIONS[name].complaint in str(objection(name))


def test_every_objection_of_the_checker_is_drawn_by_some_wrong_answer(objection):
    """A new check needs a new entry in corruptions.py."""
    written = {
        (file.name, node.lineno)
        for file in FOLDER.glob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "").startswith(("require", *SHARED_CHECKS))
    }
    raised = {
        (Path(frame.filename).name, frame.lineno)
        for fault in filter(None, map(objection, CORRUPTIONS))
        for frame in traceback.extract_tb(fault.__traceback__)
    }
    assert written
    assert sorted(written - raised) == []
