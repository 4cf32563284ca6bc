"""Several depots: their legs, and which stops their routes can use."""

import numpy as np
import pytest
from pytest import approx

from lmd_pg.travel.graph import components
from tests.builders import add, add_many, add_renewal, change
from tests.calls import findings
from tests.instances import instance_of
from tests.travel.maps import at, box, create_network, create_plan, ring, street

BLOCK = (0, 0), (1000, 0), (1000, 1000), (0, 1000)
ISLAND = (1060, 400), (1160, 400), (1160, 500), (1060, 500)  # 60 m off the block
MAINLAND_ORDERS = {f"m{n}": at(100 + 50 * n, 5) for n in range(12)}


def add_route(db, name, start, end, **columns):
    add(db, "routes", "p", name=name, start_depot_name=start, end_depot_name=end, **columns)


def located(db):
    """Each stop's status and reason."""
    instance = instance_of(db)
    found = instance.travel.locations
    outcomes = zip(found.status.tolist(), found.reason, strict=True)
    return dict(zip(instance.plan.stops.name, outcomes, strict=True))


def said(db):
    return [(found["severity"], found["message"].split(". ")[0]) for found in findings(db)]


@pytest.mark.parametrize("source", ["network", "straight_line"])
def test_each_depot_in_use_has_legs_to_and_from_the_others(db, source):
    create_network(db, ring(*BLOCK, one_way=True))
    depots = {"D": at(100, 0), "E": at(700, 0), "R": at(400, 0), "X": at(900, 0)}
    create_plan(db, {"A": at(500, 0)}, depots, route={"end_depot_name": "E"}, travel_source=source)
    add_route(db, "off", "X", "X", assignment_rule=2)
    add_renewal(db, "p", "R")
    instance = instance_of(db)
    leave, arrive = instance.problem.depots.leave_state, instance.problem.depots.arrive_state
    assert (leave[3], arrive[3]) == (-1, -1)
    metres = instance.problem.legs[0].block(leave[:3], arrive[:3])[1]
    if source == "network":
        assert metres == approx(np.array([[0, 600, 300], [3400, 0, 3700], [3700, 300, 0]]))
        paths = instance.travel.trace(leave[[0, 2, 1]], arrive[[0, 1, 2]])
        assert [path.edge.tolist() for path in paths] == [[], [1], [1, 2, 3, 4, 1]]
    else:
        assert metres == approx(np.array([[0, 600, 300], [600, 0, 300], [300, 300, 0]]))


def test_an_order_is_usable_if_the_routes_of_one_depot_can_serve_it(db):
    far = [(x + 5000, y) for x, y in BLOCK]
    create_network(db, [*ring(*BLOCK), *ring(*far), street((9000, 0), (9500, 0))])
    orders = {"A": at(500, 5), "B": at(5500, 5), "C": at(9200, 5)}
    create_plan(db, orders, {"D": at(100, 0), "E": at(5100, 0)})
    add_route(db, "ferry", "E", "E")
    found = located(db)
    assert [found[name][0] for name in "ABCDE"] == [0, 0, 5, 0, 0]
    assert found["C"][1] == "Its street cannot be reached from any route's start depot."

    change(db, "routes", "p", "ferry", assignment_rule=2)
    assert located(db)["B"] == (5, 'Its street cannot be reached from depot "D".')


def test_one_routes_start_and_anothers_end_do_not_make_an_order_usable(db):
    far = [(x + 5000, y) for x, y in BLOCK]
    create_network(db, [*ring(*BLOCK), *ring(*far), street((1000, 0), (5000, 0), one_way=True)])
    orders = {"A": at(500, 5), "B": at(3000, 5), "C": at(5500, 5)}
    create_plan(db, orders, {"D": at(100, 0), "E": at(5100, 0)})
    add_route(db, "east", "E", "E")
    reason = "No route that reaches its street has a way on to its end depot."
    assert located(db)["B"] == (5, reason)
    add_route(db, "across", "D", "E")
    assert located(db)["B"] == (0, None)
    add_route(db, "back", "E", "D")
    assert said(db) == [("error", 'Depot "D" cannot be reached from depot "E"')]


