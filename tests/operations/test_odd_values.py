"""Users' text stays text, and a value past a limit gets a short refusal that names its row."""

import json
import os
import random

import pytest

from lmd_pg import Client, LmdError
from lmd_pg.streets.town import write_town
from tests.builders import add, change, solve
from tests.calls import failure
from tests.operations.support import scattered_plan, value
from tests.waiting import PATIENCE

pytestmark = pytest.mark.shared_db

ESCAPE = "a\x1b[2J\x9bb"
LONG_NAME = random.Random(0).randbytes(2000).hex()
MANY_KEYS = json.dumps({f"key {n}": n for n in range(16_000)})
DEEP_POINT = '{"type": "Point", "coordinates": ' + "[" * 600 + "]" * 600 + "}"
DEEP_COLLECTION = "GEOMETRYCOLLECTION(" * 60_000 + "POINT(25 60)" + ")" * 60_000


def nested(depth):
    return '{"a":' * depth + "1" + "}" * depth


def is_plain(text):
    return "\x1b" not in text and "\x9b" not in text and "Traceback" not in text


@pytest.mark.own_db
def test_no_command_passes_an_escape_to_the_terminal(db, dsn, lmd, tmp_path, start_worker):
    scattered_plan(db, ESCAPE, orders=2)
    add(db, "orders", ESCAPE, name=ESCAPE)
    change(db, "routes", ESCAPE, name=ESCAPE, cost_per_unit_overtime=9)
    town, orders = tmp_path / f"{ESCAPE}.osm", tmp_path / f"{ESCAPE}.csv"
    write_town(town)
    orders.write_text(f"name,{ESCAPE}\nx,1\n")
    for command in (
        ["network", "import", ESCAPE, town],
        ["network", "list"],
        ["network", "drop", ESCAPE],
        ["network", "drop", ESCAPE],
        *[["import", ESCAPE, "--orders", orders]] * 2,
        *([name, ESCAPE] for name in ("validate", "solve", "evaluate")),
        ["plan", "list"],
        ["export", ESCAPE, orders],
        ["map", ESCAPE, tmp_path / ESCAPE / "no folder.html"],
        ["plan", "list", ESCAPE],
        ["plan", "list", f"--{ESCAPE}"],
    ):
        outcome = lmd(*command, "--dsn", dsn)
        assert is_plain(outcome.out + outcome.err), command
        assert "[2J" in outcome.out + outcome.err, command

    change(db, "plans", ESCAPE, ignore_invalid_locations=False, auto_solve=True)
    worker = start_worker("--until-empty")
    assert worker.wait(PATIENCE) == 0
    log = worker.stderr.read()
    assert is_plain(log) and 'order "a\\x1b[2J' in log


def test_no_message_in_sql_holds_an_escape(db):
    scattered_plan(db, ESCAPE, orders=1)
    add(db, "orders", ESCAPE, name=ESCAPE, route_name="van 0", assignment_rule=2)
    warnings = " ".join(solve(db, ESCAPE)["warnings"])
    assert is_plain(warnings) and "\\x1b[2J\\x9b" in warnings
    change(db, "plans", ESCAPE, ignore_invalid_locations=False)
    for statement in (
        f"SELECT lmd.solve('{ESCAPE}')",
        f"SELECT lmd.solve('no {ESCAPE}')",
        f"SELECT lmd.copy_plan('{ESCAPE}', '{ESCAPE}')",
        f"SELECT lmd.barrier_locations('{ESCAPE}')",
        "DELETE FROM lmd.routes",
        "UPDATE lmd.plans SET time_zone = 'Mars'",
        "INSERT INTO lmd.order_windows (plan, order_name, time_window_end)"
        " SELECT plan, name, now() FROM lmd.orders, generate_series(1, 2)",
        "UPDATE lmd.orders SET delivery_quantity_1 = 1; INSERT INTO lmd.order_pairs"
        " (plan, first_order_name, second_order_name)"
        " SELECT plan, min(name), max(name) FROM lmd.orders GROUP BY plan",
    ):
        message = failure(db, statement).message_primary
        assert is_plain(message) and "\\x1b[2J\\x9b" in message, statement


def test_sql_refuses_a_value_past_a_limit_and_takes_one_at_it(db):
    scattered_plan(db, orders=1)
    keys = [json.dumps(dict.fromkeys(map(str, range(count)), 1)) for count in (1000, 1001)]
    lists = ['{"a":' + "[" * depth + "1" + "]" * depth + "}" for depth in (99, 100)]
    for table in ("orders", "routes", "depots"):
        for column, fits, *too_large in (
            ("attributes", nested(100), nested(101), nested(3000)),
            ("attributes", *lists),
            ("attributes", *keys, MANY_KEYS),
            ("name", "ä" * 1299 + "a", "ä" * 1300, LONG_NAME),
        ):
            db.execute(f"UPDATE lmd.{table} SET {column} = %s", [fits])
            for each in too_large:
                refusal = failure(db, f"UPDATE lmd.{table} SET {column} = '{each}'")
                assert refusal.sqlstate == "54000" and len(refusal.message_primary) < 200
                assert f'" of lmd.{table}: {column} ' in refusal.message_primary

    renewal = "INSERT INTO lmd.route_renewals (plan, route_name, depot_name)"
    renewal += " SELECT plan, name, start_depot_name FROM lmd.routes"
    assert "depot_name with route_name with plan is longer" in failure(db, renewal).message_primary
    three = [os.urandom(433).hex() for _ in range(3)]
    add(db, "plans", three[0], travel_source="table")
    add(db, "travel_costs", three[0], origin=three[1], destination=three[2], travel_time=1)
    assert "2600 bytes" in failure(db, f"SELECT lmd.copy_plan('p', '{LONG_NAME}')").message_primary


