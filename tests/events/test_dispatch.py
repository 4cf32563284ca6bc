"""A dispatcher's edits while the vans are out."""

import pytest
from psycopg import errors

from tests.builders import add_events, by_name
from tests.events.days import add_order, insert_orders, loaded, morning, order, route, timetable


@pytest.fixture
def day(db):
    morning(db, spare=True)
    add_events(db, "p", ("served", "08:15", "A"))
    return db


def move(db, name, route_name, after=None):
    return db.execute("SELECT lmd.move_order('p', %s, %s, %s)", [name, route_name, after])


def test_a_released_van_keeps_its_past_and_frees_the_rest(day):
    assert day.execute("SELECT lmd.release_route('p', 'van')").fetchone() == (2,)
    assert (loaded(day), by_name(day, "orders", "p")["A"]["route_name"]) == ("A", "van")
    summary = insert_orders(day)
    assert (summary["orders_served"], summary["total_cost"], summary["warnings"]) == (3, 85, [])
    assert (timetable(day), order(day, "A")["progress"]) == ("D 08:00, A 08:10", "served")
    assert (route(day)["progress"], route(day, "spare")["order_count"]) == ("finished", 2)


def test_a_loaded_order_can_come_next_and_a_pickup_can_join(day):
    move(day, "C", "van", after="A")
    add_order(day, pickup_quantity_1=1)
    move(day, "N", "van", after="B")
    assert timetable(day) == "D 08:00, A 08:10, C 08:35, B 08:50, N 08:55, D 09:20"
    assert [by_name(day, "orders", "p")[name]["sequence"] for name in "ACBN"] == [1, 2, 3, 4]


def test_a_move_that_the_past_forbids_is_refused_with_the_reason(day):
    add_order(day, delivery_quantity_1=1)
    for arguments, reason in (
        (("A", "spare"), "It is served already"),
        (("B", "spare"), 'It is aboard route "van"'),
        (("C", "van", "D"), 'has got as far as order "A"'),
        (("N", "van"), "has left without it"),
    ):
        with pytest.raises(errors.DataError, match=reason):
            move(day, *arguments)
    add_events(day, "p", ("finished", "08:15"), route="spare")
    with pytest.raises(errors.DataError, match="That route has finished"):
        move(day, "N", "spare")
