"""Write results for routes that a test scripts by hand, in place of the solver's."""

from types import SimpleNamespace
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from lmd_pg import pipeline
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.core.arrays import NONE, look_up
from lmd_pg.model.problem import Routing
from lmd_pg.model.schedule import Break, Penalties, Reload, RouteSchedule, Schedule
from tests.instances import instance_of


class Rest(NamedTuple):
    """The route's next break, after so much of the leg. Durations are in the plan's units."""

    driven: float = 0
    wait: float = 0
    late: float = 0


def write_scripted(db, scripts, waits=None, violations=(), diagnoses=None, areas=0.0):
    """Solve plan p as scripted, and return the summary.

    `scripts` has, for each route in order, its names of orders and of reload depots, and its Rests.
    `waits` is by name, or "end". `violations` and `diagnoses` are in the solver's numbering.
    """
    instance = instance_of(db)
    driven = [_Drive(instance, route, waits or {}).run(s) for route, s in enumerate(scripts)]
    orders = [np.array(drive.orders, np.int32) for drive in driven]
    states = [instance.problem.orders.first_state[served] for served in orders]
    schedules = [drive.schedule(violations) for drive in driven if drive.orders]
    solver = SimpleNamespace(
        search=lambda *_: Routing(orders, states, reloads=[]),
        diagnose=lambda *_: diagnoses or {},
        schedule=lambda *_: Schedule(schedules, Penalties(0, 0, 0, 0, areas, 0)),
    )
    with patch.object(pipeline, "solver", solver), db.transaction():
        return pipeline.solve(PsycopgDatabase(db), "p")


class _Drive:
    def __init__(self, instance, route, waits):
        self.instance, self.problem, self.route = instance, instance.problem, route
        self.unit = instance.plan.settings.seconds_per_unit
        self.waits = {name: wait * self.unit for name, wait in waits.items()}
        self.start = self.problem.routes.earliest_start[route]
        self.now = self.start + self.problem.routes.start_service_s[route]
        self.state = look_up(self.problem.depots.leave_state, self.problem.routes.start_depot)[
            route
        ]
        self.orders, self.times, self.reloads, self.breaks, self.rests = [], [], [], [], []

    def run(self, script):
        problem, names = self.problem, self.instance.plan.stops.name
        for item in script:
            if isinstance(item, Rest):
                self.rests.append(item)
            elif (stop := names.index(item)) in self.instance.orders:
                order = self.instance.orders.tolist().index(stop)
                state = problem.orders.first_state[order]
                times = self._visit(item, state, state, problem.orders.service_s[order])
                self.orders.append(order)
                self.times.append((*times, len(self.reloads)))
            else:
                depot, renewals = stop - len(self.instance.plan.orders), problem.renewals
                [row] = np.flatnonzero((renewals.route == self.route) & (renewals.depot == depot))
                states = problem.depots.arrive_state[depot], problem.depots.leave_state[depot]
                times = self._visit(item, *states, renewals.service_s[row])
                self.reloads.append(Reload(len(self.orders), int(row), *times))
        state, service_s = (
            look_up(problem.depots.arrive_state, problem.routes.end_depot),
            problem.routes.end_service_s,
        )
        self.last = self._visit("end", state[self.route], NONE, service_s[self.route])
        return self

    def _visit(self, name, arrive_state, leave_state, service_s):
        """The arrival, wait, departure, and the leg's seconds and metres."""
        leg_s = leg_m = 0.0
        if NONE not in (self.state, arrive_state):
            ends = np.array([[self.state], [arrive_state]], np.int32)
            [leg_s], [leg_m] = self.problem.legs[0].pairs(*ends)
        while self.rests:
            driven_s, wait_s, late_s = (figure * self.unit for figure in self.rests.pop(0))
            row = int(self.problem.breaks.route.searchsorted(self.route)) + len(self.breaks)
            driven_s, visit = min(driven_s, leg_s), len(self.orders) + len(self.reloads)
            arrive = self.now + driven_s
            self.now += wait_s + self.problem.breaks.service_s[row]
            depart = self.now + driven_s
            self.breaks.append(Break(row, visit, driven_s, arrive, wait_s, late_s, depart))
        arrive, wait_s = self.now + leg_s, self.waits.get(name, 0.0)
        self.now, self.state = arrive + wait_s + service_s, leave_state
        return arrive, wait_s, self.now, leg_s, leg_m

    def schedule(self, violations):
        arrive, wait_s, depart, leg_s, leg_m, trip = np.array(self.times).T
        _, end_wait_s, end, last_s, last_m = self.last
        return RouteSchedule(
            route=self.route,
            start=self.start,
            end=end,
            arrive=arrive,
            wait_s=wait_s,
            late_s=np.zeros(len(arrive)),
            depart=depart,
            leg_s=np.append(leg_s, last_s),
            leg_m=np.append(leg_m, last_m),
            trip=trip.astype(np.int32),
            reloads=self.reloads,
            breaks=self.breaks,
            end_wait_s=end_wait_s,
            unpaid_s=0.0,
            fixed_cost=0.0,
            regular_time_cost=(end - self.start) * self.problem.routes.cost_per_s[self.route],
            overtime_cost=0.0,
            distance_cost=0.0,
            violations=[found for found in violations if found.route == self.route],
        )
