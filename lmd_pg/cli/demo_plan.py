"""The demo's plan: a day's parcels and a few returns for addresses of a street file."""

import math
import random
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

import numpy as np

from lmd_pg.adapters.connections import own_transaction
from lmd_pg.admin.extensions import pin_search_path
from lmd_pg.client import Client
from lmd_pg.core.errors import NOT_READY, LmdError
from lmd_pg.core.words import without_controls
from lmd_pg.streets import Address, ImportReport, addresses

PLAN = "plan_42"
DAY = date(2026, 6, 1)
ORDERS = 300
ORDERS_A_VAN = 50
FEWEST_VANS = 4
NEIGHBOURHOOD = 4000  # of a large file, only so many addresses around its middle are drawn from
PROMISED_SHARE = 0.1
WINDOWS = [(8, 10), (9, 11), (10, 12)]
PICKUP_EVERY = 20
LUNCH = {
    "name": "Lunch",
    "service_time": 30,
    "time_window_start": datetime.combine(DAY, time(11, 30)),
    "time_window_end": datetime.combine(DAY, time(12, 30)),
    "max_violation_time": 0,
    "is_paid": False,
}
MARK = "made_by_lmd_demo"

# The middles of two-way streets in the largest part of the network that is strongly connected.
_STREET_SPOTS = """
WITH junctions AS (
    SELECT node, count(*) OVER (PARTITION BY component) AS size
    FROM pgr_strongComponents(
        'SELECT id, source, target, cost, reverse_cost FROM lmd.network_edges WHERE network_id = '
        || %(network)s)
)
SELECT concat_ws(' ', e.id, coalesce(e.name, 'Unnamed Road')), ST_X(pt), ST_Y(pt)
FROM lmd.network_edges AS e
JOIN junctions AS j ON j.node = e.source
CROSS JOIN ST_LineInterpolatePoint(e.geom, 0.5) AS pt
WHERE e.network_id = %(network)s AND e.allows_stops AND least(e.cost, e.reverse_cost) >= 0
    AND j.size = (SELECT max(size) FROM junctions)
ORDER BY e.id
"""


def create_demo(client: Client, file: Path, order_count: int = ORDERS) -> ImportReport:
    """Load `file` as a network named after it, and put the plan on that, in place of the last."""
    network = file.name.partition(".")[0] or "demo"
    with client.transaction(), own_transaction(client.connection):
        _refuse_users_own(client, network, file)
        report = client.import_network(network, file)
        points = _street_points(client, report.network_id, file)
        known = [each for each in addresses(file) if not each.name.endswith(")")]  # no repeats
        places = known if len(known) >= order_count else points
        chance = random.Random(42)
        nearby = _nearest(places, NEIGHBOURHOOD, around=places)
        chosen = chance.sample(nearby, min(order_count, len(nearby)))
        orders = [_order(address, chance) for address in chosen]
        routes = _vans(orders)
        for order in orders[PICKUP_EVERY - 1 :: PICKUP_EVERY]:
            order["pickup_quantity_1"] = order.pop("delivery_quantity_1")
        [depot] = _nearest(points, 1, around=chosen)
        client.create_plan(
            PLAN,
            replace=True,
            network=network,
            earliest_route_start_date=DAY,
            earliest_route_start_time=time(8),
            max_route_total_time=480,
            relocation_tolerance=300,  # a file's edge cuts streets off
        )
        depots = [{"name": "Depot", "geom": depot[1:], "attributes": {MARK: True}}]
        client.load(PLAN, depots=depots, routes=routes, orders=orders, breaks=[LUNCH])
    return report


def _refuse_users_own(client: Client, network: str, file: Path) -> None:
    own_plan = client.connection.execute(
        "SELECT 1 FROM lmd.plans AS p WHERE name = %s"
        " AND NOT EXISTS (SELECT FROM lmd.depots WHERE plan = p.name AND attributes ? %s)",
        [PLAN, MARK],
    )
    if own_plan.fetchone():
        raise LmdError(
            f'there is a plan "{PLAN}" already, which the demo did not make',
            hint=f"Rename it: UPDATE lmd.plans SET name = 'mine' WHERE name = '{PLAN}';",
            sqlstate=NOT_READY,
        )
    other_network = client.connection.execute(
        "SELECT 1 FROM lmd.networks WHERE name = %s AND source_file IS DISTINCT FROM %s",
        [network, without_controls(file.name)],
    )
    if other_network.fetchone():
        raise LmdError(
            f'there is a network "{network}" already, which does not come from {file.name}',
            hint="The demo names its network after the file: give it a file of another name.",
            sqlstate=NOT_READY,
        )


def _street_points(client: Client, network_id: int, file: Path) -> list[Address]:
    pin_search_path(client.connection)
    rows = client.connection.execute(_STREET_SPOTS, {"network": network_id}).fetchall()
    if not rows:
        raise LmdError(f"{file} has no two-way street for a depot", hint="Use a larger area.")
    return [Address(*row) for row in rows]


def _nearest(places: list[Address], count: int, around: list[Address]) -> list[Address]:
    middle = np.median([place[1:] for place in around], axis=0)
    east, north = (np.array([place[1:] for place in places]) - middle).T
    distances = np.hypot(east * math.cos(math.radians(middle[1])), north)
    return [places[index] for index in np.argsort(distances, kind="stable")[:count]]


def _order(address: Address, chance: random.Random) -> dict[str, Any]:
    parcels = chance.choice([1, 1, 1, 2, 2, 3, 5])
    start = end = None
    if chance.random() < PROMISED_SHARE:
        start, end = (datetime.combine(DAY, time(hour)) for hour in chance.choice(WINDOWS))
    return {
        "name": address.name,
        "geom": (address.longitude, address.latitude),
        "service_time": 4 + parcels,
        "delivery_quantity_1": parcels,
        "time_window_start": start,
        "time_window_end": end,
    }


def _vans(orders: list[dict[str, Any]]) -> list[dict[str, Any]]:
    count = max(FEWEST_VANS, math.ceil(len(orders) / ORDERS_A_VAN))
    parcels = [order["delivery_quantity_1"] for order in orders]
    van = {
        "start_depot_name": "Depot",
        "end_depot_name": "Depot",
        "start_depot_service_time": 15,
        "capacity_1": math.ceil(sum(parcels) / count) + max(parcels),
        "fixed_cost": 40,
        "cost_per_unit_time": 0.5,
        "cost_per_unit_distance": 0.3,
    }
    return [{"name": f"Van {number}", **van} for number in range(1, count + 1)]
