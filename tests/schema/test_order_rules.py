"""Overlapping windows and contradictory pairs are refused, whichever row is written last."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from psycopg.errors import CheckViolation, UniqueViolation

from tests.builders import add, add_break, add_pair, add_windows, at, change, line_plan, window
from tests.operations.support import value, wait_until

OVERLAP = 'order "C" of plan "p": .* overlaps '
PAIR = 'the pair of "A" and "B" in plan "p": '


@pytest.fixture
def plan(db):
    """A picks up 2 for B. C is open from 8 to 9, by its own window, and from 10 to 11."""
    orders = {"A": {}, "B": {}, "C": window("08:00", "09:00"), "E": {}}
    line_plan(db, orders=orders)
    add_pair(db, "p", "A", "B", 2)
    add_windows(db, "p", "C", ("10:00", "11:00"))


def test_windows_may_touch_but_not_overlap(db, plan):
    for start, end in [("08:59", "09:30"), ("10:20", "10:20"), ("09:30", None), (None, "08:01")]:
        with pytest.raises(CheckViolation, match=OVERLAP):
            add_windows(db, "p", "C", (start, end))
    with pytest.raises(CheckViolation) as refusal:
        change(db, "orders", "p", "C", time_window_end=None)
    assert refusal.value.diag.message_primary.endswith(
        f"its own window from {at('08:00:00')} overlaps "
        f"the window from {at('10:00:00')} until {at('11:00:00')}"
    )
    with pytest.raises(CheckViolation, match=OVERLAP):
        change(db, "order_windows", "p", time_window_start=at("08:30"))
    add_windows(db, "p", "A", ("08:30", "10:30"))
    with pytest.raises(CheckViolation, match=OVERLAP):
        change(db, "order_windows", "p", order_name="C")

    add_windows(db, "p", "C", ("09:00", "10:00"), ("11:00", None), (None, "07:00"))
    assert value(db, "SELECT count(*) FROM lmd_internal.pending_checks") == 0


def test_a_pair_carries_one_load_and_no_other(db, plan):
    for order, column, words in [
        ("A", "pickup_quantity_1", "pickup_quantity_1 of 3, but the second a delivery_quantity_1"),
        ("B", "delivery_quantity_9", "but the second a delivery_quantity_9 of 3"),
        ("A", "delivery_quantity_2", "the first has a delivery_quantity_2 of 3"),
        ("B", "pickup_quantity_1", "the second has a pickup_quantity_1 of 3"),
    ]:
        with pytest.raises(CheckViolation, match=f"{PAIR}.*{words}"):
            change(db, "orders", "p", order, **{column: 3})
    with pytest.raises(CheckViolation, match='the pair of "A" and "C"'):
        change(db, "order_pairs", "p", second_order_name="C")
    change(db, "orders", "p", "C", pickup_quantity_1=1)
    with pytest.raises(CheckViolation, match='the pair of "C" and "E"'):
        add_pair(db, "p", "C", "E")
    change(db, "orders", "p", "B", delivery_quantity_2=None)


def test_an_order_is_in_one_pair_at_most(db, plan):
    change(db, "orders", "p", pickup_quantity_1=0, delivery_quantity_1=0)
    for first, second in ["AC", "CB", "BC", "CA", "BA"]:
        with pytest.raises((CheckViolation, UniqueViolation)) as refusal:
            add_pair(db, "p", first, second)
        assert refusal.value.diag.constraint_name.endswith("order_is_in_one_pair_at_most")
    add_pair(db, "p", "C", "E")


def test_a_transaction_may_break_the_rules_on_its_way(db, plan):
    add_pair(db, "p", "C", "E", 2)
    for precedence in (1, 2):
        add_break(db, "p", 30, max_cumul_work_time=60, precedence=precedence)
    with db.transaction():
        change(db, "orders", "p", "C", **window("10:00", "11:00"))
        change(db, "order_windows", "p", **window("12:00", "13:00"))
        change(db, "orders", "p", "A", pickup_quantity_1=5)
        change(db, "orders", "p", "E", delivery_quantity_1=5)
        db.execute("UPDATE lmd.order_pairs SET second_order_name = 'E' WHERE first_order_name='A'")
        db.execute("UPDATE lmd.order_pairs SET second_order_name = 'B' WHERE first_order_name='C'")
        db.execute("UPDATE lmd.breaks SET precedence = 3 - precedence")
    assert value(db, "SELECT array_agg(second_order_name ORDER BY id) FROM lmd.order_pairs") == [
        *"EB"
    ]


@pytest.mark.parametrize(
    "renaming", ["UPDATE lmd.plans SET name = 'q'", "UPDATE lmd.orders SET name = lower(name)"]
)
def test_a_rename_does_not_escape_the_check(db, plan, renaming):
    for edit in ("pickup_quantity_1 = 3 * pickup_quantity_1", "time_window_end = NULL"):
        for statement in (
            f"UPDATE lmd.orders SET {edit}; {renaming}",
            f"UPDATE lmd.orders SET {edit}, name = name || '!'",
        ):
            with pytest.raises(CheckViolation), db.transaction():
                db.execute(statement)


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        (lambda db: add_windows(db, "p", "E", ("08:00", "09:00")),) * 2,
        (
            lambda db: change(db, "orders", "p", "E", **window("08:00", "09:00")),
            lambda db: add_windows(db, "p", "E", ("08:30", None)),
        ),
        (
            lambda db: add_pair(db, "p", "C", "E"),
            lambda db: change(db, "orders", "p", "E", pickup_quantity_1=1),
        ),
        (lambda db: add_pair(db, "p", "C", "E"), lambda db: add_pair(db, "p", "E", "C")),
    ],
    ids=["two windows", "own window", "pair and load", "two pairs"],
)
def test_two_open_transactions_cannot_break_a_rule_together(db, dsn, plan, earlier, later):
    with psycopg.connect(dsn, autocommit=True) as other, ThreadPoolExecutor() as pool:
        with db.transaction():
            earlier(db)
            db.execute("SET CONSTRAINTS ALL IMMEDIATE")
            outcome = pool.submit(later, other)
            wait_until(db, "SELECT count(*) > 0 FROM pg_locks WHERE NOT granted")
        assert isinstance(outcome.exception(), CheckViolation)


def test_edits_of_different_orders_do_not_wait_for_each_other(db, dsn, plan):
    with psycopg.connect(dsn, autocommit=True) as other, db.transaction():
        other.execute("SET lock_timeout = '1ms'")
        change(db, "orders", "p", "A", service_time=1)
        add_windows(db, "p", "C", ("12:00", None))
        change(other, "orders", "p", "B", service_time=2)
        add_windows(other, "p", "E", ("12:00", None))
        add(other, "orders", "p", name="new", pickup_quantity_1=1)
    assert value(db, "SELECT count(*) FROM lmd.order_windows") == 3
