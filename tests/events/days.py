"""The line plan as a day under way, and short ways to read it."""

from lmd_pg.core.tables import RESULT_TABLES
from tests.builders import add_events, add_many, by_name, change, line_plan, rows, solve

DEPARTED = ("departed", "08:00")


def morning(db, plan="p", *, orders=None, spare=False, departs=True, **settings):
    """The van has left at 08:00 for A, B and C, which each take 1.

    N and M are places at 20 and 5 for later orders. A `spare` route is idle.
    """
    given = {name: {"delivery_quantity_1": 1, **(orders or {}).get(name, {})} for name in "ABCNM"}
    settings.setdefault("routes", {"van": {}, "spare": {}} if spare else ["van"])
    line_plan(db, plan, orders=given, positions={"N": 20, "M": 5}, **settings)
    db.execute("DELETE FROM lmd.orders WHERE plan = %s AND name IN ('N', 'M')", [plan])
    for sequence, name in enumerate("ABC", 1):
        change(db, "orders", plan, name, route_name="van", sequence=sequence)
    evaluate(db, plan)
    if departs:
        add_events(db, plan, DEPARTED)


def add_order(db, name="N", plan="p", **columns):
    add_many(db, "orders", plan, [{"name": name, "service_time": 5, **columns}])


def evaluate(db, plan="p"):
    return db.execute("SELECT lmd.evaluate(%s)", [plan]).fetchone()[0]


def insert_orders(db, plan="p"):
    return db.execute("SELECT lmd.insert_orders(%s)", [plan]).fetchone()[0]


def resolve(db, plan="p"):
    return solve(db, plan, max_iterations=200)


def clock(moment):
    return moment and f"{moment:%H:%M}"


def timetable(db, plan="p", route="van"):
    """Each stop's name with its arrival, as in "D 08:00, A 08:10"."""
    query = "SELECT * FROM lmd.stops WHERE plan = %s AND route_name = %s ORDER BY stop_index"
    return ", ".join(
        f"{s['name']} {clock(s['arrive_time'])}" for s in rows(db, query, [plan, route])
    )


def order(db, name, plan="p"):
    return by_name(db, "order_results", plan)[name]


def route(db, name="van", plan="p"):
    return by_name(db, "route_results", plan)[name]


def loaded(db, plan="p"):
    return "".join(sorted(n for n, row in by_name(db, "orders", plan).items() if row["is_loaded"]))


def findings(db, plan="p"):
    return [row["message"] for row in rows(db, "SELECT * FROM lmd.validate(%s)", [plan])]


def is_stale(db, plan="p"):
    return db.execute("SELECT is_stale FROM lmd.plan_status WHERE plan = %s", [plan]).fetchone()[0]


def all_results(db, plan):
    query = "SELECT to_jsonb(t) - 'id' - 'plan' FROM lmd.{} AS t WHERE plan = %s ORDER BY 1"
    return {table: db.execute(query.format(table), [plan]).fetchall() for table in RESULT_TABLES}
