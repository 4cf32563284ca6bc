"""Legs against searches that share no code with lmd."""

import itertools
import math
import random

import numpy as np
import pytest
from pytest import approx

from lmd_pg import travel
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.inputs.read import read_plan
from tests.builders import add
from tests.travel.maps import at, box, create_network, create_plan, matrix, on, street
from tests.travel.plain_search import MARKS, Stop, Town

POLICIES = "dead_ends", "dead_ends_and_intersections", "allow", "none"


def connect(db):
    database = PsycopgDatabase(db)
    plan = read_plan(database, "p")
    return travel.connect(database, plan, travel.locate(database, plan))


def grid(rng, size, spacing=1000):
    """Streets of random speeds, some one-way and some missing, drawn in either direction."""
    streets = []
    for x, y, (east, north) in itertools.product(range(size), range(size), [(1, 0), (0, 1)]):
        if max(x + east, y + north) < size and rng.random() < 0.85:
            ends = [(x * spacing, y * spacing), ((x + east) * spacing, (y + north) * spacing)]
            rng.shuffle(ends)
            costs = [rng.uniform(10, 200), rng.choice([-1, 30, 80, rng.uniform(10, 200)])]
            rng.shuffle(costs)
            streets.append(street(*ends, seconds=costs[0], back=costs[1]))
    return streets


def random_bans(rng, streets, count):
    bans = []
    for _ in range(count):
        path = [rng.randrange(len(streets))]
        here = rng.choice(streets[path[0]]["points"])
        for _ in range(rng.choice([1, 1, 2, 2, 3])):
            onward = [e for e, s in enumerate(streets) if here in s["points"] and e not in path]
            if onward:
                path.append(rng.choice(onward))
                [here] = set(streets[path[-1]]["points"]) - {here}
        if len(path) > 1:
            bans.append([edge + 1 for edge in path])
    return bans


def add_random_barriers(db, rng, town):
    tenths = rng.sample(list(itertools.product(town.streets, range(MARKS))), 8)
    for edge, mark in tenths[:4]:
        side, curb, toll = rng.choice([1, 2]), rng.choice([0, 0, 1, 2]), rng.choice([0, 45])
        place = on(edge, (mark + 0.5) / MARKS, side_of_edge=side, curb_approach=curb)
        add(db, "point_barriers", "p", **place, barrier_type=2 if toll else 0, additional_time=toll)
        for step in (1, -1):
            if curb in (0, side if step == 1 else 3 - side):
                if toll:
                    town.tolls[edge, step, mark] = toll
                else:
                    town.gates.add((edge, step, mark))
    for edge, mark in tenths[4:]:
        if mark in (0, MARKS - 1):
            continue
        start, end = np.array(town.streets[edge]["points"])
        corners = [start + (end - start) * m / MARKS for m in (mark, mark + 1)]
        width = 9 * (start == end)
        area = box(*(np.min(corners, 0) - width).tolist(), *(np.max(corners, 0) + width).tolist())
        factor = rng.choice([None, 0.25, 4])
        scaling = {"barrier_type": 1, "scaled_time_factor": factor} if factor else {}
        add(db, "polygon_barriers", "p", geom=area, **scaling)
        for step in (1, -1):
            if factor:
                town.factors[edge, step, mark] = factor
            else:
                town.walls.add((edge, step, mark))
    edge = rng.choice(list(town.streets))
    add(db, "point_barriers", "p", **on(edge, 0.5), full_edge=True)
    town.walls |= set(itertools.product([edge], (1, -1), range(MARKS)))


def assert_legs_are_the_towns(connected, town, stops, seed):
    """Each leg takes as long as the plain search says."""
    no_way = math.inf, math.inf
    for origin, start in enumerate(stops):
        legs = town.legs_from(town.arrivals(start))
        expected = [
            min((legs.get(vehicle, no_way) for vehicle in town.arrivals(stop)), default=no_way)[1]
            for stop in stops
        ]
        found = [route_seconds(connected, [origin, stop]) for stop in range(len(stops))]
        assert found == approx(expected, abs=1e-3), (seed, origin)


def route_seconds(connected, stops):
    """The least over the states of each stop."""
    states = [np.arange(*connected.first_state[stop : stop + 2]) for stop in stops]
    best = np.zeros(len(states[0]))
    for origins, destinations in itertools.pairwise(states):
        legs = connected.legs.block(origins, destinations)[0]
        best = (best[:, None] + legs).min(axis=0, initial=np.inf)
    return best.min(initial=np.inf)


