"""Published instances of up to 1,000 orders, 10 s each: gap to the best known cost."""

from functools import partial

from benchmarks.bench import Bench, Results
from benchmarks.comparison import by_family, compare_solvers, gap, instance_table, mean_gap_table
from benchmarks.instance_files import find_instances, read_instance
from benchmarks.instance_plans import write_instance
from benchmarks.instances import Instance
from benchmarks.pictures import plot_gaps


def run(bench: Bench) -> None:
    run_families(bench, "published", 10)


def run_families(bench: Bench, suite: str, seconds: float) -> None:
    for family, paths in find_instances(bench.data / "benchmarks", suite).items():
        for path in paths:
            if bench.wants(path.stem, family):
                run_instance(bench, suite, read_instance(path), seconds)


def run_instance(bench: Bench, suite: str, instance: Instance, seconds: float) -> None:
    plan = partial(write_instance, bench.db, instance)
    compare_solvers(bench, suite, instance, plan, bench.limit(seconds))


def report(results: Results) -> str:
    records = results.read("published")
    plot_gaps(records, results.folder / "gap-over-time.png")
    return "\n\n".join(
        [
            mean_gap_table({"all": records, **by_family(records)}),
            "![Gap over time](gap-over-time.png)",
            instance_table(records, lambda record: f"{gap(record):.2%}"),
        ]
    )
