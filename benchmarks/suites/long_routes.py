"""One route of 1,000 to 2,400 stops, 10 s each: gap to the optimum."""

from benchmarks.bench import Bench, Results
from benchmarks.comparison import gap, instance_table
from benchmarks.suites.published import run_families


def run(bench: Bench) -> None:
    run_families(bench, "long_routes", 10)


def report(results: Results) -> str:
    return instance_table(results.read("long_routes"), lambda record: f"{gap(record):.2%}")
