"""The periods of traffic that each route meets, as bands for the timeline."""

from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from lmd_pg.map.read import MapData
from lmd_pg.map.wording import DASH

MOST_BANDS = 20_000
_DAY = timedelta(days=1)


class Band(NamedTuple):
    route: int
    start: datetime
    end: datetime
    title: str
    details: str
    is_slower: bool


def traffic_bands(map_data: MapData) -> list[Band]:
    """Those on the days of each route that heeds traffic. None at all if they are too many."""
    rules, bands = map_data.rules, list[Band]()
    for index, route in enumerate(map_data.routes):
        if not rules.traffic or rules.routes.get(route["name"], {}).get("ignores_traffic"):
            continue
        first = route["start_time"].date() - _DAY
        days = (route["end_time"].date() - first).days + 1
        if len(bands) + days * len(rules.traffic) > MOST_BANDS:
            return []
        for day in (first + number * _DAY for number in range(days)):
            for period in rules.traffic:
                begins, ends, factor = period.values()
                start = _moment(route, datetime.combine(day, begins))
                end = _moment(route, datetime.combine(day + _DAY * (ends <= begins), ends))
                title = f"Traffic {begins:%H:%M}{DASH}{ends:%H:%M}"
                details = f"Driving takes {factor:g} times as long"
                bands.append(Band(index, start, end, title, details, factor > 1))
    return bands


def _moment(route: dict[str, Any], local: datetime) -> datetime:
    """By the UTC offset at the nearer end of the route, since the clocks may change on the way."""
    end = min(("start_time", "end_time"), key=lambda column: abs(route[column] - local))
    return route[f"{end}_utc"].astimezone(UTC) + (local - route[end])
