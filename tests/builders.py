"""Short ways for tests to write plans and read results through SQL.

A value may be anything PostgreSQL can read as the column's type ("2025-06-02 08:00"). `geom` is
a (longitude, latitude) pair or WKT; a dict becomes jsonb.
"""

from itertools import product

from psycopg import sql
from psycopg.rows import dict_row
from psycopg.types.json import Jsonb

DAY = "2025-06-02"
LINE = {"D": 0, "A": 10, "B": 20, "C": 30, "E": 40}


def at(clock):
    """The timestamp of a clock time on the day that `line_plan` starts."""
    return f"{DAY} {clock}"


def rows(db, query, params=None):
    with db.cursor(row_factory=dict_row) as cursor:
        return cursor.execute(query, params).fetchall()


def _adapt(column, value):
    if column == "geom" and isinstance(value, tuple | list):
        value = f"POINT({value[0]} {value[1]})"
    if column == "geom" and value is not None and not value.startswith("SRID="):
        return f"SRID=4326;{value}"
    return Jsonb(value) if isinstance(value, dict) else value


def _key(table):
    return "name" if table == "plans" else "plan"


def add(db, table, plan, /, **columns):
    """Insert one row. `add(db, "plans", "p", travel_source="table")` creates plan p."""
    add_many(db, table, plan, [columns])


def add_many(db, table, plan, records):
    """Insert dicts in one transaction. A column that a dict leaves out gets its default."""
    records = [{_key(table): plan, **record} for record in records]
    if not records:
        return
    columns = list(dict.fromkeys(column for record in records for column in record))
    values = ",".join(
        "({})".format(
            ",".join(
                sql.quote(_adapt(column, record[column]), db) if column in record else "DEFAULT"
                for column in columns
            )
        )
        for record in records
    )
    insert = sql.SQL("INSERT INTO {} ({}) VALUES ").format(
        sql.Identifier("lmd", table), sql.SQL(",").join(map(sql.Identifier, columns))
    )
    db.execute(insert.as_string(db) + values)


def change(db, table, plan, name=None, /, **columns):
    """Update the plan's row of that name, or all its rows in the table."""
    query = sql.SQL("UPDATE {} SET {} WHERE {} = %s").format(
        sql.Identifier("lmd", table),
        sql.SQL(",").join(sql.SQL("{} = %s").format(sql.Identifier(c)) for c in columns),
        sql.Identifier(_key(table)),
    )
    params = [*(_adapt(column, value) for column, value in columns.items()), plan]
    if name is not None:
        query += sql.SQL(" AND name = %s")
        params.append(name)
    assert db.execute(query, params).rowcount, f"no such row in {table}: {name}"


def solve(db, plan, **options):
    """Call `lmd.solve`. `time_limit` is a timedelta or text such as "2 s"."""
    types = {"time_limit": "interval", "seed": "int", "max_iterations": "bigint", "threads": "int"}
    arguments = "".join(f", {name} => %s::{types[name]}" for name in options)
    return db.execute(f"SELECT lmd.solve(%s{arguments})", [plan, *options.values()]).fetchone()[0]


def by_name(db, table, plan):
    """The plan's rows of a table or view, such as order_results, keyed by name."""
    query = sql.SQL("SELECT * FROM {} WHERE plan = %s").format(sql.Identifier("lmd", table))
    return {row["name"]: row for row in rows(db, query, [plan])}


def served(db, plan):
    """Each used route's order names, in driving order."""
    return dict(
        db.execute(
            "SELECT route_name, array_agg(name::text ORDER BY sequence) FROM lmd.order_results"
            " WHERE plan = %s AND route_name IS NOT NULL GROUP BY route_name",
            [plan],
        ).fetchall()
    )


