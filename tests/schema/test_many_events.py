"""Events take work in proportion to their number, even in a plan that the statistics lack."""

from tests.builders import add_events
from tests.operations.support import scattered_plan, value

ORDERS = 2000
ROWS_READ = "SELECT sum(seq_tup_read + idx_tup_fetch) FROM pg_stat_xact_user_tables"


def test_writing_and_reading_a_day_of_events_is_linear(db):
    def rows_read(action):
        with db.transaction():
            before = value(db, ROWS_READ)
            db.execute(action) if isinstance(action, str) else action()
            return value(db, ROWS_READ) - before

    scattered_plan(db, orders=ORDERS)
    db.execute("UPDATE lmd.orders SET route_name = 'van ' || id % 50, sequence = id")
    every_door = rows_read(
        "INSERT INTO lmd.route_events (plan, route_name, happened_at, event, order_name)"
        " SELECT plan, route_name, '2025-06-02 08:00Z'::timestamptz + id * interval '1 s',"
        " 'served', name FROM lmd.orders"
    )
    reading = rows_read("SELECT lmd_internal.read_day('p')")
    one_more = rows_read(lambda: add_events(db, "p", ("served", "12:00", "7"), route="van 7"))
    assert every_door < 2 * 50 * ORDERS  # a departure may pass over the plan's orders
    assert reading < 10 * ORDERS
    assert one_more < 50
