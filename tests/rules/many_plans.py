"""Solve many tiny plans that mix all the rules, and compare each with an exhaustive search.

    python -m tests.rules.many_plans 0 20000 --cache answers.jsonl

It prints a line for each plan that goes wrong, and a tally. It fails if a rule is broken, or if
more than 1% of the plans miss the optimum.
"""

import argparse
import hashlib
import json
import time
from collections import Counter
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import psycopg

from lmd_pg import LmdError, pipeline
from lmd_pg.adapters.psycopg import PsycopgDatabase
from lmd_pg.admin.install import install
from lmd_pg.admin.server import EmbeddedServer
from tests.builders import rows
from tests.checker import Fault, NotBest, Snapshot, assert_optimal, assert_ties_are_settled, check
from tests.checker.exhaustive import Score, optimum
from tests.checker.inputs import Plan
from tests.checker.legs import read_legs
from tests.checker.verdict import with_summary
from tests.conftest import NOT_DURABLE, open_folder
from tests.rules.day_plans import COMPANIONS, DAY_RULES, tiny_day
from tests.rules.fleet_plans import tiny_fleet
from tests.rules.random_plans import draw, write_plan

PLAN = "tiny"
OPTIMAL, TIE, MISSED = "optimal", "optimal, but a tie is settled wrongly", "missed the optimum"
BROKEN, BETTER, FAILED = "broke a rule", "beat the exhaustive search", "raised an error"
SEARCHED = "searched"
PLANS_BETWEEN_VACUUMS = 100


class Answers:
    """The exhaustive search's answers, kept in a file by a digest of each plan."""

    def __init__(self, path):
        self.path, self.seconds = path, 0
        lines = path.read_text().splitlines() if path and path.exists() else []
        self.known = {entry["digest"]: entry for entry in map(json.loads, lines)}

    def of(self, db, seed, digest):
        """The best Score, and each route in words."""
        if digest not in self.known:
            plan = Plan(db, PLAN)
            leg, started = read_legs(db, plan), time.process_time()
            best, itineraries = optimum(plan, leg)
            self.seconds += time.process_time() - started
            routes = {name: _in_words(i.stops(), i.choice.start) for name, i in itineraries.items()}
            self.known[digest] = {"seed": seed, "digest": digest, "score": best, "routes": routes}
            if self.path:
                with self.path.open("a") as file:
                    file.write(json.dumps(self.known[digest]) + "\n")
        held, unserved, cost = self.known[digest]["score"]
        return Score(held, tuple(unserved), cost), self.known[digest]["routes"]


def main():
    options = _options()
    answers, tally = Answers(options.cache), Counter()
    with _database() as db:
        for seed in range(options.first_seed, options.first_seed + options.count):
            with db.transaction(force_rollback=True):
                tally[_try_seed(db, seed, answers, options)] += 1
            if tally.total() % PLANS_BETWEEN_VACUUMS == 0:
                db.execute("VACUUM")
    for outcome, count in tally.most_common():
        print(f"{count:7,} {count / options.count:7.2%} {outcome}")
    print(f"The exhaustive search took {answers.seconds:.0f} s of processor time.")
    is_wrong = tally[BROKEN] or tally[BETTER] or tally[FAILED]
    raise SystemExit(1 if is_wrong or tally[MISSED] > options.count / 100 else 0)


