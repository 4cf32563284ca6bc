"""Belgian instances of 3,000 to 15,000 orders, 60 s each: gap to the best known cost.

lmd travels by straight line, and is priced by the instance's own legs.
"""

from benchmarks.bench import Bench, Results
from benchmarks.comparison import gap, instance_table, mean_gap_table
from benchmarks.suites.published import run_families


def run(bench: Bench) -> None:
    run_families(bench, "belgium", 60)


def report(results: Results) -> str:
    records = results.read("belgium")
    gaps = instance_table(records, lambda record: f"{gap(record):.2%}")
    return f"{gaps}\n\n{mean_gap_table({'all': records})}"
