"""Ferries and shuttle trains, whose tags may stand on a way or on a route of several ways."""

from collections.abc import Iterator
from typing import NamedTuple

from lmd_pg.streets.geometry import along_m
from lmd_pg.streets.osm_file import Located, OsmFile
from lmd_pg.streets.relations import Relation
from lmd_pg.streets.tags.access import CROSSINGS, road_class
from lmd_pg.streets.tags.quantities import seconds


class Crossing(NamedTuple):
    way_id: int
    tags: dict[str, str]
    located: Located
    kmh: float | None  # the speed that makes it last its duration


def with_routes(
    file: OsmFile, tagged: dict[int, tuple[dict[str, str], Located]], routes: list[Relation]
) -> Iterator[Crossing]:
    """The ways that are tagged as crossings and those of the routes, with their routes' tags."""
    members = [
        [way for role in ("", "forward", "backward") for way in route.members[role, "w"]]
        for route in routes
    ]
    ways = dict(tagged)
    if untagged := {way for ids in members for way in ids} - ways.keys():
        for way in file.ways_by_id(untagged):
            if "highway" not in way.tags:
                ways[way.id] = dict(way.tags), file.coordinates(way)
    lengths_m = {way: _length_m(located) for way, (_, located) in ways.items()}
    speeds = {way: _kmh(lengths_m[way], tags) for way, (tags, _) in ways.items()}
    for route, ids in zip(routes, members, strict=True):
        shared = {key: value for key, value in route.tags.items() if key != "duration"}
        is_whole = lengths_m.keys() >= set(ids)
        kmh = _kmh(sum(lengths_m[way] for way in ids), dict(route.tags)) if is_whole else None
        for way in ways.keys() & ids:
            ways[way] = shared | ways[way][0], ways[way][1]
            speeds[way] = speeds[way] or kmh
    for way, (tags, located) in ways.items():
        if road_class(tags) in CROSSINGS:
            yield Crossing(way, tags, located, speeds[way])


def _length_m(located: Located) -> float:
    """The length, or 0 if the file lacks a part."""
    line = [lon_lat for _, lon_lat in located if lon_lat]
    return along_m(line)[-1] if len(line) == len(located) > 1 else 0.0


def _kmh(length_m: float, tags: dict[str, str]) -> float | None:
    duration_s = seconds(tags.get("duration", ""))
    return length_m * 3.6 / duration_s if duration_s and length_m else None
