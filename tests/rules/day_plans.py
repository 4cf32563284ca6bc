"""Seeded plans that add the rules of a whole day to those of random_plans.

Limits are drawn near what a route needs, so that they often bind.
"""

import random
from itertools import accumulate

from tests.rules.random_plans import PlanGenerator, write_plan

DAY_RULES = (
    *("own depots", "depot hours", "order depots", "mixed loads", "reloads", "trip count"),
    *("pairs", "transit time", "more windows", "window breaks", "driving breaks", "work breaks"),
    *("unpaid breaks", "soft breaks", "priorities", "optional", "groups", "areas"),
)
# Rules of random_plans that the day's rules lean on, and so are on as often as they are.
COMPANIONS = "capacity", "windows", "soft windows", "flexibility", "inbound", "outbound", "overtime"


def tiny_day(seed, source="table", only=None):
    """The generator of a plan with 3 to 6 orders."""
    rng = random.Random(f"size {seed}")
    return DayGenerator(seed, rng.randint(3, 6), rng.choice([1, 1, 2, 2, 2, 3]), source, only)


def random_day(db, seed, orders, routes, source=None, **settings):
    """Write a plan with so many orders and routes, and return its name."""
    return write_plan(db, f"day_{seed}", DayGenerator(seed, orders, routes, source), **settings)


