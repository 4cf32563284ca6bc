"""Free-flowing answers to plans that have since been given traffic, a factor or another network."""

from tests.checker.corruptions import Corruption, update


def traffic(plan, start, end, factor):
    return (
        "INSERT INTO lmd.traffic (plan, from_time, to_time, travel_time_factor)"
        f" VALUES ('{plan}', '{start}', '{end}', {factor});"
    )


def other_streets(factor):
    """The van of plan "streets" gets a copy of its network that takes so many times as long."""
    return f"""
        SELECT lmd.create_network('other', 'SELECT id, source, target, {factor} * cost AS cost,
            {factor} * reverse_cost AS reverse_cost, length_m, geom FROM lmd.network_edges');
        UPDATE lmd.routes SET network = 'other' WHERE plan = 'streets';
    """


FLEET_CORRUPTIONS = {
    "a route drives the plan's streets and not its own": Corruption(
        "below the best 160", before=other_streets(2), plan="streets"
    ),
    "an order lies on another network than its route's": Corruption(
        "the network and edge of A", before=other_streets(1), plan="streets"
    ),
    "a route's own speed is ignored": Corruption(
        "the time from D to A is 480.0, not 600",
        before=update("routes", "van", "travel_time_factor = 1.25"),
    ),
    "traffic that begins in mid-leg is ignored": Corruption(
        "the time from D to A is 570.0, not 600", before=traffic("line", "08:09", "09:00", 2)
    ),
    "traffic from the night before is ignored": Corruption(
        "the time from D to A is 570.0, not 600", before=traffic("line", "22:00", "08:01", 2)
    ),
    "a flexible start misses the quiet hours": Corruption(
        "van scores 15.0 in traffic, but 10.0",
        before=traffic("open", "10:00", "12:00", 0.5)
        + update("routes", "van", "start_flexibility = 150"),
        plan="open",
    ),
}
