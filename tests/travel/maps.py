"""Small networks and plans, drawn in metres east and north of a point on the equator."""

import json
import math

from tests.builders import DAY, add, add_many, rows

METRES_EAST, METRES_NORTH = 111319.4908, 110574.2758  # in a degree
ORIGIN = 10.0


def degrees(x, y):
    return ORIGIN + x / METRES_EAST, y / METRES_NORTH


def _coordinates(points):
    return ",".join("{!r} {!r}".format(*degrees(*point)) for point in points)


def line(*points):
    return f"LINESTRING({_coordinates(points)})"


def box(west, south, east, north):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return f"POLYGON(({_coordinates(corners)}))"


def street(*points, seconds=None, back=None, one_way=False, **columns):
    """An edge through the points, at 10 m/s. Edges that end at the same point meet there."""
    length = sum(map(math.dist, points, points[1:]))
    seconds = length / 10 if seconds is None else seconds
    back = -1 if one_way else seconds if back is None else back
    return {"points": points, "cost": seconds, "reverse_cost": back, "length_m": length, **columns}


def ring(*corners, **options):
    return [
        street(a, b, **options) for a, b in zip(corners, corners[1:] + corners[:1], strict=True)
    ]


def create_network(db, streets, bans=(), name="net", turn_costs=False):
    """Edges are numbered from 1."""
    junctions = {}
    edges = [
        {
            "id": number,
            "source": junctions.setdefault(edge["points"][0], len(junctions) + 1),
            "target": junctions.setdefault(edge["points"][-1], len(junctions) + 1),
            "wkt": line(*edge["points"]),
            "reverse_restricted_access": edge.get("restricted_access"),
            **edge,
        }
        for number, edge in enumerate(streets, 1)
    ]
    db.execute(
        """
        SELECT lmd.create_network(
            %s,
            format('SELECT *, wkt::geometry AS geom FROM json_to_recordset(%%L) AS e (id int,
                source int, target int, cost float8, reverse_cost float8, length_m float8,
                custom_cost float8, time_zone text, name text, wkt text, restricted_access text,
                reverse_restricted_access text, access_hours text)', %s::text),
            format('SELECT * FROM json_to_recordset(%%L) AS r (path bigint[])', %s::text))
        """,
        [name, json.dumps(edges), json.dumps([{"path": path} for path in bans])],
    )
    if turn_costs:
        db.execute("UPDATE lmd.networks SET has_turn_costs = true WHERE name = %s", [name])


def at(x, y, **columns):
    return {"geom": degrees(x, y), **columns}


def on(edge, fraction, **columns):
    return {"source_oid": edge, "pos_along": fraction, **columns}


def create_plan(db, orders, depots=None, name="p", route=None, **settings):
    """A plan in seconds and metres, with one van from and to depot D if there is such a depot."""
    defaults = {
        "network": "net",
        "time_units": "seconds",
        "distance_units": "meters",
        "compactness": 0,
        "earliest_route_start_date": DAY,
        "earliest_route_start_time": "08:00",
        "max_route_total_time": 86400,
    }
    add(db, "plans", name, **defaults | settings)
    for table, stops in (("orders", orders), ("depots", depots or {})):
        add_many(db, table, name, [{"name": key, **columns} for key, columns in stops.items()])
    ends = {"start_depot_name": "D", "end_depot_name": "D"} if "D" in (depots or {}) else {}
    add(db, "routes", name, name="van", **ends | (route or {}))


def matrix(db, plan="p", column="travel_time"):
    """Keyed by the two names joined, such as "AB"."""
    legs = rows(db, "SELECT * FROM lmd.travel_matrix(%s)", [plan])
    return {leg["origin"] + leg["destination"]: leg[column] for leg in legs}


def barrier_spans(db, plan="p"):
    return db.execute(
        "SELECT edge, round(from_fraction::numeric, 3)::float8,"
        " round(to_fraction::numeric, 3)::float8 FROM lmd.barrier_locations(%s)",
        [plan],
    ).fetchall()
