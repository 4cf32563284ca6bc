"""Files of ArcGIS's classic VRP are translated or refused, never misread."""

from datetime import date, datetime, time

ROUTES = (
    "Name,Capacities,EarliestStartTime,LatestStartTime,SpecialtyNames,AssignmentRule\n"
    "a,1000 20.5,5/16/2026 8:00 AM,5/16/2026 9:30 AM,cold lift,1\n"
    "b,500,7:00,7:00,,2\n"
)


def values(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


def test_classic_route_fields_are_translated(load):
    routes = load(routes=ROUTES)
    assert values(routes, "capacity_1", "capacity_2", "capacity_3", "assignment_rule") == [
        (1000, 20.5, None, None),
        (500, 0, None, 2),
    ]
    assert values(routes, "earliest_start_date", "earliest_start_time", "start_flexibility") == [
        (date(2026, 5, 16), time(8), 90),
        (None, time(7), 0),
    ]
    specialties = load.client.rows("p", "route_specialties")
    assert values(specialties, "route_name", "specialty_name") == [("a", "cold"), ("a", "lift")]


def test_classic_order_fields_are_translated(load):
    header = "Name,TimeWindowEnd1,MaxViolationTime1,TimeWindowStart2,DeliveryQuantities,"
    lines = [f"o{rule},9:00,0,,1 200,{rule},a,{rule + 1}" for rule in range(6)]
    content = "\n".join([header + "AssignmentRule,RouteName,Sequence", *lines])
    orders = load(content, routes=ROUTES)
    assert values(orders, "assignment_rule", "anchor_rule") == [
        *((3, None), (1, None), (2, None), (None, None), (None, 1), (None, 2))
    ]
    columns = (
        "time_window_end",
        "max_violation_time",
        "delivery_quantity_1",
        "delivery_quantity_2",
    )
    assert values(orders, *columns)[0] == (datetime(2026, 3, 4, 9), 0, 1, 200)


def test_a_second_window_is_refused_unless_it_is_set_aside(load):
    content = "Name,TimeWindowStart2\nA,\nB,14:00\n"
    [(line, _, message)] = load.refused(content)
    assert line == 3
    assert '--column "TimeWindowStart2=attributes"' in message
    orders = load(content, options={"columns": {"TimeWindowStart2": "attributes"}})
    assert orders[1]["attributes"] == {"TimeWindowStart2": "14:00"}


def test_rule_codes_that_could_be_either_need_the_flag(load):
    routes = "Name,AssignmentRule\na,1\n"
    assert load(routes=routes)[0]["assignment_rule"] == 1
    classic_orders = "Name,DeliveryQuantities\nA,1\n"
    assert "--rule-codes" in load.refused(classic_orders, routes=routes, replace=True)[0][2]
    for codes, rule in (("classic", None), ("last-mile", 1)):
        load(classic_orders, routes=routes, replace=True, options={"rule_codes": codes})
        assert load.client.rows("p", "routes")[0]["assignment_rule"] == rule


def test_a_depots_opening_hours_are_said_to_have_no_effect(load):
    load(depots="Name,TimeWindowStart1\nD,8:00\n")
    assert '"TimeWindowStart1" has no counterpart' in load.notes
