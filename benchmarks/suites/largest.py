"""100,000 and 200,000 orders in Porto, with no time limit, each on a new connection."""

from benchmarks.bench import Bench, Results
from benchmarks.city import load_city
from benchmarks.city_plans import write_city_plan
from benchmarks.suites.scale import measure
from benchmarks.tables import CHECKER, MEMORY, SERVED, TIMES, lmd_table

CITY, ORDERS = "porto", (100_000, 200_000)


def run(bench: Bench) -> None:
    for orders in ORDERS:
        if bench.wants(plan := f"{CITY} {orders:,}"):
            city = load_city(bench.db, bench.data / "osm" / f"{CITY}.osm.pbf")
            write_city_plan(bench.db, city, plan, orders)
            bench.results.save("largest", plan, measure(bench, plan, None))


def report(results: Results) -> str:
    return lmd_table(results.read("largest"), [*SERVED, *TIMES, MEMORY, CHECKER])
