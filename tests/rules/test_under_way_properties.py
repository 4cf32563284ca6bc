"""Random days with every rule, whose events come late, twice and out of order."""

from tests.rules.played_days import play_day
from tests.rules.random_plans import seeds


@seeds(10)
def test_every_new_plan_honours_what_has_happened(db, seed):
    verdicts = play_day(db, seed)
    done = [{o.name for o in v.plan.orders.values() if o.progress != "planned"} for v in verdicts]
    assert done == sorted(done, key=len)
    assert all(names <= done[-1] for names in done)
