"""2,000 and 20,000 orders on streets, each on a new connection: phases and the backend's memory.

The checker takes the legs as reported, since the larger matrix would have 400 million rows.
"""

from benchmarks.bench import LMD, Bench, Record, Results
from benchmarks.calls import PHASES, checker_verdict, timed_solve
from benchmarks.city_plans import write_city_plan
from benchmarks.tables import CHECKER, MEMORY, SERVED, TIMES, lmd_table
from tests.checker import Snapshot

PLANS = [(2000, 17, 20), (20_000, 170, 110)]  # orders, vans, seconds


def run(bench: Bench) -> None:
    for orders, vans, seconds in PLANS:
        plan = f"{bench.city_name} {orders:,}"
        if not bench.wants(plan):
            continue
        write_city_plan(bench.db, bench.city, plan, orders, vans)
        bench.results.save("scale", plan, measure(bench, plan, seconds))


def measure(bench: Bench, plan: str, seconds: float | None) -> Record:
    """Solve the plan on a new connection, check it and delete it."""
    before = Snapshot(bench.db, plan)
    bench.settle()
    with bench.connect() as db:
        record = timed_solve(db, plan, bench.limit(seconds), bench.seed).figures()
    record["limit"] = bench.limit(seconds)
    record["checker"] = checker_verdict(bench.db, plan, before, matrix=False)
    bench.clear()
    return record


def report(results: Results) -> str:
    records = results.read("scale")
    for name in [name for name in records if name.endswith(" 2,000")]:
        city = name.removesuffix(" 2,000")
        if larger := records.get(f"{city} 20,000"):
            small, large = records[name][LMD], larger[LMD]
            growth = {key: large[key] / max(small[key], 0.001) for key in (*PHASES, "peak_mb")}
            records[f"{city}, growth (times)"] = {LMD: growth}
    return lmd_table(records, [*SERVED, *TIMES, ("limit, s", "limit", "g"), MEMORY, CHECKER])