def line_plan(
    db, plan="p", *, orders="ABC", routes=("van",), positions=None, depots="D", **settings
):
    """Create a plan that travels by table along a line, 1 minute and 1 km a step.

    Depot D is at 0 and orders A, B, C at 10, 20, 30, each with 5 minutes' service. Routes run from
    D to D from 08:00 on `DAY`, for at most 480 minutes at 1 a minute. Compactness is off.

    `orders`, `routes` and `depots` are names, or dicts of name to the columns that differ. With
    `depots="DE"` a second one lies at 40. `positions` adds or moves places, and `settings` are
    columns of `plans`. Returns the plan's name.
    """
    steps_along = LINE | (positions or {})
    defaults = {
        "travel_source": "table",
        "compactness": 0,
        "earliest_route_start_date": DAY,
        "earliest_route_start_time": "08:00",
        "max_route_total_time": 480,
    }
    route = {"start_depot_name": "D", "end_depot_name": "D", "cost_per_unit_time": 1}
    add(db, "plans", plan, **defaults | settings)
    add_many(db, "depots", plan, _named(depots, {}))
    add_many(db, "routes", plan, _named(routes, route))
    add_many(db, "orders", plan, _named(orders, {"service_time": 5}))
    legs = []
    for origin, destination in product([*depots, *orders], repeat=2):
        if origin != destination:
            steps = abs(steps_along[origin] - steps_along[destination])
            legs.append(
                {
                    "origin": origin,
                    "destination": destination,
                    "travel_time": steps,
                    "distance": steps,
                }
            )
    add_many(db, "travel_costs", plan, legs)
    return plan


def add_windows(db, plan, order, *windows):
    """`add_windows(db, "p", "C", ("09:00", "10:00"))`. An end that is None is open."""
    add_many(db, "order_windows", plan, [{"order_name": order, **window(*w)} for w in windows])


def window(start, end):
    """The columns of a window between two clock times, for an order, a depot or a break."""
    return {"time_window_start": start and at(start), "time_window_end": end and at(end)}


def add_pair(db, plan, first, second, quantity=None, **columns):
    """Pair two orders. With a quantity, the first picks it up and the second receives it."""
    with db.transaction():
        if quantity is not None:
            change(db, "orders", plan, first, pickup_quantity_1=quantity, delivery_quantity_1=0)
            change(db, "orders", plan, second, pickup_quantity_1=0, delivery_quantity_1=quantity)
        add(db, "order_pairs", plan, first_order_name=first, second_order_name=second, **columns)


def add_renewal(db, plan, depot="D", service_time=10, route=None):
    add(db, "route_renewals", plan, route_name=route, depot_name=depot, service_time=service_time)


def add_break(db, plan, service_time, between=None, route=None, **columns):
    """`between` is a hard window, as two clock times. Other kinds of limit go by their columns."""
    limit = {**window(*between), "max_violation_time": 0} if between else {}
    add(db, "breaks", plan, route_name=route, service_time=service_time, **limit | columns)


def add_traffic(db, plan, *periods):
    """Each is two times of day and a factor: `("08:00", "09:00", 1.5)`."""
    columns = "from_time", "to_time", "travel_time_factor"
    add_many(db, "traffic", plan, [dict(zip(columns, period, strict=True)) for period in periods])


def add_day_rules(db, plan):
    """A window for C, a pair of A and B, and for the van a renewal at D and a break at 08:30."""
    add_windows(db, plan, "C", ("08:00", "18:00"))
    add_pair(db, plan, "A", "B")
    add_renewal(db, plan, route="van")
    add_break(db, plan, 30, ("08:30", "08:45"), route="van")


def add_events(db, plan, *events, route="van"):
    """Each is a kind, a clock time in UTC and maybe an order: `("served", "08:35", "A")`.

    A dict in place of the order gives other columns. Each event has its own statement.
    """
    for kind, clock, *more in events:
        columns = (
            {} if not more else more[0] if isinstance(more[0], dict) else {"order_name": more[0]}
        )
        row = {"route_name": route, "event": kind, "happened_at": at(f"{clock}+00")}
        add(db, "route_events", plan, **row | columns)


def _named(names, defaults):
    changes = names if isinstance(names, dict) else {name: {} for name in names}
    return [{"name": name, **defaults, **columns} for name, columns in changes.items()]