def _options():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("first_seed", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument(
        "--cache", type=Path, help="a file of exhaustive answers, to read and add to"
    )
    parser.add_argument("--fill", action="store_true", help="only search; do not call the solver")
    parser.add_argument("--show", action="store_true", help="print each plan and both answers")
    parser.add_argument(
        "--rules",
        type=lambda text: {rule.strip().replace("-", " ") for rule in text.split(",")},
        help=f"turn on just these, with commas between: {', '.join(DAY_RULES + COMPANIONS)},"
        " or any other that random_plans.py names",
    )
    parser.add_argument("--source", default="table", choices=["table", "straight_line", "network"])
    parser.add_argument(
        "--fleet", action="store_true", help="add traffic, speed factors and a second network"
    )
    parser.add_argument("--iterations", type=int, help="max_iterations; by default lmd's own")
    options = parser.parse_args()
    if options.rules and (unknown := options.rules - _rule_names(options)):
        parser.error(f"no such rule: {', '.join(sorted(unknown))}")
    return options


def _generator(seed, options):
    return (tiny_fleet if options.fleet else tiny_day)(seed, options.source, options.rules)


def _rule_names(options):
    generators = [_generator(seed, options) for seed in range(50)]
    for generator in generators:
        draw(generator)
    return {*DAY_RULES, *COMPANIONS, *(rule for g in generators for rule in g.rules)}


@contextmanager
def _database():
    with open_folder() as home:
        server = EmbeddedServer(home)
        server.start(NOT_DURABLE)
        try:
            install(server.dsn(), precompile=False)
            with psycopg.connect(server.dsn(), autocommit=True) as db:
                yield db
        finally:
            server.stop()


def _try_seed(db, seed, answers, options):
    drawn = draw(_generator(seed, options))
    digest = hashlib.sha256(repr(drawn).encode()).hexdigest()[:16]
    if options.fill and digest in answers.known and not options.show:
        return SEARCHED
    write_plan(db, PLAN, _generator(seed, options))
    best = answers.of(db, seed, digest)
    outcome, complaint = (SEARCHED, "") if options.fill else _judge(db, best, options.iterations)
    if options.show:
        _print_plan(drawn)
    if complaint or options.show:
        print(f"seed {seed}: {outcome}. {complaint}\n  exhaustive: {best[1]}, {best[0]}")
        print(f"  lmd:        {_solved_routes(db)}", flush=True)
    if options.show:
        _print_results(db)
    return outcome


def _judge(db, best, iterations):
    """The outcome, and what is wrong."""
    before = Snapshot(db, PLAN)
    try:
        with db.transaction():
            summary = pipeline.solve(
                PsycopgDatabase(db), PLAN, max_iterations=iterations, threads=1
            )
    except Exception as error:  # one plan's failure should not end a long run
        return FAILED, f"{error!r} {error.detail if isinstance(error, LmdError) else ''}"
    outcome = MISSED
    try:
        verdict = with_summary(check(db, PLAN, before), summary)
        found = verdict.score
        if found._replace(cost=found.cost + verdict.optimum_tolerance + 1e-6) < best[0]:
            outcome = BETTER
        assert_optimal(verdict, best)
        outcome = TIE
        assert_ties_are_settled(verdict)
    except Fault as fault:
        return outcome if isinstance(fault, NotBest) else BROKEN, str(fault)
    return OPTIMAL, ""


def _in_words(stops, start):
    return f"{datetime.fromtimestamp(start, UTC):%H:%M:%S} UTC {stops}"


def _solved_routes(db):
    marks = {"order": "{}", "reload": "[{}]", "break": "({})"}
    names = {}
    for stop in rows(db, "SELECT * FROM lmd.stops ORDER BY route_name, stop_index"):
        if mark := marks.get(stop["stop_type"]):
            names.setdefault(stop["route_name"], []).append(mark.format(stop["name"]))
    starts = dict(db.execute("SELECT name, start_time_utc FROM lmd.route_results").fetchall())
    return {route: _in_words(" ".join(names[route]), starts[route].timestamp()) for route in names}


def _print_rows(title, records):
    print(f"{title}:" if records else f"{title}: none")
    for record in records:
        shown = {column: value for column, value in record.items() if value is not None}
        print("  " + ", ".join(f"{column}={value}" for column, value in shown.items()))


def _print_plan(drawn):
    tables = dict(drawn)
    legs = {(leg["origin"], leg["destination"]): leg for leg in tables.pop("travel_costs")}
    for table, records in tables.items():
        if records and table not in ("zones", "streets"):
            _print_rows(table, records)
    names = [row["name"] for row in tables["depots"] + tables["orders"]] if legs else []
    print("time/distance from each row to each column:\n    " + "".join(f"{n:>12}" for n in names))
    for origin in names:
        row = [legs.get((origin, destination)) for destination in names]
        cells = ["{travel_time:.3g}/{distance:.3g}".format(**leg) if leg else "-" for leg in row]
        print(f"  {origin:2}" + "".join(f"{cell:>12}" for cell in cells))


def _print_results(db):
    for title, query in {
        "stops": "SELECT route_name, stop_type, name, arrive_time_utc::time, wait_time,"
        " violation_time, depart_time_utc::time FROM lmd.stops ORDER BY route_name, stop_index",
        "unserved": "SELECT name, reason FROM lmd.order_results WHERE route_name IS NULL",
        "solve": "SELECT total_cost, lateness_penalty, soft_zone_penalty, area_change_penalty"
        " FROM lmd.solves",
    }.items():
        _print_rows(title, rows(db, query))


if __name__ == "__main__":
    main()
