"""What is aboard: departures, a dispatcher's own word, and a day replayed."""

from tests.builders import add_events, at, by_name, change, rows
from tests.events.days import (
    DEPARTED,
    add_order,
    all_results,
    evaluate,
    findings,
    is_stale,
    loaded,
    morning,
    order,
    resolve,
    timetable,
)

BREAKDOWN = [("served", "08:15", "A"), ("finished", "08:20")]


def serving(db, names="ABC", plan="p"):
    return [order(db, name, plan)["route_name"] for name in names]


def rescued(db):
    """The van breaks down after A, and the spare takes B and C from the depot at 08:30."""
    morning(db, spare=True)
    add_events(db, "p", *BREAKDOWN)
    db.execute("UPDATE lmd.orders SET is_loaded = false WHERE name <> 'A'")
    resolve(db)
    add_events(db, "p", ("departed", "08:30"), route="spare")
    evaluate(db)


def test_a_departure_loads_neither_pickups_nor_what_the_results_leave(db):
    pickup = {"delivery_quantity_1": 0, "pickup_quantity_1": 1}
    morning(db, orders={"B": pickup}, routes={"van": {"capacity_1": 5}}, departs=False)
    add_order(db, delivery_quantity_1=9, route_name="van", assignment_rule=2)
    resolve(db)
    add_events(db, "p", DEPARTED)
    assert loaded(db) == "AC"


def test_a_cleared_order_stays_cleared_when_its_departure_is_written_again(db):
    morning(db, spare=True)
    change(db, "orders", "p", "C", is_loaded=False)
    add_events(db, "p", DEPARTED, ("departed", "08:01"))
    resolve(db)
    assert (loaded(db), serving(db)) == ("AB", ["van", "van", "spare"])


def test_an_order_loaded_by_hand_rides_the_present_trip(db):
    morning(db)
    add_events(db, "p", ("served", "08:15", "A"))
    add_order(db, delivery_quantity_1=4)
    change(db, "orders", "p", "N", is_loaded=True, route_name="van")
    evaluate(db)
    assert timetable(db) == "D 08:00, A 08:10, B 08:25, C 08:40, N 08:55, D 09:20"
    assert [order(db, name)["load_1"] for name in "ABCN"] == [2, 5, 4, 0]


def test_is_loaded_holds_an_order_on_its_route_before_any_event(db):
    morning(db, spare=True, departs=False)
    change(db, "orders", "p", "A", is_loaded=True, route_name="spare", sequence=None)
    change(db, "orders", "p", "C", assignment_rule=2)
    add_order(db, is_loaded=True)
    assert "is_loaded but no route_name" in findings(db)[0]
    resolve(db)
    assert (order(db, "A")["route_name"], loaded(db)) == ("spare", "A")


def test_a_loaded_order_changes_van_only_by_being_given_another(db):
    morning(db, spare=True)
    add_events(db, "p", DEPARTED, route="spare")
    db.execute("UPDATE lmd.orders SET route_name = NULL, sequence = NULL")
    change(db, "orders", "p", "C", route_name="spare")
    resolve(db)
    assert (serving(db), loaded(db)) == (["van", "van", "spare"], "ABC")


def test_an_earlier_present_replays_the_day_and_loses_nothing(db):
    rescued(db)
    live = all_results(db, "p")

    change(db, "plans", "p", as_of=at("08:17+00"))
    resolve(db)
    assert (serving(db), loaded(db)) == (["van"] * 3, "ABC")
    change(db, "plans", "p", as_of=at("07:00+00"))
    resolve(db)
    assert (loaded(db), order(db, "A")["progress"]) == ("", "planned")
    assert order(db, "A")["promised_time"] is None

    change(db, "plans", "p", as_of=None)
    assert loaded(db) == "ABC"
    evaluate(db)
    assert serving(db) == ["van", "spare", "spare"]
    assert all_results(db, "p")["route_results"] == live["route_results"]


def test_a_departure_loads_when_the_present_reaches_it(db):
    morning(db, as_of=at("07:00+00"))
    assert loaded(db) == ""
    change(db, "plans", "p", as_of=at("08:00+00"))
    assert loaded(db) == "ABC"


def test_deleting_a_departure_unloads(db):
    morning(db)
    db.execute("DELETE FROM lmd.route_events")
    assert (loaded(db), rows(db, "SELECT * FROM lmd.route_manifests")) == ("", [])


def test_a_copy_goes_on_with_the_day_and_a_shifted_one_begins_anew(db):
    rescued(db)
    db.execute("SELECT lmd.copy_plan('p', 'same'), lmd.copy_plan('p', 'tomorrow', '1 day')")
    evaluate(db, "same")
    assert all_results(db, "same") == all_results(db, "p")
    resolve(db, "tomorrow")
    assert (loaded(db, "tomorrow"), order(db, "A", "tomorrow")["progress"]) == ("", "planned")


def test_events_and_loads_follow_renames_and_go_with_their_order(db):
    rescued(db)
    entries = len(rows(db, "SELECT * FROM lmd.route_manifests"))
    db.execute("UPDATE lmd.orders SET name = lower(name); UPDATE lmd.routes SET name = upper(name)")
    db.execute("UPDATE lmd.plans SET name = 'q'")
    assert len(rows(db, "SELECT * FROM lmd.route_manifests")) == entries
    assert (evaluate(db, "q")["warnings"], is_stale(db, "q")) == ([], False)
    assert serving(db, "abc", "q") == ["VAN", "SPARE", "SPARE"]

    db.execute("DELETE FROM lmd.orders WHERE name = 'a'")
    db.execute("DELETE FROM lmd.routes WHERE name = 'SPARE'")
    assert [row["event"] for row in rows(db, "SELECT * FROM lmd.route_events ORDER BY id")] == [
        "departed",
        "finished",
    ]
    assert (loaded(db, "q"), by_name(db, "orders", "q")["b"]["route_name"]) == ("", None)
