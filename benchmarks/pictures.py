"""The benchmarks' plots."""

from pathlib import Path

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter
from numpy.typing import NDArray

from benchmarks.bench import LMD, Record, Records
from benchmarks.comparison import SOLVERS, by_family, gap

SMALLEST_GAP = 0.0005  # a logarithmic axis has no zero


def plot_gaps(records: Records, path: Path) -> None:
    """A panel a family. A line begins once the solver has an answer to each of its instances."""
    families = by_family(records)
    figure = Figure(figsize=(2.6 * len(families) + 0.6, 3.4), layout="constrained")
    panels = figure.subplots(1, len(families), sharey=True, squeeze=False)[0]
    lines = {}
    for panel, (family, group) in zip(panels, families.items(), strict=True):
        for colour, solver in enumerate(SOLVERS):
            runs = [row[solver] for row in group.values() if solver in row]
            if len(runs) < len(group):
                continue
            times = np.linspace(0, max(max(run["seconds"], run["limit"]) for run in runs), 400)
            gaps = np.mean([_gaps_at(run, times) for run in runs], axis=0)
            [lines[solver]] = panel.plot(
                times,
                100 * np.maximum(gaps, SMALLEST_GAP),
                color=f"C{colour}",
                linewidth=2.5 if solver == LMD else 1.3,
                drawstyle="steps-post",
                marker="o",
                markevery=[-1],
            )
        panel.set(title=family, xlabel="seconds", yscale="log", xlim=(0, None))
        panel.grid(alpha=0.3)
    axis = panels[0].yaxis
    axis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter=FormatStrFormatter("%g%%"))
    axis.set(minor_formatter=NullFormatter(), label_text="mean gap to the best known cost")
    figure.legend(lines.values(), lines, loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(path, dpi=110)


def _gaps_at(run: Record, times: NDArray[np.float64]) -> NDArray[np.float64]:
    gaps = np.full(len(times), np.nan)
    if run["cost"] is not None:
        for seconds, cost in [*run["trace"], (run["seconds"], run["cost"])]:
            later = times >= seconds
            gaps[later] = np.fmin(gaps[later], gap(run, max(cost, run["cost"])))
    return gaps


def plot_routes(plans: dict[str, list[tuple[str, list]]], path: Path) -> None:
    """A panel for each title, of each route's line (as WKT), its orders and their convex hull."""
    columns = min(2, len(plans))
    rows = -(-len(plans) // columns)
    figure = Figure(figsize=(7 * columns, 5.2 * rows), layout="constrained")
    for number, (title, routes) in enumerate(plans.items(), start=1):
        panel = figure.add_subplot(rows, columns, number, title=title)
        for index, (line, points) in enumerate(routes):
            _draw_route(panel, line, np.array(points), colormaps["tab20"](index % 20))
        panel.set_aspect(1 / np.cos(np.radians(routes[0][1][0][1])))
        panel.set_axis_off()
    figure.savefig(path, dpi=100)


def _draw_route(panel: Axes, line: str, points: NDArray[np.float64], colour: tuple) -> None:
    hull = shapely.get_coordinates(shapely.MultiPoint(points).convex_hull)
    panel.fill(*hull.T, color=colour, alpha=0.15, linewidth=0)
    panel.plot(*shapely.get_coordinates(shapely.from_wkt(line)).T, color=colour, linewidth=0.7)
    panel.scatter(*points.T, color=colour, s=7, zorder=3)
