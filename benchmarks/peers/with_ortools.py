"""OR-Tools routing with guided local search, its matrices registered natively.

Its search takes no seed, so each core starts from a different first solution instead.
"""

import time
from collections.abc import Callable, Iterator
from datetime import timedelta

import numpy as np
from ortools.constraint_solver import pywrapcp
from ortools.constraint_solver.routing_enums_pb2 import (
    FirstSolutionStrategy,
    LocalSearchMetaheuristic,
)

from benchmarks.instances import Instance, Routes

PROCESSES = 2
NEIGHBOURS = 40
UNSERVED_COST = 10**12


def solve(
    instance: Instance, deadline: float, variant: int, progress: Callable[[float], None]
) -> Iterator[Routes]:
    manager = pywrapcp.RoutingIndexManager(len(instance.demands), len(instance.fleet), 0)
    model = pywrapcp.RoutingModel(manager)
    _add_fleet(instance, manager, model)
    _add_windows(instance, manager, model)
    # Orders are optional at a high price, or a tight fleet would get no first solution to mend.
    for node in range(1, len(instance.demands)):
        model.AddDisjunction([manager.NodeToIndex(node)], UNSERVED_COST)

    def on_solution() -> None:
        if model.CostVar().Min() < UNSERVED_COST:
            progress(model.CostVar().Min())

    model.AddAtSolutionCallback(on_solution)

    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = [
        FirstSolutionStrategy.SAVINGS,
        FirstSolutionStrategy.PATH_CHEAPEST_ARC,
    ][variant]
    search.savings_parameters.neighbors_ratio = min(1, 5 * NEIGHBOURS / instance.order_count)
    search.ls_operator_neighbors_ratio = min(1, NEIGHBOURS / instance.order_count)
    search.local_search_metaheuristic = LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.FromTimedelta(timedelta(seconds=max(0.001, deadline - time.monotonic())))
    solution = model.SolveWithParameters(search)
    if solution is None:
        return
    routes: list[list[int]] = [[] for _ in instance.fleet]
    for vehicle, route in enumerate(routes):
        index = solution.Value(model.NextVar(model.Start(vehicle)))
        while not model.IsEnd(index):
            route.append(manager.IndexToNode(index))
            index = solution.Value(model.NextVar(index))
    yield routes


def _lists(matrix: np.ndarray) -> list[list[int]]:
    """Equal numbers share one object, or a large matrix would take five times the memory."""
    if matrix.max() > matrix.size:
        return matrix.tolist()
    numbers = np.arange(matrix.max() + 1).astype(object)
    return [numbers[row].tolist() for row in matrix]


def _add_fleet(
    instance: Instance, manager: pywrapcp.RoutingIndexManager, model: pywrapcp.RoutingModel
) -> None:
    fleet = instance.fleet
    arc_costs = {
        rate: model.RegisterTransitMatrix(_lists(instance.priced_legs * rate))
        for rate in {vehicle.unit_cost for vehicle in fleet}
    }
    for index, vehicle in enumerate(fleet):
        model.SetArcCostEvaluatorOfVehicle(arc_costs[vehicle.unit_cost], index)
        model.SetFixedCostOfVehicle(vehicle.fixed_cost, index)
    demands = model.RegisterUnaryTransitVector(instance.demands.tolist())
    capacities = [vehicle.capacity for vehicle in fleet]
    model.AddDimensionWithVehicleCapacity(demands, 0, capacities, True, "load")
    for index, vehicle in enumerate(fleet):
        if vehicle.allowed is not None:
            for node in set(range(1, len(instance.demands))) - vehicle.allowed:
                model.VehicleVar(manager.NodeToIndex(node)).RemoveValue(index)


def _add_windows(
    instance: Instance, manager: pywrapcp.RoutingIndexManager, model: pywrapcp.RoutingModel
) -> None:
    if instance.windows is None:
        return
    windows = instance.windows.tolist()
    opens, closes = windows[0]
    transits = model.RegisterTransitMatrix(_lists(instance.legs + instance.service[:, None]))
    model.AddDimension(transits, closes, closes, False, "time")
    clock = model.GetDimensionOrDie("time")
    for node in range(1, len(windows)):
        clock.CumulVar(manager.NodeToIndex(node)).SetRange(*windows[node])
    for vehicle in range(len(instance.fleet)):
        clock.CumulVar(model.Start(vehicle)).SetMin(opens)
        if instance.max_duration:
            clock.SetSpanUpperBoundForVehicle(instance.max_duration, vehicle)
