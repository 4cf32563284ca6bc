"""Events from the command line, from Python and in files."""

from datetime import UTC, datetime

import pytest

from lmd_pg.client import Client
from lmd_pg.core.errors import LmdError
from tests.builders import add_events, change, rows
from tests.events.days import all_results, evaluate, loaded, morning

EVENTS = "SELECT event, order_name, happened_at, ST_AsText(geom) FROM lmd.route_events ORDER BY id"


def utc(hour, minute):
    return datetime(2025, 6, 2, hour, minute, tzinfo=UTC)


def test_an_event_is_recorded_in_the_plans_local_time(db, dsn, lmd):
    morning(db, departs=False, time_zone="Europe/Helsinki")
    for words in (
        ["departed", "--at", "08:00"],
        ["served", "A", "--at", "2025-06-02 05:35Z"],
        ["position", "--position", "24.9,60.2", "--at", "2025-06-02 08:40"],
    ):
        lmd("event", "p", "van", *words, "--dsn", dsn)
    assert db.execute(EVENTS).fetchall() == [
        ("departed", None, utc(5, 0), None),
        ("served", "A", utc(5, 35), None),
        ("position", None, utc(5, 40), "POINT(24.9 60.2)"),
    ]
    Client(db).update_plan("p", as_of="07:30")
    assert (rows(db, "SELECT as_of FROM lmd.plans"), loaded(db)) == ([{"as_of": utc(4, 30)}], "")


def test_the_client_records_the_present_moment_and_names_what_it_refuses(db):
    morning(db, departs=False)
    client = Client(db)
    [(before,)] = db.execute("SELECT now()")
    client.record_event("p", "van", "departed")
    [(moment, after)] = db.execute("SELECT happened_at, now() FROM lmd.route_events")
    assert before <= moment <= after
    for arguments, cause in ({"order_name": "Z"}, '"Z" is not among'), ({}, "needs an order_name"):
        with pytest.raises(LmdError) as refusal:
            client.record_event("p", "van", "served", **arguments)
        assert cause in f"{refusal.value.message} {refusal.value.detail}"


@pytest.mark.parametrize("name", ["day", "day.xlsx", "day.gpkg"])
def test_an_exported_day_goes_on_as_it_was(db, tmp_path, name):
    morning(db, spare=True, as_of="2025-06-02 08:50:00.25+00", time_zone="Asia/Tokyo")
    add_events(db, "p", ("served", "08:35", "A"))
    change(db, "orders", "p", "C", is_loaded=False)
    evaluate(db)
    client = Client(db)
    client.export("p", tmp_path / name, inputs=True)
    for replace in False, True:
        client.import_files("q", tmp_path / name, replace=replace)
        evaluate(db, "q")
        assert (loaded(db, "q"), all_results(db, "q")) == ("AB", all_results(db, "p"))
