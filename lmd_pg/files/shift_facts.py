"""What the routes tell about the other tables' cells: when the day starts, and if loads count."""

from lmd_pg.files.parse.context import Context
from lmd_pg.files.plan_after import PlanAfter


def learn_from_routes(after: PlanAfter, context: Context) -> None:
    routes = [route.values for route in after.rows("routes", ["earliest_start_time", "capacity_1"])]
    starts = {start or context.start_time for start, _ in routes} or {context.start_time}
    context.shift_starts = frozenset(start for start in starts if start is not None)
    context.has_capacity = any(capacity is not None for _, capacity in routes)
