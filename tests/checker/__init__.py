"""An independent judge of a solved plan. It reads only SQL and imports nothing from lmd_pg.

check(db, plan)              every rule and figure of the plan's present results
solve_and_check(db, plan)    also what a solve may and may not change, and its summary
assert_optimal(verdict)      no better answer exists (tiny plans, compactness and balance 0)
assert_ties_are_settled(verdict)    of equally cheap places, each break has the preferred one

Each also holds a plan under way to its route_events.
"""

from tests.checker.faults import Fault, NotBest
from tests.checker.verdict import (
    Snapshot,
    Verdict,
    assert_optimal,
    assert_ties_are_settled,
    check,
    check_evaluation,
    check_insertion,
    evaluate_and_check,
    insert_and_check,
    solve_and_check,
)

__all__ = [
    "Fault",
    "NotBest",
    "Snapshot",
    "Verdict",
    "assert_optimal",
    "assert_ties_are_settled",
    "check",
    "check_evaluation",
    "check_insertion",
    "evaluate_and_check",
    "insert_and_check",
    "solve_and_check",
]
