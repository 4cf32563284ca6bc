"""Events that are refused, set aside, or make no sense together."""

import random

import pytest
from psycopg import errors

from tests.builders import add_break, add_events, add_pair, add_renewal, by_name, change, rows
from tests.events.days import (
    DEPARTED,
    all_results,
    evaluate,
    findings,
    insert_orders,
    is_stale,
    morning,
    order,
    resolve,
    timetable,
)

SERVED = ("served", "08:15", "A")
SOMEWHERE = {"geom": (0, 0)}


def test_an_event_about_an_unknown_route_or_order_is_refused_by_name(db):
    morning(db)
    with pytest.raises(errors.ForeignKeyViolation, match='order "a" is not in plan "p"'):
        add_events(db, "p", ("served", "08:15", "a"))
    with pytest.raises(errors.ForeignKeyViolation, match="lorry"):
        add_events(db, "p", SERVED, route="lorry")
    for event in ("served", "08:15"), ("position", "08:15"), ("arrived", "08:15"):
        with pytest.raises(errors.CheckViolation):
            add_events(db, "p", event)


def test_all_events_but_positions_make_the_plan_stale_and_queue_a_solve(db):
    morning(db, auto_solve=True)
    evaluate(db)
    db.execute("DELETE FROM lmd_queue.procrastinate_jobs")
    queued = "SELECT queue_state FROM lmd.plan_status"
    add_events(db, "p", ("position", "08:05", SOMEWHERE))
    db.execute("UPDATE lmd.route_events SET attributes = '{\"a\": 1}' WHERE event = 'position'")
    db.execute("DELETE FROM lmd.route_events WHERE event = 'position'")
    assert (is_stale(db), db.execute(queued).fetchone()) == (False, (None,))
    add_events(db, "p", SERVED)
    assert (is_stale(db), db.execute(queued).fetchone()) == (True, ("waiting",))


@pytest.mark.parametrize(
    ("earlier", "extra", "cause"),
    [
        ([SERVED], SERVED, "is written more than once"),
        ([SERVED], ("failed", "08:16", "A"), "an earlier event has finished that order"),
        ([], ("departed", "08:02"), "it repeats the one just before it"),
        ([], ("departed", "08:20"), "the route was under way"),
        ([], ("break", "07:00"), "the route had not departed"),
        ([], ("break", "08:10"), "the route has no further break"),
        ([("finished", "08:05")], ("departed", "08:20"), "the route had finished"),
        ([], ("position", "08:10", SOMEWHERE), "the plan travels by table"),
    ],
)
def test_an_event_that_is_set_aside_is_listed_and_changes_nothing(db, earlier, extra, cause):
    morning(db, as_of="2025-06-02 08:30+00")
    add_events(db, "p", *earlier)
    evaluate(db)
    before = all_results(db, "p")
    add_events(db, "p", extra)
    [finding] = findings(db)
    assert finding.startswith(f'The {extra[0]} event of route "van"')
    assert cause in finding
    evaluate(db)
    assert all_results(db, "p") == before


def test_a_delivery_after_finishing_counts(db):
    morning(db)
    add_events(db, "p", ("finished", "08:10"), SERVED)
    assert "counts all the same" in evaluate(db)["warnings"][0]
    assert (timetable(db), order(db, "A")["progress"]) == ("D 08:00, A 08:10", "served")


@pytest.mark.parametrize("seed", range(12))
def test_any_events_give_a_day_that_runs_forward_and_adds_up(db, seed):
    chance = random.Random(seed)
    ends = [{}, {}, {"start_depot_name": None}, {"end_depot_name": None}]
    fleet = {name: {"capacity_1": 3, **chance.choice(ends)} for name in ("van", "spare")}
    morning(db, routes=fleet, departs=False, return_directions=True, sequence_gap=1 + seed % 2 * 9)
    if seed % 3:
        add_renewal(db, "p")
        add_break(db, "p", 10, max_travel_time_between_breaks=35)
    if seed % 4 == 0:
        add_pair(db, "p", "B", "C", 1)
    kinds = [DEPARTED[0]] * 3 + ["served"] * 3 + ["failed", "break", "break", "finished"]
    for _ in range(7):
        kind = chance.choice(kinds)
        about = [chance.choice("ABC")] if kind in ("served", "failed") else []
        time = f"{chance.randint(7, 9):02}:{chance.randrange(0, 60, 10):02}"
        add_events(db, "p", (kind, time, *about), route=chance.choice(list(fleet)))
        if chance.random() < 0.2:
            change(db, "orders", "p", chance.choice("ABC"), is_loaded=chance.random() < 0.5)
        summary = chance.choice([resolve, evaluate, insert_orders])(db)

        assert summary["orders_served"] + summary["orders_unserved"] == 3
        assert not is_stale(db)
        for name, totals in by_name(db, "route_results", "p").items():
            stops = rows(db, "SELECT * FROM lmd.stops WHERE route_name = %s", [name])
            times = [stop[end] for stop in stops for end in ("arrive_time", "depart_time")]
            assert times == sorted(times)
            parts = ("travel", "wait", "break", "order_service")
            spent = sum(totals[f"total_{part}_time"] for part in parts)
            query = "SELECT sum(service_time) FROM lmd.depot_visits WHERE route_name = %s"
            spent += db.execute(query, [name]).fetchone()[0] or 0
            assert spent == pytest.approx(totals["total_time"])
        assert rows(db, "SELECT * FROM lmd.order_results WHERE load_1 < 0") == []
