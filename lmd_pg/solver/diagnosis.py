"""Why each unserved order is left: the smallest violation of each rule that stands in its way."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from lmd_pg.core.arrays import Flags, Indexes
from lmd_pg.model.problem import Problem, Routing
from lmd_pg.model.schedule import Diagnosis, Verdict
from lmd_pg.solver import violations
from lmd_pg.solver.encoding import encode
from lmd_pg.solver.kernels.evaluation.constraints import CHECK_COUNT
from lmd_pg.solver.obstacles import Obstacles
from lmd_pg.solver.problem_data import ProblemData
from lmd_pg.solver.shortest_depot_legs import ShortestDepotLegs
from lmd_pg.solver.solution import Region, Solution
from lmd_pg.solver.subproblem import Subproblem
from lmd_pg.solver.violations import Violations
from lmd_pg.solver.working_solution import WorkingSolution

SIMULATED_PAIRS = 15_000  # of an order and a full route; more add nothing new
FEWEST_ROUTES_AN_ORDER = 2
PAIRS_A_BATCH = 1_000_000
ORDERS_A_SUBPROBLEM = 250


def diagnose(problem: Problem, routing: Routing) -> dict[int, Diagnosis]:
    solution = Solution.of(problem, routing)
    unserved = solution.unserved()
    if not len(unserved) or not len(problem.routes):
        return {order: Diagnosis([], Verdict.IMPOSSIBLE) for order in unserved.tolist()}
    data, diagnoses = encode(problem), {}
    shortest, nearest = ShortestDepotLegs(data), SIMULATED_PAIRS // len(unserved)
    for orders in np.array_split(
        unserved, 1 + len(unserved) * len(problem.routes) // PAIRS_A_BATCH
    ):
        alone = _on_empty_routes(data, orders)
        verdict = _verdicts(alone, shortest)
        among = _on_present_routes(data, orders, solution, max(FEWEST_ROUTES_AN_ORDER, nearest))
        for row, order in enumerate(orders.tolist()):
            obstacles = among if alone.fits[row] else alone
            diagnoses[order] = Diagnosis(obstacles.violations(row), verdict[row])
    return diagnoses


def fits_alone(data: ProblemData, orders: Indexes) -> Flags:
    return _on_empty_routes(data, orders).fits


def verdicts(data: ProblemData, orders: Indexes) -> NDArray[np.object_]:
    return _verdicts(_on_empty_routes(data, orders), ShortestDepotLegs(data))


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
        region = Region(routes, orders[batch])
        subproblem = Subproblem(data, region, with_legs=False)
        subproblem.load_depot_legs()
        if shortest:
            shortest.apply_to(subproblem)
        working = WorkingSolution(subproblem, region, Solution.empty(data.problem))
        for route in routes.tolist():
            rows = _open_rows(data, obstacles, batch[~obstacles.fits[batch]], route)
            is_barred = obstacles.note(rows, violations.of_assignment(data, orders[rows], route))
            totals = violations.of_totals(data, data.demand[orders[rows]], route)
            is_full = obstacles.note(rows, totals, is_barred)
            fails = obstacles.note(rows, _simulated(working, orders[rows], route), is_barred)
            obstacles.has_room[rows] |= ~(is_barred | is_full)
            obstacles.fits[rows] = ~(is_barred | is_full | fails)
    return obstacles


def _on_present_routes(
    data: ProblemData, orders: Indexes, solution: Solution, nearest: int
) -> Obstacles:
    """Each order is simulated on the `nearest` routes that have room for it."""
    obstacles, everyone = Obstacles(orders), np.arange(len(orders), dtype=np.int32)
    sums, counts = solution.sums(data.demand), solution.counts()
    centres = solution.sums(data.positions) / np.maximum(counts, 1)[:, None]
    gaps = np.full((len(orders), len(counts)), np.inf)
    for route in range(len(counts)):
        rows = _open_rows(data, obstacles, everyone, route)
        is_barred = obstacles.note(rows, violations.of_assignment(data, orders[rows], route))
        totals = violations.of_totals(data, sums[route] + data.demand[orders[rows]], route)
        rows = rows[~(obstacles.note(rows, totals, is_barred) | is_barred)]
        gaps[rows, route] = np.hypot(*(data.positions[orders[rows]] - centres[route]).T)
    is_tried = np.isfinite(gaps) & (gaps.argsort(axis=1, kind="stable").argsort(axis=1) < nearest)
    for route in np.flatnonzero(is_tried.any(axis=0)).tolist():
        routes = np.array([route], np.int32)
        for rows in _batches(everyone[is_tried[:, route]]):
            region = Region(routes, np.append(solution.orders_on(routes), orders[rows]))
            working = WorkingSolution(Subproblem(data, region), region, solution)
            obstacles.note(rows, _simulated(working, orders[rows], route))
    return obstacles


def _batches(rows: Indexes) -> Iterable[Indexes]:
    return np.array_split(rows, 1 + len(rows) // ORDERS_A_SUBPROBLEM)


def _open_rows(data: ProblemData, obstacles: Obstacles, rows: Indexes, route: int) -> Indexes:
    """Those whose orders the route is open to, which count as tried on it."""
    rows = rows[data.is_open_to(obstacles.orders[rows], np.array([route]))[:, 0]]
    obstacles.tried[rows] += 1
    return rows


def _simulated(working: WorkingSolution, orders: Indexes, route: int) -> Iterator[Violations]:
    found = working.diagnose(orders, route) if len(orders) else None
    for check in range(CHECK_COUNT):
        if found is not None and (found["needed"][:, check] > found["limit"][:, check]).any():
            yield violations.of_check(working.subproblem, check, found[:, check].copy(), route)