def test_a_reload_turns_a_vehicle_round_where_nothing_else_may(db):
    create_network(db, [*ring(*BLOCK), street((0, 0), (-1000, 0))])
    orders = {"A": at(-500, 5, curb_approach=3), "B": at(500, 5)}
    depots = {"D": at(100, 0), "R": at(-900, 0)}
    create_plan(db, orders, depots, uturn_policy="none")
    assert located(db)["A"][0] == 5
    add_renewal(db, "p", "R")
    assert located(db)["A"][0] == 0


@pytest.mark.parametrize("use", ["route", "renewal"])
def test_a_second_depot_in_a_yard_moves_to_the_streets_with_its_order(db, use):
    create_network(db, [*ring(*BLOCK), street((400, 950), (450, 950))])
    create_plan(db, MAINLAND_ORDERS | {"yard": at(440, 945)}, {"D": at(50, 0), "E": at(420, 945)})
    if use == "route":
        add_route(db, "bus", "E", "E")
    else:
        add_renewal(db, "p", "E")
    found = located(db)
    assert [found[name][0] for name in ("D", "E", "yard")] == [0, 7, 7]
    assert said(db) == []


def test_an_islands_own_depot_stays_though_the_mainland_is_near(db):
    create_network(db, ring(*BLOCK) + ring(*ISLAND))
    orders = MAINLAND_ORDERS | {"isle": at(1165, 450)}
    create_plan(db, orders, {"D": at(50, 0), "E": at(1055, 450)})
    add_route(db, "cart", "E", "E")
    assert {status for status, _ in located(db).values()} == {0}


def test_a_depot_that_is_of_no_use_where_it_lies_is_a_warning(db):
    create_network(db, [*ring(*BLOCK), street((3000, 0), (4000, 0)), street((6000, 0), (7000, 0))])
    create_plan(db, {"A": at(500, 5)}, {"D": at(100, 0), "E": at(3500, 0), "R": at(6500, 0)})
    add_route(db, "bus", "E", "E")
    add_renewal(db, "p", "R")
    add_renewal(db, "p", "D")
    assert said(db) == [
        ("warning", 'Depot "E" is cut off from every order, so its routes stay idle'),
        ("warning", 'Depot "R" is cut off from every route that may reload there'),
    ]


@pytest.mark.parametrize(
    ("depot", "fault"), [({}, "cannot be located"), (at(500, 1000), "is unusable")]
)
def test_an_unusable_renewal_depot_is_an_error(db, depot, fault):
    create_network(db, ring(*BLOCK))
    create_plan(db, {"A": at(500, 5)}, {"D": at(100, 0), "R": depot})
    add(db, "polygon_barriers", "p", geom=box(200, 900, 800, 1100))
    add_renewal(db, "p", "R")
    [(severity, message)] = said(db)
    assert (severity, message.split(":")[0]) == ("error", f'Depot "R" {fault}')


def test_many_depots_on_one_network_share_two_searches(db, monkeypatch):
    create_network(db, ring(*BLOCK))
    depots = {f"d{n}": at(10 + 30 * n, 0) for n in range(30)}
    create_plan(db, {"A": at(500, 995)}, {"D": at(5, 0)} | depots)
    routes = [{"name": d, "start_depot_name": d, "end_depot_name": d} for d in depots]
    add_many(db, "routes", "p", routes)
    change(db, "plans", "p", uturn_policy="allow")
    searches, search = [], components.reachable_nodes
    monkeypatch.setattr(components, "reachable_nodes", lambda *a: searches.append(a) or search(*a))
    assert located(db)["A"] == (0, None)
    assert len(searches) == 2
