"""However a person's transaction and a solve interleave, the person loses nothing."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psycopg
import pytest
from psycopg import errors

from lmd_pg import Client, LmdError
from lmd_pg.results import contention
from tests.builders import change, line_plan, solve
from tests.calls import assignments
from tests.operations.support import (
    last_step_held,
    scattered_plan,
    value,
    wait_for_empty_queue,
    wait_until,
)
from tests.waiting import PATIENCE

TAKE = "UPDATE lmd.orders SET route_name = 'van', sequence = %s WHERE name = %s"
NEWCOMER = "INSERT INTO lmd.orders (plan, name, route_name, sequence) VALUES ('p', 'N', 'van', 1)"
SOLVERS = {
    "sql": lambda db, kind: db.execute(f"SELECT lmd.{kind}('p')"),
    "client": lambda db, kind: getattr(Client(db), kind)("p"),
}


@pytest.fixture
def person(dsn):
    with psycopg.connect(dsn) as connection:
        connection.execute(f"SET statement_timeout = '{PATIENCE}s'")
        connection.commit()
        yield connection


def in_order(db):
    found = assignments(db)
    return "".join(sorted(found, key=lambda name: found[name][1]))


@contextmanager
def second_attempt_held(db, solve_plan):
    """Yields the future of a solve that has met a lock, and is beginning to write once more."""
    db.execute("CREATE SEQUENCE attempts")  # which no rollback takes back
    on_statement(  # It polls, since the solve gives up any wait for a lock.
        db,
        "DELETE",
        "order_results",
        "IF nextval('public.attempts') = 2 THEN"
        " WHILE NOT pg_try_advisory_xact_lock_shared(1) LOOP PERFORM pg_sleep(0.01); END LOOP;"
        " END IF",
    )
    with ThreadPoolExecutor(1) as pool, psycopg.connect(db.info.dsn, autocommit=True) as gate:
        gate.execute("SELECT pg_advisory_lock(1)")
        running = pool.submit(solve_plan)
        wait_until(gate, "SELECT last_value = 2 FROM attempts")
        yield running


@pytest.mark.parametrize("way", SOLVERS)
def test_a_solve_that_meets_an_open_edit_holds_nobody_up_and_says_to_try_again(db, person, way):
    line_plan(db)
    person.execute(NEWCOMER)
    with (
        second_attempt_held(db, lambda: SOLVERS[way](db, "solve")) as running,
        person.transaction(force_rollback=True),
    ):
        person.execute("SET LOCAL lock_timeout = '1ms'")
        assert person.execute("UPDATE lmd.orders SET service_time = 9").rowcount == 4
    error = running.exception()
    assert error.sqlstate == "55P03" and 'another transaction is editing plan "p"' in str(error)
    person.commit()
    assert assignments(db) == {"N": ("van", 1), **dict.fromkeys("ABC", (None, None))}


def test_a_solve_numbers_around_an_edit_that_ends_soon(db, person):
    line_plan(db)
    person.execute(NEWCOMER)
    with second_attempt_held(db, lambda: solve(db, "p")) as running:
        person.commit()
    assert running.result()["orders_served"] == 3
    assert in_order(db) in ("NABC", "NCBA")


def test_under_repeatable_read_an_edit_makes_the_solve_say_to_try_again(db, person):
    line_plan(db)
    for edit in (NEWCOMER, "UPDATE lmd.orders SET service_time = 1"):
        with (
            pytest.raises(errors.SerializationFailure, match="Try again"),
            db.transaction(),
        ):
            db.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT FROM lmd.orders")
            person.execute(edit)
            person.commit()
            solve(db, "p")
        db.execute("DELETE FROM lmd.orders WHERE name = 'N'")


def test_an_edit_keeps_a_number_that_a_solve_gave_during_its_transaction(db, person):
    line_plan(db)
    warnings = []
    person.add_notice_handler(lambda notice: warnings.append(notice.message_primary))
    person.execute("SELECT FROM lmd.orders")
    solve(db, "p")
    first, second, third = in_order(db)
    person.execute(NEWCOMER)
    person.execute(TAKE, [2, third])
    person.commit()
    assert in_order(db) == f"N{third}{first}{second}"
    assert (assignments(db)["N"], assignments(db)[third]) == (("van", 1), ("van", 2))
    assert "renumbered" in warnings[0]


def test_an_edit_waits_for_an_uncommitted_solve_only_if_they_took_the_same_number(db, dsn, person):
    line_plan(db)
    with ThreadPoolExecutor(1) as pool, psycopg.connect(dsn) as solving:
        solve(solving, "p")
        person.execute(NEWCOMER.replace("'N', 'van', 1", "'Z', 'van', 50"))
        person.commit()
        person.execute(TAKE, [60, "Z"])
        editing = pool.submit(person.execute, NEWCOMER)
        wait_until(db, "EXISTS (SELECT FROM pg_locks WHERE NOT granted)")
        solving.commit()
        editing.result()
    person.commit()
    assert in_order(db) in ("NABCZ", "NCBAZ")


def test_a_number_that_was_taken_before_the_transaction_or_by_it_is_still_refused(db, person):
    line_plan(db)
    solve(db, "p")
    with pytest.raises(errors.UniqueViolation):
        db.execute(NEWCOMER)
    solve(person, "p")
    person.execute(NEWCOMER)
    with pytest.raises(errors.UniqueViolation):
        person.commit()


def test_a_solve_leaves_its_caller_free_to_swap_orders(db):
    line_plan(db, "other", orders="AB")
    solve(db, "other")
    line_plan(db)
    with db.transaction():
        change(db, "orders", "other", sequence=1)
        solve(db, "p")
        change(db, "orders", "other", "A", sequence=2)
        solve(db, "other")
        change(db, "orders", "other", sequence=1)
        change(db, "orders", "other", "B", sequence=2)
    assert value(db, "SELECT count(sequence) FROM lmd.orders") == 5


def test_a_worker_tries_again_until_the_edit_has_ended(db, person, start_worker):
    scattered_plan(db, orders=5)
    person.execute("UPDATE lmd.orders SET route_name = 'van 0', sequence = 1 WHERE name = '1'")
    person.execute(
        "INSERT INTO lmd.orders (plan, name, geom, route_name, sequence)"
        " VALUES ('p', 'N', 'POINT(25 60.2)', 'van 0', 2)"
    )
    db.execute("SELECT lmd.request_solve('p')")
    db.execute(  # so that only a solve that gave up puts its job back
        "UPDATE lmd_queue.procrastinate_jobs SET args = args || '{\"postponed\": 99}'"
    )
    job = value(db, "SELECT max(id) FROM lmd_queue.procrastinate_jobs")
    start_worker()
    wait_until(db, "SELECT max(id) > %s FROM lmd_queue.procrastinate_jobs", job)
    with last_step_held(db) as held:
        person.execute("UPDATE lmd.orders SET service_time = 3")
        person.commit()
        held()
    wait_for_empty_queue(db)
    assert db.execute("SELECT DISTINCT status FROM lmd.solves").fetchall() == [("succeeded",)]
    assert value(db, "SELECT bool_and(service_time = 3) FROM lmd.orders")


def on_statement(db, event, table, action):
    db.execute(
        f"""
        CREATE FUNCTION on_{table}() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN {action}; RETURN NULL; END $$;
        CREATE TRIGGER a_test AFTER {event} ON lmd.{table} EXECUTE FUNCTION on_{table}()
        """
    )


class Edits:
    """Random edits that are valid whatever a solve does, and what each must leave behind."""

    def __init__(self, db, rng):
        self.rng = rng
        self.ids = {
            table: [key for (key,) in db.execute(f"SELECT id FROM lmd.{table} ORDER BY id")]
            for table in ("plans", "depots", "routes", "orders")
        }
        self.spare_routes = self.ids["routes"][2:]
        self.numbers = [(route, n) for route in self.ids["routes"][:2] for n in range(1, 6)]
        rng.shuffle(self.numbers)
        self.facts, self.assignments = {}, {}

    def next(self, label):
        kind = self.rng.choice(["assign"] * 3 + ["insert", "update", "rename", "rename", "delete"])
        return getattr(self, kind)(label)

    def _number(self):
        route, number = self.numbers.pop()
        return f"(SELECT name FROM lmd.routes WHERE id = {route})", number

    def assign(self, _):
        key, (route, number) = self.rng.choice(self.ids["orders"]), self._number()
        self.assignments[f"id = {key}"] = f"(route_name, sequence) = ({route}, {number})"
        return f"UPDATE lmd.orders SET route_name = {route}, sequence = {number} WHERE id = {key}"

    def insert(self, label):
        route, number = self._number()
        self.assignments[f"name = '{label}'"] = f"(route_name, sequence) = ({route}, {number})"
        self.facts["orders", label] = f"SELECT count(*) = 1 FROM lmd.orders WHERE name = '{label}'"
        return (
            "INSERT INTO lmd.orders (plan, name, geom, route_name, sequence)"
            f" SELECT name, '{label}', 'POINT(25 60.2)', {route}, {number} FROM lmd.plans"
        )

    def update(self, _):
        table = self.rng.choice(list(self.ids))
        columns = {"orders": "service_time", "routes": "fixed_cost", "depots": "bearing"}
        return self._set(table, columns.get(table, "lateness_cost"), self.rng.randint(1, 9))

    def rename(self, label):
        return self._set(self.rng.choice(list(self.ids)), "name", f"'{label}'")

    def _set(self, table, column, new):
        key = self.rng.choice(self.ids[table])
        self.facts[table, key, column] = (
            f"SELECT {column} = {new} FROM lmd.{table} WHERE id = {key}"
        )
        return f"UPDATE lmd.{table} SET {column} = {new} WHERE id = {key}"

    def delete(self, _):
        table = "routes" if self.spare_routes and self.rng.random() < 0.5 else "orders"
        key = self.spare_routes.pop() if table == "routes" else self.rng.choice(self.ids[table])
        self.ids[table].remove(key)
        self.assignments.pop(f"id = {key}" if table == "orders" else None, None)
        self.facts = {about: f for about, f in self.facts.items() if about[:2] != (table, key)}
        self.facts[table, key] = f"SELECT count(*) = 0 FROM lmd.{table} WHERE id = {key}"
        return f"DELETE FROM lmd.{table} WHERE id = {key}"


def test_random_interleavings_cost_the_person_nothing(db, dsn, person):
    """Each side dawdles between its steps, so that the other's fall between them."""
    pause = "PERFORM pg_sleep(random() / 20) WHERE current_setting('application_name') = 'solver'"
    for event, table in (("UPDATE", "orders"), ("DELETE", "order_results"), ("INSERT", "solves")):
        on_statement(db, event, table, pause)
    outcomes = []
    with (
        psycopg.connect(dsn, autocommit=True, application_name="solver") as solving,
        ThreadPoolExecutor(1) as pool,
    ):
        for seed in range(-2, 30):
            rng = random.Random(seed)
            db.execute("DELETE FROM lmd.plans")
            scattered_plan(db, orders=12)
            db.execute(
                "INSERT INTO lmd.routes (plan, name, start_depot_name, end_depot_name)"
                " VALUES ('p', 'spare', 'D', 'D');"
                "UPDATE lmd.orders SET route_name = 'van 1', sequence = 50 + name::int"
                " WHERE name::int < 4; UPDATE lmd.plans SET time_limit = '0.02 s'"
            )
            solving.execute("SELECT setseed(%s)", [rng.random()])
            way = list(SOLVERS)[seed % 2]
            kind = rng.choice(["solve", "solve", "insert_orders", "evaluate"])
            if seed < 0:  # loads the solver on each side
                SOLVERS[way](solving, "solve")
                continue

            edits, starts_at = Edits(db, rng), rng.choice([0, 0, 1, 2, 3])
            person.execute("SELECT")
            for step in range(6):
                if step == starts_at:
                    began = time.monotonic()
                    running = pool.submit(SOLVERS[way], solving, kind)
                time.sleep(rng.random() / 20)
                person.execute(edits.next(f"new {step}"))
            deletes_plan = rng.random() < 0.1
            if deletes_plan:
                person.execute("DELETE FROM lmd.plans")
            person.commit()

            error = running.exception()
            outcomes.append(error and error.sqlstate)
            if error:
                assert isinstance(error, LmdError | psycopg.Error), seed
                is_gone = not value(db, "SELECT count(*) FROM lmd.plans WHERE name = 'p'")
                has_waited = time.monotonic() - began > contention.PATIENCE_SECONDS
                assert {"42704": is_gone, "55P03": has_waited}.get(error.sqlstate), (seed, error)
            if deletes_plan:
                assert value(db, "SELECT count(*) FROM lmd.order_results") == 0
                continue
            facts = list(edits.facts.values())
            if value(db, "SELECT is_stale FROM lmd.plan_status"):  # or the solve saw the edits
                facts += [
                    f"SELECT {a} FROM lmd.orders WHERE {o}" for o, a in edits.assignments.items()
                ]
            assert [fact for fact in facts if not value(db, fact)] == [], seed
    assert None in outcomes
