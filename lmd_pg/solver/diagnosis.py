"""Why each unserved order is left: the smallest violation of each rule that stands in its way."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from lmd_pg.core.arrays import NONE, Flags, Floats, Indexes
from lmd_pg.model.problem import Problem, Routing
from lmd_pg.model.schedule import Diagnosis, Rule, Verdict, Violation
from lmd_pg.solver import violations
from lmd_pg.solver.encoding import encode
from lmd_pg.solver.kernels.evaluation.constraints import CHECK_COUNT, NOT_WORTH_IT, TRIP_COUNT
from lmd_pg.solver.kernels.records import SECOND_OF_PAIR
from lmd_pg.solver.obstacles import Obstacles
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.shortest_depot_legs import ShortestDepotLegs
from lmd_pg.solver.solution import Region, Solution
from lmd_pg.solver.subproblem import Subproblem
from lmd_pg.solver.ties import group_routes, with_partners
from lmd_pg.solver.violations import Violations
from lmd_pg.solver.working_solution import WorkingSolution

SIMULATED_PAIRS = 15_000  # of an order and a full route; more add nothing new
BREAK_EFFORT = 30  # how much longer a route with breaks or reloads takes to simulate
PAIR_S = 4e-5  # to simulate one pair, on a route without breaks or reloads
FEWEST_ROUTES_AN_ORDER = 2
PAIRS_A_BATCH = 1_000_000
ORDERS_A_SUBPROBLEM = 250


def diagnose(problem: Problem, routing: Routing) -> dict[int, Diagnosis]:
    solution = Solution.of(problem, routing)
    unserved = solution.unserved()
    if not len(unserved) or not len(problem.routes):
        return {order: Diagnosis([], Verdict.IMPOSSIBLE) for order in unserved.tolist()}
    data, diagnoses = encode(problem), {}
    leaders = _leaders(data, unserved)
    # With a partner that is served, as in routes that a user has made, there is nothing to try.
    is_parted = np.append(solution.route, NONE)[problem.orders.partner[unserved]] != NONE
    tried, shortest = np.unique(leaders[~is_parted]), ShortestDepotLegs(data)
    nearest = max(FEWEST_ROUTES_AN_ORDER, SIMULATED_PAIRS // _effort(data) // len(unserved))
    for orders in np.array_split(tried, 1 + len(tried) * len(problem.routes) // PAIRS_A_BATCH):
        alone = _on_empty_routes(data, orders)
        verdict = _verdicts(alone, shortest)
        among = _on_present_routes(data, orders, solution, nearest)
        for row, order in enumerate(orders.tolist()):
            if unprofitable := among.smallest(row, Rule.NOT_WORTH_IT):
                diagnoses[order] = Diagnosis([unprofitable], Verdict.NOT_WORTH_IT)
            else:
                obstacles = among if alone.fits[row] else alone
                diagnoses[order] = Diagnosis(obstacles.violations(row), verdict[row])
    return {
        order: _as_one_of_a_pair(
            data, order, diagnoses.get(leader, Diagnosis([], Verdict.FLEET_FULL))
        )
        for order, leader in zip(unserved.tolist(), leaders.tolist(), strict=True)
    }


def expected_seconds(data: ProblemData, unserved: int) -> float:
    """About how long `diagnose` will simulate, so that a search can end that much earlier."""
    return PAIR_S * min(SIMULATED_PAIRS, unserved * len(data.vehicles) * _effort(data))


def _effort(data: ProblemData) -> int:
    return BREAK_EFFORT if data.features["is_simulated"] else 1


def fits_alone(data: ProblemData, orders: Indexes) -> Flags:
    leaders, rows = np.unique(_leaders(data, orders), return_inverse=True)
    return _on_empty_routes(data, leaders).fits[rows]


def verdicts(data: ProblemData, orders: Indexes) -> NDArray[np.object_]:
    leaders, rows = np.unique(_leaders(data, orders), return_inverse=True)
    return _verdicts(_on_empty_routes(data, leaders), ShortestDepotLegs(data))[rows]


def _leaders(data: ProblemData, orders: Indexes) -> Indexes:
    """Each order itself, or the first of its pair, which stands for both."""
    visits = data.visits[orders]
    is_second = (visits["pair_role"] == SECOND_OF_PAIR) & (visits["partner"] != NONE)
    return np.where(is_second, visits["partner"], orders)


def _as_one_of_a_pair(data: ProblemData, order: int, diagnosis: Diagnosis) -> Diagnosis:
    if not data.visits["pair_role"][order] or diagnosis.verdict == Verdict.NOT_WORTH_IT:
        return diagnosis
    others = [found for found in diagnosis.violations if found.rule != Rule.PAIR]
    paired = Violation(Rule.PAIR, others[0].route if others else 0, order)
    return Diagnosis([*others, paired], diagnosis.verdict)


def _verdicts(alone: Obstacles, shortest: ShortestDepotLegs) -> NDArray[np.object_]:
    """An order is impossible only if it would not fit by the shortest way through others either."""
    verdict = np.where(alone.fits, Verdict.FLEET_FULL, Verdict.IMPOSSIBLE)  # type: ignore[call-overload]
    doubtful = np.flatnonzero(~alone.fits & alone.has_room)
    if len(doubtful):
        may_fit = _on_empty_routes(shortest.data, alone.orders[doubtful], shortest).fits
        verdict[doubtful[may_fit]] = Verdict.NOT_ALONE
    return verdict


def _on_empty_routes(
    data: ProblemData, orders: Indexes, shortest: ShortestDepotLegs | None = None
) -> Obstacles:
    obstacles, routes = Obstacles(orders), data.one_route_of_each_type()
    for batch in _batches(np.arange(len(orders), dtype=np.int32)):
        region = Region(routes, with_partners(data.problem.orders, orders[batch]))
        subproblem = Subproblem(data, region, with_legs=False)
        subproblem.load_depot_legs()
        subproblem.load_legs(*subproblem.pair_legs())
        if shortest:
            shortest.apply_to(subproblem)
        working = WorkingSolution(subproblem, region, Solution.empty(data.problem))
        for route in routes.tolist():
            rows = _open_rows(data, obstacles, batch[~obstacles.fits[batch]], route)
            is_barred = obstacles.note(rows, _of_assignment(data, orders[rows], route))
            totals = violations.of_totals(data, _demand(data, orders[rows]), route)
            is_full = obstacles.note(rows, totals, is_barred)
            found = _simulated(working, orders[rows], route, ignored=(NOT_WORTH_IT, TRIP_COUNT))
            fails = obstacles.note(rows, found, is_barred)
            obstacles.has_room[rows] |= ~(is_barred | is_full)
            obstacles.fits[rows] = ~(is_barred | is_full | fails)
    return obstacles


def _on_present_routes(
    data: ProblemData, orders: Indexes, solution: Solution, nearest: int
) -> Obstacles:
    """Each order is simulated on the `nearest` routes that have room for it."""
    obstacles, everyone = Obstacles(orders), np.arange(len(orders), dtype=np.int32)
    given, sums, counts = data.problem.orders, solution.sums(data.demand), solution.counts()
    centres = solution.sums(data.positions) / np.maximum(counts, 1)[:, None]
    gaps, group_route = (
        np.full((len(orders), len(counts)), np.inf),
        group_routes(given, solution.route),
    )
    for route in range(len(counts)):
        rows = _open_rows(data, obstacles, everyone, route)
        barring = list(_of_assignment(data, orders[rows], route))
        for own in _both_of_pairs(data, orders[rows]) if data.features["has_groups"] else []:
            is_apart = (group_route[own] != NONE) & (group_route[own] != route)
            barring.append(Violations(Rule.GROUP, route, is_apart, own))
        is_barred = obstacles.note(rows, barring)
        totals = violations.of_totals(data, sums[route] + _demand(data, orders[rows]), route)
        rows = rows[~(obstacles.note(rows, totals, is_barred) | is_barred)]
        gaps[rows, route] = np.hypot(*(data.positions[orders[rows]] - centres[route]).T)
    is_tried = np.isfinite(gaps) & (gaps.argsort(axis=1, kind="stable").argsort(axis=1) < nearest)
    for route in np.flatnonzero(is_tried.any(axis=0)).tolist():
        routes = np.array([route], np.int32)
        for rows in _batches(everyone[is_tried[:, route]]):
            members = np.append(solution.orders_on(routes), with_partners(given, orders[rows]))
            region = Region(routes, members)
            working = WorkingSolution(Subproblem(data, region), region, solution)
            obstacles.note(rows, _simulated(working, orders[rows], route))
    return obstacles


def _both_of_pairs(data: ProblemData, orders: Indexes) -> list[Indexes]:
    """The orders and, in a plan with pairs, their partners, or again themselves."""
    partners = data.visits["partner"][orders]
    return [orders, np.where(partners == NONE, orders, partners)][
        : 1 + int(data.features["has_pairs"])
    ]


def _of_assignment(data: ProblemData, orders: Indexes, route: int) -> Iterator[Violations]:
    for own in _both_of_pairs(data, orders):
        yield from violations.of_assignment(data, own, route)


def _demand(data: ProblemData, orders: Indexes) -> Floats:
    partners = data.visits["partner"][orders]
    return data.demand[orders] + data.demand[partners] * (partners != NONE)[:, None]


def _batches(rows: Indexes) -> Iterable[Indexes]:
    return np.array_split(rows, 1 + len(rows) // ORDERS_A_SUBPROBLEM)


def _open_rows(data: ProblemData, obstacles: Obstacles, rows: Indexes, route: int) -> Indexes:
    """Those whose orders the route is open to, which count as tried on it."""
    is_open = [
        data.is_open_to(own, np.array([route]))[:, 0]
        for own in _both_of_pairs(data, obstacles.orders[rows])
    ]
    rows = rows[np.all(is_open, axis=0)]
    obstacles.tried[rows] += 1
    return rows


def _simulated(
    working: WorkingSolution, orders: Indexes, route: int, ignored: tuple[int, ...] = ()
) -> Iterator[Violations]:
    found = working.diagnose(orders, route) if len(orders) else None
    for check in sorted(set(range(CHECK_COUNT)) - set(ignored)):
        if found is not None and (found["needed"][:, check] > found["limit"][:, check]).any():
            yield violations.of_check(working.subproblem, check, found[:, check].copy(), route)
