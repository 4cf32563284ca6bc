"""The rows of a driver's sheet: each stop, with what to do there."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from lmd_pg.files.write.tables import Row

_DIMENSIONS = range(1, 10)
_LOADS = [f"load_{n}" for n in _DIMENSIONS]
_WINDOW = ("time_window_start", "time_window_end")
_ROUNDING = timedelta(milliseconds=10)
_DEPOT_STOPS = ("start_depot", "reload", "end_depot")
_ORDER_TASKS = {
    (True, False): "Deliver",
    (False, True): "Pick up",
    (True, True): "Deliver, pick up",
}


def grouped(rows: Iterable[Row], column: str) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return groups


def stops_by_route(tables: Mapping[str, list[Row]], all_tasks: bool) -> dict[str, list[Row]]:
    """Each route's stops in driving order, from a plan's tables by name."""
    orders = {order["name"]: order for order in tables["orders"]}
    results = {result["name"]: result for result in tables["order_results"]}
    windows = grouped(tables["order_windows"], "order_name")
    visits = grouped(tables["depot_visits"], "route_name")
    pairs = {
        p[f"{end}_order_name"]: p for p in tables["order_pairs"] for end in ("first", "second")
    }
    in_utc = tables["plans"][0]["time_zone_for_time_fields"] == "utc"
    routes = grouped(tables["stops"], "route_name")
    for route, stops in routes.items():
        served = [stop for stop in stops if stop["stop_type"] == "order"]
        for stop in served:
            order = orders.get(stop["name"], {})
            stop.update(order | stop | _windows([order, *windows[stop["name"]]], stop, in_utc))
        if not all_tasks and _is_plain(stops) and not any(stop["name"] in pairs for stop in served):
            continue
        numbers = {stop["name"]: stop["sequence"] for stop in served}
        for stop in served:
            stop |= {column: results[stop["name"]][column] for column in _LOADS}
            stop["task"] = _order_task(stop, pairs.get(stop["name"]), numbers)
        _describe_depots(stops, visits[route])
        for at, stop in enumerate(stops):
            if stop["stop_type"] == "break":
                stop |= {"task": _break_task(stops, at), "from_prev_distance": None}
            if stop["stop_type"] in ("break", "reload"):  # it has the number of the stop before
                stop["sequence"] = None
    return routes


def _break_task(stops: list[Row], at: int) -> str:
    """Where a break is taken shows in the time that passes before and after it."""

    def drives_to(index: int) -> bool:
        return bool(
            stops[index]["arrive_time_utc"] > stops[index - 1]["depart_time_utc"] + _ROUNDING
        )

    if not at or not drives_to(at):
        return "Break"
    for later in range(at + 1, len(stops)):
        if drives_to(later):
            break
        if stops[later]["stop_type"] != "break":
            return "Break, on reaching the next stop"
    return "Break, on the way"


def _is_plain(stops: list[Row]) -> bool:
    """Whether the route is one run of deliveries, or of pickups, which needs no explaining."""
    if any(stop["stop_type"] in ("break", "reload") for stop in stops):
        return False
    return not all(any(_has(stop, kind) for stop in stops) for kind in ("delivery", "pickup"))


def _has(stop: Row, kind: str) -> bool:
    return any(stop.get(f"{kind}_quantity_{n}") for n in _DIMENSIONS)


def _windows(rows: list[Row], stop: Row, in_utc: bool) -> Row:
    """The window that the stop is planned in, and its others as text, all in local time."""
    if (arrival := stop["arrive_time"]) is None:
        return {}
    offset = arrival.replace(tzinfo=UTC) - stop["arrive_time_utc"] if in_utc else timedelta()
    given = [tuple(row.get(end) and row[end] + offset for end in _WINDOW) for row in rows]
    spans: list[tuple[Any, ...]] = sorted(filter(any, given), key=lambda s: s[0] or datetime.min)
    if not spans:
        return {}
    planned = next((s for s in spans if s[1] is None or arrival <= s[1] + _ROUNDING), spans[-1])

    def clock(moment: datetime) -> str:
        return f"{moment:%H:%M}" if moment.date() == arrival.date() else f"{moment:%b %d %H:%M}"

    others = [span(start, end, clock) for start, end in spans if (start, end) != planned]
    return dict(zip(_WINDOW, planned, strict=True)) | {"other_windows": "\n".join(others) or None}


def span(start: Any, end: Any, clock: Callable[[datetime], str]) -> str:
    """A window, one of whose ends may be open."""
    if start and end:
        return f"{clock(start)}\u2013{clock(end)}"
    return f"{'from' if start else 'until'} {clock(start or end)}"


def _order_task(stop: Row, pair: Row | None, numbers: Mapping[str, int]) -> str | None:
    if pair is None:
        return _ORDER_TASKS.get((_has(stop, "delivery"), _has(stop, "pickup")))
    is_first = pair["first_order_name"] == stop["name"]
    other = pair["second_order_name" if is_first else "first_order_name"]
    place = f"stop {numbers[other]}, {other}" if other in numbers else other
    stop["is_paired"] = True
    return f"Pick up for {place}" if is_first else f"Deliver from {place}"


def _describe_depots(stops: list[Row], visits: list[Row]) -> None:
    places = [at for at, stop in enumerate(stops) if stop["stop_type"] in _DEPOT_STOPS]
    for at, until, visit in zip(places, [*places[1:], len(stops)], visits, strict=False):
        stop, trip = stops[at], [s for s in stops[at:until] if s["stop_type"] == "order"]
        steps = ["Reload"] if stop["stop_type"] == "reload" else []
        if unloaded := amounts(visit, "unloaded"):
            steps.append(f"Unload {unloaded}")
        if loaded := amounts(visit, "loaded"):
            steps.append(f"Load {loaded}{_for_stops(trip)}")
        stop["task"] = "\n".join(steps) or None
        if stop["stop_type"] != "end_depot":
            stop |= {f"load_{n}": visit[f"loaded_quantity_{n}"] for n in _DIMENSIONS}


def amounts(row: Row, kind: str) -> str:
    """A row's quantities of one kind, up to the last that is used, as in "2 / 0.5"."""
    given = [row.get(f"{kind}_quantity_{n}") or 0 for n in _DIMENSIONS]
    while given and not given[-1]:
        given.pop()
    return " / ".join(f"{amount:.10g}" for amount in given)


def _for_stops(trip: list[Row]) -> str:
    """The stops whose goods are loaded at the depot, as in " for stops 1-3, 5"."""
    runs: list[list[int]] = [[]]
    for stop in trip:
        if _has(stop, "delivery") and not stop.get("is_paired"):
            runs[-1].append(stop["sequence"])
        else:
            runs.append([])
    spans = [f"{run[0]}\u2013{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs if run]
    if not spans:
        return ""
    return f" for stop{'s' if sum(map(len, runs)) > 1 else ''} {', '.join(spans)}"
