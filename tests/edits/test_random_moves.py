"""Moves in random days, judged by the checker and against each place that could be named."""

import random

import psycopg
import pytest

from tests.builders import by_name, served, solve
from tests.checker import evaluate_and_check
from tests.operations.support import value
from tests.rules.day_plans import random_day
from tests.rules.random_plans import seeds

pytestmark = pytest.mark.shared_db

OBJECTIVE = """
SELECT total_cost + lateness_penalty + soft_zone_penalty + area_change_penalty
FROM lmd.solves ORDER BY id DESC LIMIT 1
"""


def tried(db, plan, order, route, after=None):
    """The objective after a lawful move that disturbs no other order; None if it is refused."""
    before = served(db, plan)
    with db.transaction(force_rollback=True):
        try:
            db.execute("SELECT lmd.move_order(%s, %s, %s, %s)", [plan, order, route, after])
        except psycopg.errors.InvalidParameterValue:
            return None
        objective, now = value(db, OBJECTIVE), served(db, plan)
        assert order in now[route]
        partners = value(
            db, "SELECT array_agg(ARRAY[first_order_name, second_order_name]) FROM lmd.order_pairs"
        )
        lifted = {order, *(name for pair in partners or [] if order in pair for name in pair)}
        for name, earlier in before.items():
            stayed = [o for o in earlier if o not in lifted and o in now.get(name, [])]
            assert [o for o in now.get(name, []) if o in stayed] == stayed
            assert set(earlier) - lifted - set(stayed) <= set(now[route])
        if after in now[route]:
            assert now[route][now[route].index(after) + 1] == order
        if after is None:
            assert not any(evaluate_and_check(db, plan)[1].values())
    return objective


@seeds(4)
def test_a_move_is_lawful_and_no_named_place_is_cheaper(db, seed):
    plan, rng = random_day(db, seed, 9, 3, compactness=0, balance=0), random.Random(seed)
    solve(db, plan, max_iterations=200)
    db.execute(
        "UPDATE lmd.orders SET route_name = NULL, sequence = NULL, assignment_rule = NULL"
        " WHERE name IN (SELECT name FROM lmd.order_results WHERE route_name IS NULL)"
    )
    orders, routes = (sorted(by_name(db, table, plan)) for table in ("orders", "routes"))
    for order in rng.sample(orders, 4):
        route = rng.choice(routes)
        cheapest = tried(db, plan, order, route)
        for after in served(db, plan).get(route, []):
            if (objective := tried(db, plan, order, route, after)) is not None:
                assert cheapest is not None
                assert cheapest <= objective * (1 + 1e-6), (order, route, after)
