"""lmd and its peers on one instance for the same time, and the tables that compare them."""

from collections.abc import Callable
from math import inf
from statistics import fmean

import psycopg

from benchmarks.bench import LMD, Bench, Record, Records
from benchmarks.calls import timed_solve
from benchmarks.instances import Answer, InfeasibleError, Instance, rank
from benchmarks.peers import PEERS, can_model, run_peer
from benchmarks.plan_instances import read_routes
from benchmarks.tables import markdown

SOLVERS = [LMD, *PEERS]


def compare_solvers(
    bench: Bench, suite: str, instance: Instance, plan: Callable[[], str], seconds: float
) -> None:
    """`plan` writes the instance for lmd, if it takes part, and returns the plan's name."""
    for solver in bench.solvers:
        if solver == LMD:
            record = _lmd_record(bench, instance, plan(), seconds)
        elif can_model(solver, instance):
            record = _record(instance, run_peer(solver, instance, seconds, bench.seed))
        else:
            continue
        bench.results.save(suite, instance.name, record | {"limit": seconds}, solver)
    bench.clear()


def _lmd_record(bench: Bench, instance: Instance, plan: str, seconds: float) -> Record:
    bench.settle()
    with bench.warm_connection() as db:
        try:
            call = timed_solve(db, plan, seconds, bench.seed)
        except psycopg.Error as error:
            return _record(instance, [Answer(None, 0, failure=str(error).splitlines()[0])])
        answer = Answer(read_routes(db, plan), call.seconds, call.trace)
    return _record(instance, [answer]) | call.figures()


def _record(instance: Instance, answers: list[Answer]) -> Record:
    """The best of a solver's answers, at our own price."""
    ranks, failure = [], None
    for answer in answers:
        try:
            if answer.routes is None:
                failure = answer.failure
            else:
                ranks.append(rank(instance, answer.routes))
        except InfeasibleError as error:
            failure = str(error)
    left, cost = min(ranks, default=(None, None))
    return {
        "family": instance.family,
        "best_known": instance.best_known,
        "orders": instance.order_count,
        "left": left,
        "cost": cost,
        "failure": None if ranks else failure,
        "seconds": max(answer.seconds for answer in answers),
        "trace": sorted(point for answer in answers for point in answer.trace),
    }


def solvers_in(records: Records) -> list[str]:
    return [solver for solver in SOLVERS if any(solver in row for row in records.values())]


def gap(record: Record, cost: float | None = None) -> float:
    return ((cost or record["cost"] or inf) / record["best_known"]) - 1


def by_family(records: Records) -> dict[str, Records]:
    families: dict[str, Records] = {}
    for instance, row in records.items():
        families.setdefault(next(iter(row.values()))["family"], {})[instance] = row
    return families


def instance_table(records: Records, show: Callable[[Record], str]) -> str:
    """A row an instance, with the best answer in bold, and how well time limits were kept."""
    solvers = solvers_in(records)
    rows = []
    for instance, row in records.items():
        best = min(map(_rank, row.values()))
        rows.append([instance, *(_cell(row.get(solver), best, show) for solver in solvers)])
    longest = [
        max(row[s]["seconds"] / row[s]["limit"] for row in records.values() if s in row)
        for s in solvers
    ]
    rows.append(["longest run, of the limit", *(f"{share:.0%}" for share in longest)])
    return markdown(["instance", *solvers], rows)


def _rank(record: Record) -> tuple[float, float]:
    return (inf, inf) if record["cost"] is None else (record.get("left", 0), record["cost"])


def _cell(record: Record | None, best: tuple[float, float], show: Callable[[Record], str]) -> str:
    if record is None:
        return "not run"
    if record["cost"] is None:
        return record["failure"]
    return f"**{show(record)}**" if _rank(record) == best else show(record)


def mean_gap_table(groups: dict[str, Records]) -> str:
    """A mean leaves out the instances that a solver gave no valid answer to, and says so."""
    solvers = [s for s in SOLVERS if any(s in solvers_in(group) for group in groups.values())]
    rows = []
    for name, records in groups.items():
        cells = []
        for solver in solvers:
            gaps = [gap(row[solver]) for row in records.values() if row.get(solver, {}).get("cost")]
            note = f" ({len(gaps)} of {len(records)})" if len(gaps) < len(records) else ""
            cells.append(f"{fmean(gaps):.2%}{note}" if gaps else "no answer")
        rows.append([name, *cells])
    return markdown(["mean gap", *solvers], rows)
