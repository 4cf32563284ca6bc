"""OSRM's car profile, run under another Python: one that has the package osrm-bindings.

That Python runs this file as a script, so it imports only the standard library.
"""

import json
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

Coordinates = tuple[float, float]  # longitude, latitude


class Osrm:
    def __init__(self, python: str | Path, file: Path, folder: Path) -> None:
        """Prepare the OpenStreetMap file's streets in the folder."""
        self._python = str(python)
        copy = shutil.copyfile(file, folder / "streets.osm.pbf")
        self._data = str(folder / "streets.osrm")
        self.version, profile = self._ask("about")
        self.extract_s = self._tool("extract", "--profile", profile, str(copy))
        self.contract_s = self._tool("contract", self._data)

    def table_seconds(self, points: Sequence[Coordinates]) -> list[float]:
        """The wall and CPU time to compute the times and distances between all the points."""
        return self._ask("table", self._data, [list(point) for point in points])

    def routes(
        self, pairs: Sequence[tuple[Coordinates, Coordinates]]
    ) -> list[dict[str, Any] | None]:
        """Each leg's `seconds`, `metres`, `line` and `moved_m`: how far an end was snapped."""
        return self._ask("routes", self._data, pairs)

    def _tool(self, *arguments: str) -> float:
        started = time.monotonic()
        subprocess.run([self._python, "-m", "osrm", *arguments], check=True, stdout=subprocess.PIPE)
        return time.monotonic() - started

    def _ask(self, *question: object) -> Any:
        # -P keeps this folder, with its own osrm.py, off the module path.
        command = [self._python, "-P", __file__]
        return json.loads(subprocess.check_output(command, input=json.dumps(question), text=True))


def _about(osrm: Any) -> list[str]:
    from importlib.metadata import version

    return [version("osrm-bindings"), str(Path(osrm.__file__).parent / "share/profiles/car.lua")]


def _table(osrm: Any, data: str, points: list[Coordinates]) -> list[float]:
    engine = osrm.OSRM(data)
    parameters = osrm.TableParameters(
        coordinates=[tuple(point) for point in points], annotations=["duration", "distance"]
    )
    started, cpu = time.monotonic(), time.process_time()
    engine.Table(parameters)
    return [time.monotonic() - started, time.process_time() - cpu]


def _routes(osrm: Any, data: str, pairs: list[list[Coordinates]]) -> list[dict[str, Any] | None]:
    engine = osrm.OSRM(data)

    def route(ends: list[Coordinates]) -> dict[str, Any] | None:
        parameters = osrm.RouteParameters(
            coordinates=[tuple(end) for end in ends], geometries="geojson", overview="full"
        )
        try:
            answer = engine.Route(parameters)
        except RuntimeError:  # no route
            return None
        best = answer["routes"][0]
        return {
            "seconds": best["duration"],
            "metres": best["distance"],
            "line": [list(vertex) for vertex in best["geometry"]["coordinates"]],
            "moved_m": max(end["distance"] for end in answer["waypoints"]),
        }

    return [route(ends) for ends in pairs]


if __name__ == "__main__":
    import osrm

    action, *arguments = json.load(sys.stdin)
    answer = {"about": _about, "table": _table, "routes": _routes}[action](osrm, *arguments)
    json.dump(answer, sys.stdout)