class DayGenerator(PlanGenerator):
    """With `only`, just the rules that it names are on."""

    DENSITIES = 0.02, 0.05, 0.1, 0.3

    def __init__(self, seed, order_count, route_count, source=None, only=None):
        self.only = only
        self.day_density = random.Random(f"density {seed}").choice([0.2, 0.3, 0.45, 0.7])
        super().__init__(seed, order_count, route_count, source)
        self.driving = 10 + 5 * self.share  # about a route's minutes at the wheel
        self.work = self.driving + 5 * self.share

    def uses(self, rule):
        if self.only is not None:
            self.rules[rule] = rule in self.only
        elif rule not in self.rules and rule in DAY_RULES + COMPANIONS:
            self.rules[rule] = self.random() < self.day_density
        return super().uses(rule)

    def settings(self):
        settings = super().settings()
        if self.sometimes("areas", 0.6):
            settings["area_change_cost"] = self.choice([0, 2, 9, 40])
        return settings

    def tables(self):
        tables = super().tables()
        for depot in tables["depots"]:
            if self.sometimes("depot hours", 0.4):
                depot["time_window_start"] = self.moment(self.randint(-40, 20))
            if self.sometimes("depot hours", 0.7):
                depot["time_window_end"] = self.moment(self.randint(45, self.span + 60))
        return tables | {
            "order_windows": [row for order in tables["orders"] for row in self.windows(order)],
            "order_pairs": list(self.pairs(tables["orders"])),
            "route_renewals": self.for_routes(self.renewals),
            "breaks": self.for_routes(self.breaks),
        }

    def route(self, name):
        route = super().route(name)
        if self.uses("own depots"):
            route["start_depot_name"] = self.choice(["D", "D", "D", "E", "E", "E", None])
            route["end_depot_name"] = self.choice(
                [*[route["start_depot_name"]] * 3, "D", "E", None]
            )
        if self.sometimes("reloads", 0.7) or self.sometimes("mixed loads", 0.7):
            route[f"capacity_{self.dimensions[0]}"] = self.randint(4, 5 + self.share) / 10
        if self.sometimes("inbound", 0.5) or self.sometimes("depot hours", 0.5):
            route["start_flexibility"] = self.minutes(20, self.span)
        if self.sometimes("trip count", 0.7):
            route["max_trip_count"] = self.choice([1, 2, 2, 3])
        return route

    def order(self, name, number):
        order = super().order(name, number)
        if self.uses("reloads") or self.uses("mixed loads"):
            order[f"{self.quantity}_quantity_{self.dimensions[0]}"] = self.randint(1, 4) / 10
        if self.uses("mixed loads"):
            kinds = self.choice([["delivery"], ["pickup"], ["delivery", "pickup"]])
            for k in self.dimensions:
                for kind in ("delivery", "pickup"):
                    order[f"{kind}_quantity_{k}"] = self.randint(1, 4) / 10 * (kind in kinds)
        if self.uses("reloads") and self.sometimes("inbound", 0.2):
            order.pop("outbound_depart_time", None)
            order["inbound_arrive_time"] = self.moment(self.randint(10, self.span))
        if self.sometimes("order depots", 0.25):
            order["depot_name"] = self.choice("DE" if self.uses("own depots") else "DDDE")
        if self.sometimes("priorities", 0.6):
            order["priority"] = self.randint(-1, 2)
        if self.sometimes("optional", 0.4):
            order["is_optional"] = True
        if self.sometimes("optional", 0.8):
            order["revenue"] = self.randint(0, 40)
        if self.sometimes("groups", 0.6):
            order["group_name"] = f"g{self.randint(0, len(self.orders) // 4)}"
        if self.sometimes("areas", 0.85):
            order["area_name"] = f"a{self.randint(0, 1 + len(self.orders) // 6)}"
        return order

    def windows(self, order):
        """Rows of order_windows. One of the windows may become the order's own."""
        if not self.sometimes("more windows", 0.5):
            return []
        # They are at least a minute long, and may touch.
        steps = [self.randint(n % 2, self.span // 6) for n in range(2 * self.randint(2, 3))]
        bounds = [self.moment(minutes) for minutes in accumulate(steps)]
        windows = [
            {"time_window_start": start, "time_window_end": end}
            for start, end in zip(bounds[::2], bounds[1::2], strict=True)
        ]
        self.shuffle(windows)
        order |= windows.pop() if self.random() < 0.6 else dict.fromkeys(windows[0])
        order["max_violation_time"] = self.allowance("soft windows")
        return [{"order_name": order["name"], **window} for window in windows]

    def allowance(self, rule):
        return self.choice([None, self.minutes(1, 15)]) if self.sometimes(rule, 0.7) else 0

    def pairs(self, orders):
        if not self.uses("pairs"):
            return
        chosen = self.sample(orders, 2 * self.randint(1, max(1, len(orders) * 2 // 5)))
        for first, second in zip(chosen[::2], chosen[1::2], strict=True):
            for k in self.dimensions:
                amount = self.randint(0, 4) / 10
                first |= {f"pickup_quantity_{k}": amount, f"delivery_quantity_{k}": None}
                second |= {f"delivery_quantity_{k}": amount, f"pickup_quantity_{k}": None}
            yield {
                "first_order_name": first["name"],
                "second_order_name": second["name"],
                "max_transit_time": self.minutes(6, 40)
                if self.sometimes("transit time", 0.8)
                else None,
            }

    def for_routes(self, draw):
        """Rows for the whole fleet, and for some routes their own."""
        owners = [name for name in self.routes if self.random() < 0.3]
        owners += [None] * (not owners or self.random() < 0.7)
        return [{"route_name": owner, **row} for owner in owners for row in draw()]

    def renewals(self):
        depots = self.choice(["D", "D", "D", "E", "DE"]) if self.uses("reloads") else ""
        return [{"depot_name": depot, "service_time": self.minutes(0, 12)} for depot in depots]

    def breaks(self):
        """Up to three, most often in the order in which they fall due."""
        draws = {
            "window breaks": self.window_break,
            "driving breaks": self.driving_break,
            "work breaks": self.work_break,
        }
        kinds = [kind for kind in draws if self.uses(kind)]
        count = self.choice([1, 1, 2, 2, 3]) if kinds else 0
        drawn = [draws[self.choice(kinds)]() for _ in range(count)]
        if self.random() < 0.85:
            drawn.sort(key=lambda entry: entry[0])
        rows = [
            {
                "name": f"b{number}",
                "precedence": number,
                "service_time": self.minutes(0, 20),
                "is_paid": not self.sometimes("unpaid breaks", 0.7),
                **limit,
            }
            for number, (_, limit) in enumerate(drawn, start=1)
        ]
        return self.sample(rows, len(rows))

    def window_break(self):
        opens = self.randint(5, self.work + 30)
        return opens, {
            "time_window_start": self.moment(opens),
            "time_window_end": self.moment(opens + self.randint(0, 25)),
            "max_violation_time": self.allowance("soft breaks"),
        }

    def driving_break(self):
        limit = self.randint(self.driving // 2, self.driving + 10)
        return 2 * limit, {"max_travel_time_between_breaks": limit * self.minute}

    def work_break(self):
        limit = self.randint(10, self.work + 20)
        return limit, {"max_cumul_work_time": limit * self.minute}
