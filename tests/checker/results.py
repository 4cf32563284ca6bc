"""A plan's result tables, grouped as the checks need them."""

from collections import defaultdict

from tests.builders import by_name, rows

START, END, RELOAD = 1, 2, 3
STOP_COLUMNS = (
    "route_name, stop_index, stop_type, name, sequence, arrive_time_utc, depart_time_utc, wait_time"
)


class Results:
    def __init__(self, db, plan):
        def by_route(relation, order, columns="*"):
            found = defaultdict(list)
            query = f"SELECT {columns} FROM lmd.{relation} WHERE plan = %s ORDER BY {order}"
            for row in rows(db, query, [plan]):
                found[row["route_name"]].append(row)
            return found

        self.orders = by_name(db, "order_results", plan)
        self.routes = by_name(db, "route_results", plan)
        self.stops = defaultdict(list)  # each route's orders
        for row in sorted(self.orders.values(), key=lambda row: row["sequence"] or 0):
            if row["route_name"] is not None:
                self.stops[row["route_name"]].append(row)
        self.depot_visits = by_route("depot_visits", "sequence, arrive_time_utc, id")
        self.breaks = by_route("break_results", "precedence, id")
        self.flat = by_route("stops", "stop_index", STOP_COLUMNS)
        query = "SELECT * FROM lmd.solves WHERE plan = %s AND status = 'succeeded' ORDER BY id DESC"
        [self.solve] = rows(db, f"{query} LIMIT 1", [plan]) or [None]

    @property
    def predate_trips(self):
        """Whether release 0.1.0 wrote them, which left the later columns NULL."""
        return self.solve is not None and self.solve["area_change_penalty"] is None

    def names_on(self, route):
        return [row["name"] for row in self.stops.get(route, [])]

    def visits(self, route, kind):
        return [row for row in self.depot_visits[route] if row["visit_type"] == kind]

    def visit(self, route, kind):
        """The route's START or END, or None."""
        return next(iter(self.visits(route, kind)), None)

    def of_route(self, route):
        """All that is said about a route, to be compared with what was said before."""
        parts = self.stops, self.depot_visits, self.breaks
        return self.routes.get(route), *(part.get(route, []) for part in parts)


def violated(row):
    codes = (row[f"violated_constraint_{k}"] for k in range(1, 5))
    return [code for code in codes if code is not None]
