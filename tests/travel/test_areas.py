"""Plans that read only an area of their network, here even of a tiny one."""

import itertools
import math
import random

import numpy as np
import pytest
from pytest import approx

from lmd_pg import travel
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.core.errors import LmdError
from lmd_pg.inputs.read import read_plan
from lmd_pg.travel import areas
from tests.builders import add
from tests.travel.maps import at, box, create_network, create_plan, on, ring, street
from tests.travel.plain_search import MARKS, Stop, Town
from tests.travel.test_shortest_paths import (
    POLICIES,
    add_random_barriers,
    assert_legs_are_the_towns,
    grid,
    random_bans,
    route_seconds,
)

PRIVATE = {"restricted_access": "private"}


@pytest.fixture(autouse=True)
def _small_areas(monkeypatch):
    monkeypatch.setattr(areas, "FEW_EDGES", 0)
    monkeypatch.setattr(areas, "LARGEST_SHARE", math.inf)
    monkeypatch.setattr(areas, "FIRST_SCALE", 0.3)


def solved(db):
    """The located plan and its legs."""
    database = PsycopgDatabase(db)
    plan = read_plan(database, "p")
    located = travel.locate(database, plan)
    return located, travel.connect(database, plan, located)


def edges_read(located):
    return len(located.graph.roads.streets.id)


def road(*points, **options):
    return [street(a, b, **options) for a, b in itertools.pairwise(points)]


def far_town():
    return ring((900_000, 0), (901_000, 0), (901_000, 1000))


def with_restrictions(rng, streets, share):
    for each in streets:
        if rng.random() < share:
            each["restricted_access"] = rng.choice(["destination", "private"])
    return streets


def check_against_plain_search(db, seed):
    """Returns whether only an area was read."""
    rng = random.Random(seed)
    streets = with_restrictions(rng, grid(rng, 8), 0.1)
    town = Town(streets, random_bans(rng, streets, 16), POLICIES[seed % 4])
    create_network(db, streets, sorted(town.bans))
    # Each stop gets one state, as it is in the middle of no restriction.
    inner = {edge for ban in town.bans for edge in ban[1:-1]}
    edges = sorted(set(town.streets) - inner, key=lambda e: np.sum(town.streets[e]["points"]))[:4]
    spots = rng.sample(list(itertools.product(edges, range(1, MARKS))), 4)
    stops = [Stop(*spot, 1, 0) for spot in spots]
    orders = {str(n): on(stop.edge, stop.mark / MARKS) for n, stop in enumerate(stops)}
    create_plan(db, orders, uturn_policy=town.policy, relocation_tolerance=0)
    add_random_barriers(db, rng, town)

    located, connected = solved(db)
    assert_legs_are_the_towns(connected, town, stops, seed)
    return edges_read(located) < len(streets)


def check_against_whole_network(db, seed):
    """Returns whether only an area was read."""
    rng = random.Random(seed)
    streets = with_restrictions(rng, grid(rng, 16, 500), rng.choice([0, 0.01, 0.2]))
    streets = [each for each in streets if rng.random() > seed % 3 / 10]
    create_network(db, streets, random_bans(rng, streets, 80), turn_costs=seed % 2)
    west, south = rng.randrange(0, 6000, 500), rng.randrange(0, 6000, 500)

    def place(**columns):
        return at(west + rng.randrange(0, 1200, 50), south + rng.randrange(0, 1200, 50), **columns)

    orders = {str(n): place(curb_approach=rng.choice([0, 0, 1, 2, 3])) for n in range(8)}
    create_plan(
        db, orders, {"D": place()}, uturn_policy=POLICIES[seed % 4], relocation_tolerance=300
    )
    for _ in range(3):
        add(db, "point_barriers", "p", **place())
    add(db, "point_barriers", "p", **at(7500, 7400))
    fast = box(west + 1600, 0, west + 2400, 8000)
    add(db, "polygon_barriers", "p", geom=fast, barrier_type=1, scaled_time_factor=0.05)
    routes = [rng.sample(range(9), 3) for _ in range(40)]

    def outcome():
        try:
            located, connected = solved(db)
        except LmdError as error:
            return str(error), [], len(streets)
        found = located.locations
        said = located.warnings, found.reason, repr([found.status, found.edge, found.pos_along])
        return said, [route_seconds(connected, route) for route in routes], edges_read(located)

    said, seconds, count = outcome()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(areas, "FEW_EDGES", math.inf)
        expected = outcome()
    assert said == expected[0], seed
    assert seconds == approx(expected[1], abs=1e-3), seed
    return count < len(streets)


