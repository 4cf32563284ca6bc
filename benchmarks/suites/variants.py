"""Published instances with depots, reloads, prizes, pairs or pickups, 10 s each: gap to the best.

A family of more than four instances gives four, evenly spaced from its smallest file to its
largest. The best known of pdptw has the fewest vans, so at 1,000 a van a gap can be negative.
"""

import math
from pathlib import Path

import numpy as np

from benchmarks.bench import LMD, Bench, Record, Results
from benchmarks.comparison import by_family, gap, instance_table, mean_gap_table
from benchmarks.instance_files import find_instances, read_instance
from benchmarks.instances import InfeasibleError, Instance, price
from benchmarks.suites.published import run_instance

INSTANCES_A_FAMILY = 4
BEST_KNOWN = "variants-best-known"
ROUNDING = 1e-5  # of a cost that was published unrounded


def run(bench: Bench) -> None:
    for path in chosen_paths(bench):
        instance = read_instance(path)
        bench.results.save(BEST_KNOWN, instance.name, _price_best_known(instance))
        run_instance(bench, "variants", instance, 10)


def chosen_paths(bench: Bench) -> list[Path]:
    """An instance that is asked for by name always runs."""
    chosen = []
    for family, paths in find_instances(bench.data / "benchmarks", "variants").items():
        paths.sort(key=lambda path: path.stat().st_size)
        spaced = np.linspace(0, len(paths) - 1, INSTANCES_A_FAMILY).round()
        for index, path in enumerate(paths):
            is_named = bench.instances and bench.wants(path.stem)
            if is_named or (bench.wants(family) and (bench.all_instances or index in spaced)):
                chosen.append(path)
    return chosen


def _price_best_known(instance: Instance) -> Record:
    try:
        cost = price(instance, instance.best_routes)
    except InfeasibleError as error:
        return {"fault": str(error)}
    agrees = math.isclose(cost, instance.best_known, rel_tol=ROUNDING)
    return {"best_known": instance.best_known, "cost": cost, "fault": None if agrees else cost}


def report(results: Results) -> str:
    records = results.read("variants")
    faults = {name: row[LMD]["fault"] for name, row in results.read(BEST_KNOWN).items()}
    agreeing = sum(fault is None for fault in faults.values())
    return "\n\n".join(
        [
            mean_gap_table({"all": records, **by_family(records)}),
            instance_table(records, lambda record: f"{gap(record):.2%}"),
            f"The same pricing confirms {agreeing} of the {len(faults)} best known solutions.",
            *(f"For {name} it gives: {fault}." for name, fault in faults.items() if fault),
        ]
    )
