"""What an imported plan still lacks: allowed, but likely to surprise at the solve."""

import shlex

from lmd_pg.files.catalog import Connection, query

_LOOSE_ENDS = """
SELECT
    (SELECT count(*) FROM lmd.orders WHERE plan = $1 AND geom IS NULL AND source_oid IS NULL)
        * (p.travel_source <> 'table')::integer,
    EXISTS (SELECT FROM lmd.depots WHERE plan = $1) AND routes.depotless,
    routes.dateless AND p.earliest_route_start_date IS NULL,
    routes.timeless AND p.earliest_route_start_time IS NULL,
    routes.endless AND p.max_route_total_time IS NULL,
    routes.limited AND (
        SELECT bool_and(coalesce(greatest(delivery_quantity_1, pickup_quantity_1), 0) = 0)
        FROM lmd.orders WHERE plan = $1
    )
FROM lmd.plans AS p, (
    SELECT
        bool_and(start_depot_name IS NULL AND end_depot_name IS NULL) AS depotless,
        bool_or(earliest_start_date IS NULL) AS dateless,
        bool_or(earliest_start_time IS NULL) AS timeless,
        bool_or(max_total_time IS NULL) AS endless,
        bool_or(capacity_1 IS NOT NULL) AS limited
    FROM lmd.routes WHERE plan = $1
) AS routes
WHERE p.name = $1
"""


def loose_ends(connection: Connection, plan: str) -> list[str]:
    for_plan = query(connection, _LOOSE_ENDS, plan)
    if not for_plan:
        return []
    [found] = for_plan
    command = f"lmd import {shlex.quote(plan)}"
    notes = (
        f"orders without a position, which cannot be served: {found[0]:,}. lmd does not look up "
        "addresses; give them Longitude and Latitude columns",
        "no route names a depot, so each begins at its first order. To use the depot, give the "
        "routes StartDepotName and EndDepotName columns",
        f"the routes need a date: {command} --start-date YYYY-MM-DD",
        f"the routes need a start time: {command} --start-time 08:00",
        f"nothing limits how long a route lasts; to do so: {command} --max-route-time 8h",
        "the routes have a capacity, but no order has a load. Import again, naming its column: "
        '--replace --column "Weight=delivery_quantity_1"',
    )
    return [note for note, applies in zip(notes, found, strict=True) if applies]