@pytest.mark.parametrize(
    ("check", "count"), [(check_against_plain_search, 3), (check_against_whole_network, 5)]
)
def test_random_areas_give_exact_answers(db, check, count):
    in_areas = 0
    for seed in range(count):
        with db.transaction(force_rollback=True):
            in_areas += check(db, seed)
    assert in_areas >= 2


def test_a_fast_road_far_away_is_found(db):
    slow = road((0, 0), (100, 0), (200, 0), (300, 0), seconds=500)
    bypass = road((100, 0), *[(100, y) for y in range(1000, 9000, 1000)], (200, 0), seconds=1)
    create_network(db, slow + bypass + far_town())
    create_plan(db, {"A": on(1, 0.5), "B": on(3, 0.5)})
    located, connected = solved(db)
    assert route_seconds(connected, [0, 1]) == approx(509)
    assert edges_read(located) == len(slow + bypass)
    [path] = connected.trace(*connected.first_state[:2, None])
    assert path.edge.tolist() == [1, *range(4, 13), 3]


def test_an_edge_counts_at_its_junctions_wherever_its_line_lies(db):
    create_network(db, road((0, 0), (100, 0), (200, 0), (300, 0), seconds=500) + far_town())
    db.execute("UPDATE lmd.network_edges SET source = 2, target = 3, cost = 7 WHERE id = 4")
    create_plan(db, {"A": on(1, 0.5), "B": on(3, 0.5)})
    assert route_seconds(solved(db)[1], [0, 1]) == approx(507)


def test_an_order_across_a_river_is_reached_by_a_far_bridge_and_not_moved(db):
    banks = [[(x, y) for y in range(0, 9000, 1000)] for x in (0, 50)]
    create_network(db, road(*banks[0], *reversed(banks[1])) + far_town())
    create_plan(db, {"A": at(51, 100)}, {"D": at(-1, 100)})
    located, connected = solved(db)
    assert located.locations.distance_m == approx([1, 1], abs=0.01)
    assert route_seconds(connected, [1, 0]) == approx(1585)


def test_a_second_drive_far_away_makes_a_street_part_two_private_ones(db):
    main = road(*[(0, y) for y in range(0, 9000, 1000)], seconds=1000)
    estate = road((-100, 0), (0, 0), (100, 0), (200, 0), **PRIVATE)
    round_about = street((-100, 0), (0, -200), (100, 0), seconds=90, **PRIVATE)
    drive = street((0, 8000), (50, 8000), **PRIVATE)
    public = road((-200, 0), (-100, 0)) + road((-200, 0), (-200, 50), **PRIVATE)
    create_network(db, [public[0], *estate, public[1], round_about, *main, drive, *far_town()])
    create_plan(db, {"A": on(1, 0.5), "B": on(4, 0.5)})
    assert route_seconds(solved(db)[1], [0, 1]) == approx(100)


def test_a_depot_stays_on_a_street_that_is_part_of_something_larger_far_away(db):
    long_road = road(*[(0, y) for y in range(0, 20_000, 500)])
    create_network(db, long_road + ring((50, 0), (550, 0), (550, 500), (50, 500)) + far_town())
    orders = {str(n): at(551, 10 + n) for n in range(11)} | {"near": at(-1, 300)}
    create_plan(db, orders, {"D": at(-1, 100)})
    assert solved(db)[0].locations.edge[-1] == 1


def test_a_plan_whose_stops_all_lie_far_from_any_street_has_no_legs(db):
    create_network(db, ring((0, 0), (100, 0), (100, 100)) + far_town())
    create_plan(db, {"A": at(50_000, 0)})
    located, connected = solved(db)
    assert located.locations.reason[0].startswith("No street lies within")
    assert (edges_read(located), connected.state_count.tolist()) == (3, [0])


def test_a_barrier_beyond_the_area_is_not_called_idle(db):
    create_network(db, ring((0, 0), (100, 0), (100, 100)) + far_town())
    create_plan(db, {"A": at(50, -1)}, {"D": at(101, 50)})
    add(db, "point_barriers", "p", **at(900_500, 0))
    located, _ = solved(db)
    assert (edges_read(located), located.warnings) == (3, [])
