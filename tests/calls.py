"""Short ways for tests to call lmd's SQL functions and read what they did."""

import psycopg
import pytest

from tests.builders import DAY, add, add_many, rows


def call(db, function, plan="p"):
    return db.execute(f"SELECT lmd.{function}(%s)", [plan]).fetchone()[0]


def findings(db, plan="p"):
    return rows(db, "SELECT * FROM lmd.validate(%s)", [plan])


def assignments(db):
    """Each order's route_name and sequence in the orders table."""
    found = db.execute("SELECT name, route_name, sequence FROM lmd.orders")
    return {name: (route, sequence) for name, route, sequence in found}


def failure(db, query="SELECT lmd.solve('p')"):
    """The diagnostics of a query that must fail, and show no Python."""
    with pytest.raises(psycopg.Error) as caught:
        db.execute(query)
    assert "Traceback" not in str(caught.value)
    assert ".py" not in str(caught.value)
    return caught.value.diag


def scattered_plan(db, orders, routes=1, **settings):
    """Plan p, with orders strewn over a few kilometres and travel by straight line."""
    start = {"earliest_route_start_date": DAY, "earliest_route_start_time": "08:00"}
    add(db, "plans", "p", travel_source="straight_line", **start, **settings)
    add(db, "depots", "p", name="D", geom=(25, 60))
    van = {"start_depot_name": "D", "end_depot_name": "D", "max_order_count": 50}
    add_many(db, "routes", "p", [{"name": f"van {n}", **van} for n in range(routes)])
    db.execute(
        "INSERT INTO lmd.orders (plan, name, geom)"
        " SELECT 'p', n, ST_Point(25 + sin(n * 1.7) / 20, 60 + sin(n * 2.9) / 40, 4326)"
        " FROM generate_series(1, %s) AS n",
        [orders],
    )
