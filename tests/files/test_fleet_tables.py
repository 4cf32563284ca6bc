"""Importing traffic, and a route's network and speed."""

from datetime import time

PERIOD = "from_time", "to_time", "travel_time_factor"


def test_traffic_is_read_under_short_headings_and_may_end_at_midnight(load):
    load(traffic="From,To,Factor\n7:30,9:00,1.5\n22:00,24:00,0.8\n0:00,5:00,0.8\n")
    assert load.table("traffic", *PERIOD) == [
        (time(7, 30), time(9), 1.5),
        (time(22), time(0), 0.8),
        (time(0), time(5), 0.8),
    ]


def test_bad_periods_are_refused_by_their_lines(load):
    text = "From,To,Factor\n23:00,01:00,2\n00:30,02:00,2\n08:00,09:00,0\n10:00,10:00,2\n12:00,,2\n"
    problems = {line: message for line, _, message in load.refused(traffic=text)}
    assert problems.keys() == {3, 4, 5, 6}
    assert problems[3] == "the period from 23:00 to 01:00 overlaps that from 00:30 to 02:00"


def test_a_column_called_network_takes_effect_only_if_it_names_networks_to_drive_on(load):
    load.client.connection.execute("INSERT INTO lmd.networks (name) VALUES ('vans'), ('bikes')")
    routes = "Name,Network,Travel Time Factor,Ignores Traffic\nVan,,1.1,no\nBike,{},,yes\n"
    columns = "network", "travel_time_factor", "ignores_traffic"
    streets = {"travel_source": "network", "network": "vans"}
    for name, settings, cause in (
        ("Vodafone", streets, 'network "Vodafone" does not exist'),
        ("bikes", {}, "the plan travels by straight_line"),
    ):
        _, bike = load(routes=routes.format(name), replace=True, settings=settings)
        assert (bike["network"], bike["attributes"]["Network"]) == (None, name)
        assert cause in load.notes
    load(routes=routes.format("bikes"), replace=True, settings=streets)
    assert load.table("routes", *columns) == [(None, 1.1, False), ("bikes", 1, True)]
