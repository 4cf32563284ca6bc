"""An owner may add columns to the plans and their inputs, whatever their names and types."""

import re

import pytest
from psycopg import sql

from lmd_pg.admin.resources import SQL
from lmd_pg.core.tables import INPUT_TABLES
from tests.builders import add, add_events, change, line_plan, served, solve
from tests.travel.maps import at, box, create_network, create_plan, line, ring

TABLES = ["plans", *INPUT_TABLES]


def words_of_our_sql():
    """Any of them may be a variable or an alias that a column could be mistaken for."""
    files = (file for file in SQL.glob("*.sql") if "address_words" not in file.name)  # only data
    code = "\n".join(file.read_text() for file in files)
    code = re.sub(r"--.*|COMMENT ON [^;]*;", "", code)
    words = set(re.findall(r"\b[a-z][a-z_]*\b(?!\()", code))
    return sorted(word for word in words if word != "plan" and not word.startswith("earliest_"))


def add_columns(db, names, kind):
    for table in TABLES:
        additions = (
            sql.SQL("ADD IF NOT EXISTS {} " + kind).format(sql.Identifier(n)) for n in names
        )
        db.execute(
            sql.SQL("ALTER TABLE {} {}").format(
                sql.Identifier("lmd", table), sql.SQL(",").join(additions)
            )
        )


@pytest.mark.parametrize(
    ("names", "kind"),
    [(words_of_our_sql(), "point[]"), (["longitude", "latitude", "ewkb"], "float8")],
    ids=["any name", "coordinates"],
)
def test_they_change_no_answer(db, names, kind):
    add_columns(db, names, kind)
    line_plan(db, "table", routes=["van", "spare"], auto_solve=True)
    db.execute("DELETE FROM lmd.routes WHERE name = 'spare'")
    change(db, "orders", "table", "A", name="a")
    assert solve(db, "table")["total_cost"] == 75

    create_network(db, ring((0, 0), (1000, 0), (1000, 1000), (0, 1000)))
    create_plan(db, {"A": at(500, 5)}, {"D": at(5, 500)}, return_directions=True)
    add(db, "zones", "p", name="all", geom=box(-9, -9, 1009, 1009))
    change(db, "routes", "p", zone_name="all")
    slow = {"barrier_type": 1, "scaled_time_factor": 2}
    add(db, "polygon_barriers", "p", geom=box(100, -9, 200, 9), **slow)
    add(db, "line_barriers", "p", geom=line((300, 0), (400, 0)), **slow)
    add(db, "point_barriers", "p", **at(50, 0), barrier_type=2, additional_time=5)
    db.execute("UPDATE lmd.network_edges SET name = 'Ring'")
    db.execute("SELECT lmd.copy_plan('p', 'q', '1 day'), lmd.request_solve('p')")
    assert db.execute("SELECT count(*) FROM lmd.barrier_locations('q')").fetchone() == (3,)
    assert solve(db, "q")["total_cost"] == pytest.approx(2 * (100 + 10 + 10 + 5))
    change(db, "routes", "q", name="bus")
    assert served(db, "q") == {"bus": ["A"]}
    db.execute("SELECT lmd.move_order('q', 'A', 'bus'), lmd.evaluate('p')")
    events = [("departed", "08:00"), ("served", "08:01", "A"), ("position", "08:02", at(600, 0))]
    add_events(db, "p", *events)
    for is_loaded in False, True:
        change(db, "orders", "p", is_loaded=is_loaded, route_name="van")
    db.execute("DELETE FROM lmd.route_events WHERE event = 'served'")
    assert solve(db, "p")["orders_served"] == 1
    db.execute("SELECT lmd.close_street('q', 'Ring'), lmd.release_route('q', 'bus')")
    assert db.execute("SELECT count(*) FROM lmd.compare_plans('p', 'q')").fetchone() == (1,)
    db.execute("SELECT lmd.secure_by_plan(); DELETE FROM lmd.plans")
