"""Published instances of up to 1,000 orders, 10 s each: gap to the best known cost."""

from functools import partial

from benchmarks.bench import Bench, Results
from benchmarks.comparison import by_family, compare_solvers, gap, instance_table, mean_gap_table
from benchmarks.instance_plans import write_instance
from benchmarks.instances import FAMILIES, find_instances, read_instance
from benchmarks.pictures import plot_gaps

LARGE = "cvrp-belgium"


def run(bench: Bench) -> None:
    run_families(bench, "published", set(FAMILIES) - {LARGE}, 10)


def run_families(bench: Bench, suite: str, families: set[str], seconds: float) -> None:
    for name, path in find_instances(bench.data / "benchmarks").items():
        if path.parent.name in families and bench.wants(name, path.parent.name):
            instance = read_instance(path)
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
