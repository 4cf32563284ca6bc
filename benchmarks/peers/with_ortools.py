"""OR-Tools routing with guided local search, its matrices registered natively.

Its search takes no seed, so each core starts from a different first solution instead.
Reloads are modelled as pairs.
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
from benchmarks.peers.reloads import reloads_as_pairs

PROCESSES = 2
NEIGHBOURS = 40
UNSERVED_COST = 10**12
STARTS = FirstSolutionStrategy.SAVINGS, FirstSolutionStrategy.PATH_CHEAPEST_ARC
INSERTING_STARTS = (  # these know of pairs and prizes
    FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION,
    FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION,
)


@reloads_as_pairs
def solve(
    instance: Instance, deadline: float, variant: int, progress: Callable[[float], None]
) -> Iterator[Routes]:
    depots = [vehicle.depot for vehicle in instance.fleet]
    manager = pywrapcp.RoutingIndexManager(len(instance.demands), len(depots), depots, depots)
    model = pywrapcp.RoutingModel(manager)
    _add_fleet(instance, manager, model)
    _add_loads(instance, manager, model)
    _add_windows(instance, manager, model)
    _add_pairs(instance, manager, model)
    # Orders are optional at a high price, or a tight fleet would get no first solution to mend.
    for node in instance.orders:
        model.AddDisjunction([manager.NodeToIndex(node)], instance.prize(node) or UNSERVED_COST)

    def on_solution() -> None:
        if model.CostVar().Min() < UNSERVED_COST:
            progress(model.CostVar().Min())

    model.AddAtSolutionCallback(on_solution)

    search = pywrapcp.DefaultRoutingSearchParameters()
    starts = INSERTING_STARTS if instance.pairs or instance.prizes is not None else STARTS
    search.first_solution_strategy = starts[variant % PROCESSES]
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
    for index, vehicle in enumerate(fleet):
        if vehicle.allowed is not None:
            for node in set(instance.orders) - vehicle.allowed:
                model.VehicleVar(manager.NodeToIndex(node)).RemoveValue(index)


def _add_loads(
    instance: Instance, manager: pywrapcp.RoutingIndexManager, model: pywrapcp.RoutingModel
) -> None:
    capacities = [vehicle.capacity for vehicle in instance.fleet]

    def add(name: str, changes: np.ndarray, from_zero: bool) -> pywrapcp.RoutingDimension:
        transits = model.RegisterUnaryTransitVector(changes.tolist())
        model.AddDimensionWithVehicleCapacity(transits, 0, capacities, from_zero, name)
        return model.GetDimensionOrDie(name)

    if instance.pickups is None:
        add("load", instance.demands, True)
    elif instance.pairs:
        add("load", instance.pickups - instance.demands, True)
    else:
        load = add("load", instance.pickups - instance.demands, False)
        delivered = add("delivered", instance.demands, True)
        for vehicle in range(len(capacities)):
            start, end = model.Start(vehicle), model.End(vehicle)
            model.solver().Add(load.CumulVar(start) == delivered.CumulVar(end))


def _add_pairs(
    instance: Instance, manager: pywrapcp.RoutingIndexManager, model: pywrapcp.RoutingModel
) -> None:
    for pair in instance.pairs.items():
        first, second = map(manager.NodeToIndex, pair)
        clock = model.GetDimensionOrDie("time")
        model.AddPickupAndDelivery(first, second)
        model.solver().Add(model.VehicleVar(first) == model.VehicleVar(second))
        model.solver().Add(clock.CumulVar(first) <= clock.CumulVar(second))


def _add_windows(
    instance: Instance, manager: pywrapcp.RoutingIndexManager, model: pywrapcp.RoutingModel
) -> None:
    if instance.windows is None:
        return
    windows = instance.windows.tolist()
    closes = max(closes for _, closes in windows[: instance.depot_count])
    transits = model.RegisterTransitMatrix(_lists(instance.legs + instance.service[:, None]))
    model.AddDimension(transits, closes, closes, False, "time")
    clock = model.GetDimensionOrDie("time")
    for node in instance.orders:
        clock.CumulVar(manager.NodeToIndex(node)).SetRange(*windows[node])
    for index, vehicle in enumerate(instance.fleet):
        for end in model.Start(index), model.End(index):
            clock.CumulVar(end).SetRange(*windows[vehicle.depot])
        if instance.max_duration:
            clock.SetSpanUpperBoundForVehicle(instance.max_duration, index)
