"""python -m benchmarks DATA [SUITE...]"""

import argparse
import inspect
import os
import platform
import re
import sys
import traceback
from importlib.metadata import version
from pathlib import Path

from benchmarks.bench import Bench, Results, throwaway_server
from benchmarks.comparison import SOLVERS
from benchmarks.instance_files import FAMILIES
from benchmarks.suites import SUITES


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Measure lmd on a throwaway server, beside other solvers, and print tables.",
        epilog="suites:\n"
        + "\n".join(f"  {name:10} {s.__doc__.splitlines()[0]}" for name, s in SUITES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    layout = f"osm/CITY.osm.pbf and benchmarks/FAMILY/ ({', '.join(FAMILIES)})"
    add("data", type=Path, help=f"a folder with {layout}")
    add("suites", nargs="*", metavar="suite", help="by default, all")
    add("--instance", nargs="+", default=[], help="parts of instance or family names")
    add("--all", action="store_true", help="every instance of `variants`, not a few a family")
    add("--solver", nargs="+", default=SOLVERS, choices=SOLVERS)
    add("--city", default="newport")
    add("--seconds", type=float, help="one time limit in place of each suite's own")
    add("--orders", type=int, help="of `under_way`, in place of 2,000")
    add("--seed", type=int, default=1, help="of lmd's search, and PyVRP's")
    add("--osrm-python", type=Path, help="one that has osrm-bindings, to time OSRM too")
    add("--out", type=Path, default=Path("build/benchmarks"), help="where results add up")
    add("--report", action="store_true", help="run nothing, and print the saved results")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no suite is called {unknown.pop()}: choose from {', '.join(SUITES)}")
    if not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")
    arguments.suites = arguments.suites or list(SUITES)
    return arguments


def run(arguments: argparse.Namespace, results: Results) -> list[str]:
    """Returns the suites that broke off; the others still run."""
    broken = []
    with throwaway_server() as dsn:
        bench = Bench(
            dsn,
            arguments.data,
            results,
            arguments.city,
            arguments.instance,
            arguments.solver,
            arguments.seconds,
            arguments.seed,
            arguments.osrm_python,
            arguments.all,
            arguments.orders,
        )
        for name in arguments.suites:
            try:
                SUITES[name].run(bench)
            except Exception:
                traceback.print_exc()
                broken.append(name)
                bench.clear()
    return broken


def describe_machine() -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    peers = ", ".join(f"{name} {version(name)}" for name in ("pyvrp", "pyvroom", "ortools"))
    processor = models[0] if models else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {memory:.0f} GB; {peers}."


def main() -> None:
    arguments = parse_arguments()
    results = Results(arguments.out)
    broken = [] if arguments.report else run(arguments, results)
    sections = {
        name: f"## {name}\n\n{inspect.getdoc(suite)}\n\n{suite.report(results)}"
        for name, suite in SUITES.items()
        if results.read(name)
    }
    (results.folder / "report.md").write_text("\n\n".join([describe_machine(), *sections.values()]))
    print(describe_machine(), *(sections[n] for n in arguments.suites if n in sections), sep="\n\n")
    if broken:
        sys.exit(f"These suites broke off: {', '.join(broken)}")


if __name__ == "__main__":
    main()
