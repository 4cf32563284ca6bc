"""Seeded plans that add traffic, speed factors and a second network to those of day_plans.

These come from a random stream of their own, so the rest of a seed's plan is as it is there.
"""

import random
from itertools import accumulate, pairwise

from tests.rules.day_plans import DayGenerator, tiny_day
from tests.rules.random_plans import PlanGenerator, grid, write_plan


def tiny_fleet(seed, source="table", only=None):
    """The generator of a plan with 3 to 6 orders."""
    day = tiny_day(seed, source, only)
    return FleetGenerator(seed, len(day.orders), len(day.routes), source, only)


def random_fleet(db, seed, orders, routes, source=None, **settings):
    """Write a plan with so many orders and routes, and return its name."""
    return write_plan(db, f"fleet_{seed}", FleetGenerator(seed, orders, routes, source), **settings)


class FleetGenerator(DayGenerator):
    def __init__(self, seed, order_count, route_count, source=None, only=None):
        super().__init__(seed, order_count, route_count, source, only)
        self.own = random.Random(f"fleet {seed}")

    def streets(self):
        other = PlanGenerator(self.own.random(), 0, 1, "network")
        other.rules = {"dead ends": self.own.random() < 0.7, "one-way streets": True}
        return [*super().streets(), {"query": grid(other)}]

    def tables(self):
        tables, own = super().tables(), self.own
        has_factors = own.random() < 0.6
        for route in tables["routes"]:
            if has_factors:
                route["travel_time_factor"] = own.choice([0.5, 1, 1.25, 1.5, 2])
            if own.random() < 0.15:
                route["ignores_traffic"] = True
            if self.source == "network" and own.random() < 0.5:
                route["network"] = 1
        return tables | {"traffic": self.traffic() if own.random() < 0.8 else []}

    def traffic(self):
        """Up to four periods around the routes' hours. They may touch."""
        own, longest = self.own, min(self.span // 3, 150)
        steps = [own.randint(5, longest) for _ in range(own.randint(1, 4))]
        bounds = accumulate(steps, initial=own.randint(-20, longest))
        periods = [
            {
                "from_time": self.moment(start).time(),
                "to_time": self.moment(end).time(),
                "travel_time_factor": own.choice([0.5, 0.8, 1.25, 1.5, 2, 2, 3]),
            }
            for start, end in pairwise(bounds)
        ]
        return own.sample(periods, own.randint(1, len(periods)))