@pytest.mark.parametrize("seed", range(40))
def test_random_towns_agree_with_a_plain_search(db, seed):
    rng = random.Random(seed)
    streets = grid(rng, 4)
    town = Town(streets, random_bans(rng, streets, 10), POLICIES[seed % 4])
    create_network(db, streets, sorted(town.bans))
    spots = rng.sample(list(itertools.product(town.streets, range(1, MARKS))), 12)
    stops = [Stop(*spot, rng.choice([1, 2]), rng.choice([0, 0, 1, 2, 3])) for spot in spots]
    orders = {
        str(number): on(s.edge, s.mark / MARKS, side_of_edge=s.side, curb_approach=s.curb)
        for number, s in enumerate(stops)
    }
    create_plan(db, orders, uturn_policy=town.policy, relocation_tolerance=0)
    add_random_barriers(db, rng, town)

    connected = connect(db)
    for _ in range(30):
        sequence = rng.sample(range(len(stops)), rng.choice([2, 3, 4]))
        expected = town.route_seconds([stops[stop] for stop in sequence])
        assert route_seconds(connected, sequence) == approx(expected, abs=1e-3), sequence


@pytest.mark.parametrize(
    ("stop_count", "impedance"), [(15, "time"), (170, "time"), (170, "distance")]
)
def test_the_matrix_equals_pgr_dijkstracost(db, stop_count, impedance):
    rng = random.Random(stop_count)
    create_network(db, [s | {"length_m": rng.uniform(50, 900)} for s in grid(rng, 24, 100)])
    ends = dict(db.execute("SELECT source, id FROM lmd.network_edges ORDER BY id").fetchall())
    junctions = rng.sample(sorted(ends), stop_count)
    create_plan(db, {f"{j},": on(ends[j], 0) for j in junctions}, impedance=impedance)

    costs = "cost, reverse_cost"
    if impedance == "distance":
        costs = "sign(cost) * length_m AS cost, sign(reverse_cost) * length_m AS reverse_cost"
    expected = db.execute(
        "SELECT start_vid || ',' || end_vid || ',', agg_cost"
        " FROM pgr_dijkstraCost(%s, %s::bigint[], %s::bigint[])",
        [f"SELECT id, source, target, {costs} FROM lmd.network_edges", junctions, junctions],
    )
    legs = matrix(db, column="travel_time" if impedance == "time" else "distance")
    assert legs == approx(dict(expected.fetchall()), abs=1e-3)
    assert len(legs) > stop_count**2 / 2


@pytest.mark.parametrize("stop_count", [20, 300])
def test_blocks_pairs_and_paths_agree(db, stop_count):
    rng = random.Random(stop_count)
    # Few different speeds make many ties, and free streets make cycles that cost nothing.
    streets = [s | {"cost": rng.choice([0, 10, 10, 20])} for s in grid(rng, 14, 100)]
    create_network(db, streets, random_bans(rng, streets, 60), turn_costs=True)
    orders = {
        str(n): at(rng.uniform(-50, 1350), rng.uniform(-50, 1350), curb_approach=n % 4)
        for n in range(stop_count)
    }
    create_plan(db, orders, {"D": at(650, 600)}, impedance="cost")
    for _ in range(30):
        place = at(rng.randrange(0, 1300, 50), rng.randrange(0, 1300, 100))
        add(db, "point_barriers", "p", **place, barrier_type=rng.choice([0, 2]), additional_time=9)

    connected = connect(db)
    states = np.arange(connected.first_state[-1], dtype=np.int32)
    stop_of = np.searchsorted(connected.first_state, states, "right") - 1
    block = np.array(connected.legs.block(states, states))
    assert not block[:, states, states].any()
    origins, destinations = np.random.default_rng(1).choice(states, (2, 400))
    legs = np.array(connected.legs.pairs(origins, destinations))
    assert (legs == block[:, origins, destinations]).all()
    assert np.isfinite(legs).mean() > 0.9

    def position(edge, fraction):
        start, end = np.array(streets[edge - 1]["points"])
        return start + (end - start) * fraction

    places = list(map(position, connected.locations.edge, connected.locations.pos_along))
    for leg, path in enumerate(connected.trace(origins, destinations)):
        if np.isfinite(legs[0, leg]):
            assert [path.seconds.sum(), path.metres.sum()] == approx(legs[:, leg])
            starts = [
                *map(position, path.edge, path.from_fraction),
                places[stop_of[destinations[leg]]],
            ]
            ends = [places[stop_of[origins[leg]]], *map(position, path.edge, path.to_fraction)]
            assert np.allclose(starts, ends)
