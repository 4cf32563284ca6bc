"""Plans, waits and gates that the tests of operations share."""

from contextlib import contextmanager

from tests.builders import DAY, add
from tests.waiting import wait_for

WRITTEN = ["orders", "order_results", "route_results", "depot_results", "depot_visits", "solves"]
ENDLESS = "time_limit => '5 min', max_iterations => 1e15::bigint"
TENANTS = """
ALTER TABLE lmd.plans ADD COLUMN tenant name NOT NULL DEFAULT current_user;
CREATE POLICY own_plans ON lmd.plans USING (tenant = current_user);
SELECT lmd.secure_by_plan();
"""


def scattered_plan(db, plan="p", orders=30, **settings):
    """Orders strewn over a few kilometres, and vans that take ten each."""
    start = {"earliest_route_start_date": DAY, "earliest_route_start_time": "08:00"}
    defaults = {"travel_source": "straight_line", "max_route_total_time": 480, **start}
    with db.transaction():
        add(db, "plans", plan, **defaults | settings)
        add(db, "depots", plan, name="D", geom=(24.95, 60.2))
        db.execute(
            "INSERT INTO lmd.routes (plan, name, start_depot_name, end_depot_name, max_order_count)"
            " SELECT %s, 'van ' || i, 'D', 'D', 10 FROM generate_series(0, %s / 10) AS i",
            [plan, orders],
        )
        db.execute(
            "INSERT INTO lmd.orders (plan, name, geom)"
            " SELECT %s, i, ST_Point(24.95 + sin(i * i) / 20, 60.2 + cos(i * 7) / 40, 4326)"
            " FROM generate_series(1, %s) AS i",
            [plan, orders],
        )


def value(db, query, *params):
    return db.execute(query, params or None).fetchone()[0]


def written_rows(db, tables=WRITTEN):
    query = "SELECT to_jsonb(t) FROM lmd.{} AS t ORDER BY 1"
    return {table: db.execute(query.format(table)).fetchall() for table in tables}


def wait_until(db, condition, *params):
    return wait_for(lambda: value(db, f"SELECT ({condition})", *params), condition)


def wait_for_empty_queue(db):
    wait_until(db, "NOT EXISTS (SELECT FROM lmd_queue.procrastinate_jobs)")


@contextmanager
def last_step_held(db, only_when="true"):
    """Stops solves when all but their row in `solves` is written. Yields a wait for one's pid."""
    db.execute(
        f"""
        CREATE OR REPLACE FUNCTION gate() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            PERFORM pg_advisory_xact_lock_shared(1) WHERE NEW.status = 'succeeded' AND {only_when};
            RETURN NEW;
        END $$;
        CREATE OR REPLACE TRIGGER gate BEFORE INSERT ON lmd.solves
        FOR EACH ROW EXECUTE FUNCTION gate();
        SELECT pg_advisory_lock(1)
        """
    )
    waiting = "SELECT min(pid) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
    try:
        yield lambda: wait_until(db, waiting)
    finally:
        db.execute("SELECT pg_advisory_unlock(1)")
