"""What the routes tell about the other tables' cells: when the day starts, and if loads count."""

from lmd_pg.files.model import DIMENSIONS
from lmd_pg.files.parse.context import Context
from lmd_pg.files.plan_after import PlanAfter


def learn_from_routes(after: PlanAfter, context: Context) -> None:
    columns = [f"capacity_{number}" for number in range(1, DIMENSIONS + 1)]
    routes = [route.values for route in after.rows("routes", ["earliest_start_time", *columns])]
    starts = {route[0] or context.start_time for route in routes} or {context.start_time}
    context.shift_starts = frozenset(start for start in starts if start is not None)
    limited = [c for at, c in enumerate(columns, 1) if any(r[at] is not None for r in routes)]
    capacities = dict.fromkeys(limited, "") | context.capacities
    for batch in after.incoming("routes"):
        capacities |= {c: batch.headings[c] for c in limited if c in batch.headings}
    context.capacities = dict(sorted(capacities.items()))
