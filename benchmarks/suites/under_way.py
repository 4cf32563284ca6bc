"""A plan of 2,000 orders, three hours into its day: new times, 10 late orders, and events.

The calls run on a used connection. Events are written one a transaction, from four connections,
while a fifth solves the plan again and again. Blocked counts the times that a writer was seen
waiting for a lock that the solve held.
"""

import itertools
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

from benchmarks.bench import Bench, Record, Results
from benchmarks.calls import timed_call
from benchmarks.simulator import HOUR, PLAN, Day, prepare
from benchmarks.tables import CHECKER, SERVED, TIMES, lmd_table
from tests.builders import add_many, change, solve
from tests.checker import Fault, Snapshot, check_evaluation, check_insertion
from tests.checker.inputs import Plan
from tests.rules.fleet import Fleet, timestamp

ORDERS, LATE_ORDERS, WRITERS, WRITING_SECONDS = 2000, 10, 4, 10
EVENTS = "events"
_INSERT = """
INSERT INTO lmd.route_events (plan, route_name, happened_at, event, order_name, geom)
VALUES (%s, %s, %s, %s, %s, ST_Point(%s, %s, 4326))
"""
_BLOCKED = "SELECT count(*) FROM unnest(%s::int[]) AS pid WHERE %s = ANY(pg_blocking_pids(pid))"


def run(bench: Bench) -> None:
    orders = bench.orders or ORDERS
    name = f"{bench.city_name} {orders}"
    if not bench.wants(name):
        return
    day = prepare(bench.db, bench.city, orders, bench.seed, bench.limit(2) or 2)
    fleet = day.fleet()
    now = day.start + 3 * HOUR
    add_many(bench.db, "route_events", PLAN, fleet.drive(now - 60))
    bench.settle()
    timed_call(bench.db, "evaluate", PLAN)
    add_many(bench.db, "route_events", PLAN, fleet.drive(now) + fleet.positions(now))
    change(bench.db, "plans", PLAN, as_of=timestamp(now))
    bench.results.save("under_way", f"{name}, evaluate", _call(bench, "evaluate"))
    solve(bench.db, PLAN, seed=bench.seed, time_limit=f"{bench.limit(2)} s")
    add_many(bench.db, "orders", PLAN, [order for _, order in day.late_orders[:LATE_ORDERS]])
    bench.results.save("under_way", f"{name}, insert_orders", _call(bench, "insert_orders"))
    fleet.follow_the_plan(now, Plan(bench.db, PLAN))
    bench.results.save("under_way", f"{name}, {EVENTS}", _write_events(bench, day, fleet))
    bench.clear()


def _call(bench: Bench, function: str) -> Record:
    before = Snapshot(bench.db, PLAN)
    call = timed_call(bench.db, function, PLAN)
    judge = check_evaluation if function == "evaluate" else check_insertion
    try:
        judge(bench.db, PLAN, before, call.summary, matrix=False)
    except Fault as fault:
        return call.figures() | {"checker": f"FAULT: {fault}"}
    return call.figures() | {"checker": "confirmed"}


def _write_events(bench: Bench, day: Day, fleet: Fleet) -> Record:
    """The next three hours' events, each with a position, over and over until time is up."""
    change(bench.db, "plans", PLAN, as_of=None)
    place = fleet.plan.places["Depot"]
    rest = sorted(fleet.drive(day.start + 6 * HOUR), key=lambda event: event["happened_at"])
    rows = [
        (PLAN, event["route_name"], event["happened_at"], *kind)
        for event in rest
        for kind in [
            (event["event"], event.get("order_name"), None, None),
            ("position", None, *place),
        ]
    ]
    count = "SELECT count(*) FROM lmd.route_events"
    [(earlier,)] = bench.db.execute(count)
    stop, pids, blocked = Event(), [], 0

    def write(share: int) -> list[float]:
        waits = []
        with bench.connect() as db:
            pids.append(db.info.backend_pid)
            for row in itertools.takewhile(
                lambda _: not stop.is_set(), itertools.cycle(rows[share::WRITERS])
            ):
                began = time.monotonic()
                db.execute(_INSERT, row)
                waits.append(time.monotonic() - began)
        return waits

    def keep_solving() -> int:
        solves = 0
        while not stop.is_set():
            solve(bench.db, PLAN, seed=bench.seed, time_limit=f"{bench.limit(2)} s")
            solves += 1
        return solves

    with ThreadPoolExecutor(WRITERS + 1) as pool, bench.connect() as watcher:
        solver_pid, began = bench.db.info.backend_pid, time.monotonic()
        solver = pool.submit(keep_solving)
        writers = [pool.submit(write, share) for share in range(WRITERS)]
        try:
            while (seconds := time.monotonic() - began) < WRITING_SECONDS:
                blocked += watcher.execute(_BLOCKED, [list(pids), solver_pid]).fetchall()[0][0]
                time.sleep(0.02)
        finally:
            stop.set()
    waits = [wait for writer in writers for wait in writer.result()]
    [(stored,)] = bench.db.execute(count)
    return {
        "rate": len(waits) / seconds,
        "written": len(waits),
        "lost": len(waits) - (stored - earlier),
        "blocked": blocked,
        "slowest_ms": 1000 * max(waits),
        "solves": solver.result(),
    }


def report(results: Results) -> str:
    records = results.read("under_way")
    calls = {name: record for name, record in records.items() if not name.endswith(EVENTS)}
    columns = [
        ("events a second", "rate", ",.0f"),
        *((name, name, ",d") for name in ("written", "lost", "blocked", "solves")),
        ("slowest write, ms", "slowest_ms", ",.0f"),
    ]
    events = {name: record for name, record in records.items() if name not in calls}
    return f"{lmd_table(calls, [*SERVED, *TIMES, CHECKER])}\n\n{lmd_table(events, columns)}"