def test_sql_refuses_a_long_name_of_another_row_as_briefly(db):
    scattered_plan(db, orders=1)
    event = "INSERT INTO lmd.route_events (event, plan, route_name, order_name) VALUES ('served', "
    for column, statement in (
        ("route_name", "UPDATE lmd.orders SET route_name = '{}'"),
        ("depot_name", "UPDATE lmd.orders SET depot_name = '{}'"),
        ("plan", event + "'{}', 'van 0', '1')"),
        ("route_name", event + "'p', '{}', '1')"),
        ("order_name", event + "'p', 'van 0', '{}')"),
    ):
        refusal = failure(db, statement.format(LONG_NAME))
        assert refusal.sqlstate == "54000" and len(refusal.message_primary) < 200
        assert f": {column} " in refusal.message_primary and "2600 bytes" in refusal.message_primary


@pytest.mark.parametrize(
    ("fields", "where", "cause"),
    [
        (f'"name": "B", "attributes": {nested(3000)}', "line 2", "100 levels"),
        (f'"name": "B", "attributes": {json.dumps(nested(3000))}', "feature 2", "100 levels"),
        (f'"name": "B", "extra": {nested(600)}', "feature 2", "100 levels"),
        (f'"name": "B", "attributes": {MANY_KEYS}', "feature 2", "1,000 attributes"),
        (f'"name": "B", {MANY_KEYS[1:-1]}', "feature 2", "1,000 attributes"),
        (f'"name": "{LONG_NAME}"', "feature 2", "2600 bytes"),
        (f'"name": "B", "geometry": {DEEP_POINT}', "feature 2", "nested too deeply"),
        (f'"name": "B", "geom": {DEEP_POINT}', "feature 2", "is not a geometry"),
        (f'"name": "B", "geom": "{DEEP_COLLECTION}"', "feature 2", "is not a geometry"),
        ('"name": "\\ud800"', "feature 2", "surrogate"),
        ('"name": "B", "note": ["\\udc00"]', "feature 2", "surrogate"),
        ('"name": "B", "\\ud800": 1', "feature 2", "surrogate"),
        ('"name": "B", "a\\u0000": 1', "feature 2", "NUL"),
    ],
    ids=lambda text: text[:30],
)
def test_an_import_names_the_row_with_an_odd_value(db, dsn, lmd, tmp_path, fields, where, cause):
    scattered_plan(db, orders=1)
    (tmp_path / "orders.json").write_text(f'[{{"name": "A"}},\n{{{fields}}}]')
    outcome = lmd("import", "p", "--orders", tmp_path / "orders.json", "--dsn", dsn)
    assert outcome.code == 1 and where in outcome.err and cause in outcome.err
    assert len(outcome.err) < 700
    assert value(db, "SELECT count(*) FROM lmd.orders") == 1


def test_the_client_refuses_odd_values_as_its_own_errors(db):
    scattered_plan(db, orders=1)
    client = Client(db)
    loop = {}
    loop["self"] = loop
    for row in ({"name": "A", "attributes": loop}, {"name": loop}, {"name": "A", "geom": loop}):
        with pytest.raises(LmdError, match="orders, row 1"):
            client.load("p", orders=[row])
    for name, cause in (("\ud800", "Unicode"), ("a\0", "NUL"), (LONG_NAME, "2600 bytes")):
        with pytest.raises(LmdError, match=cause):
            client.create_plan(name, travel_source="table")


@pytest.mark.own_db
def test_rows_stored_before_the_limits_are_still_edited_solved_and_exported(db, dsn, lmd, tmp_path):
    scattered_plan(db, orders=4)
    db.execute("ALTER TABLE lmd.orders DISABLE TRIGGER refuse_oversized_value")
    for name, attributes in enumerate([nested(3000), MANY_KEYS, '{"huge": 1e5000}'], 1):
        change(db, "orders", "p", str(name), attributes=attributes)
    change(db, "orders", "p", "4", name="long" * 1000)
    db.execute("ALTER TABLE lmd.orders ENABLE TRIGGER refuse_oversized_value")

    db.execute("UPDATE lmd.orders SET service_time = 1, name = name, attributes = attributes")
    with db.transaction(force_rollback=True):
        add(db, "route_events", "p", route_name="van 0", event="served", order_name="long" * 1000)
    for command in (
        ["solve", "p"],
        ["map", "p", tmp_path / "map.html"],
        *(["export", "p", tmp_path / f"out.{ending}"] for ending in ("csv", "gpkg", "geojson")),
        ["export", "p", tmp_path / "inputs.gpkg", "--inputs"],
    ):
        outcome = lmd(*command, "--dsn", dsn)
        assert outcome.code == 0, (command, outcome.err)
    exported = (tmp_path / "out.csv").read_text()
    assert "key 15999" in exported and "0" * 5000 in exported and exported.count('{""a"":') == 2999


def test_a_fault_of_lmd_shows_no_traceback(dsn, lmd, monkeypatch):
    monkeypatch.setattr(Client, "plans", lambda _: 1 / 0)
    outcome = lmd("plan", "list", "--dsn", dsn)
    assert outcome.code == 1 and "internal error in lmd: ZeroDivisionError" in outcome.err
