"""A plan's result tables, grouped as the checks need them."""

from collections import defaultdict

from tests.builders import by_name, rows

START, END = 1, 2


class Results:
    def __init__(self, db, plan):
        self.orders = by_name(db, "order_results", plan)
        self.routes = by_name(db, "route_results", plan)
        self.visits = {
            (row["route_name"], row["visit_type"]): row
            for row in rows(db, "SELECT * FROM lmd.depot_visits WHERE plan = %s", [plan])
        }
        self.stops = defaultdict(list)
        for row in sorted(self.orders.values(), key=lambda row: row["sequence"] or 0):
            if row["route_name"] is not None:
                self.stops[row["route_name"]].append(row)

    def names_on(self, route):
        return [row["name"] for row in self.stops.get(route, [])]

    def of_route(self, route):
        """All that is said about a route, to be compared with what was said before."""
        visits = [self.visits.get((route, kind)) for kind in (START, END)]
        return self.routes.get(route), self.stops.get(route), visits


def violated(row):
    codes = (row[f"violated_constraint_{k}"] for k in range(1, 5))
    return [code for code in codes if code is not None]
