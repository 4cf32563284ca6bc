"""All that a way's tags mean for a vehicle."""

from dataclasses import dataclass
from typing import NamedTuple

from lmd_pg.streets.profiles import Profile
from lmd_pg.streets.tags import access
from lmd_pg.streets.tags.limits import size_passage
from lmd_pg.streets.tags.rules import CLOSED, DIRECTIONS, OPEN, Passage, TagReader, strictest
from lmd_pg.streets.tags.speeds import ZONE_KEYS, speed_kmh

NOT_A_ROAD = "not a road"
_KEYS = """
    access area bridge construction cycleway disused abandoned ferry hgv highway hov impassable
    junction lanes motorroad motor_vehicle motorcar oneway opening_hours route sac_scale service
    smoothness status surface tunnel width
"""
_OPEN_WORKS = ("no", "minor", "widening")


class Direction(NamedTuple):
    passage: Passage
    kmh: float


@dataclass(frozen=True, slots=True)
class RoadType:
    """What ways with the same tags share."""

    road_class: str
    forward: Direction
    backward: Direction
    is_roundabout: bool
    allows_stops: bool


def is_way_key(key: str, profile: Profile) -> bool:
    """Whether `read_way` may look at this key."""
    stem = key.partition(":")[0]
    return stem.startswith("max") or stem in (*_KEYS.split(), *profile.modes) or key in ZONE_KEYS


def read_way(reader: TagReader) -> RoadType | str:
    """The type of road, or why the vehicle cannot drive it."""
    tags, profile = reader.tags, reader.profile
    kind = access.road_class(tags)
    if reason := _reason_to_skip(reader, kind):
        return reason
    is_crossing, closed = kind in access.CROSSINGS, f"closed to {profile.name}s"
    opening = OPEN if is_crossing else access.opening_passage(reader)
    allowed = [strictest([access.way_passage(reader, way), opening]) for way in DIRECTIONS]
    if allowed == [CLOSED, CLOSED]:
        if kind in profile.roads_by_tag:
            return NOT_A_ROAD
        return f"ferry not tagged for {profile.name}s" if is_crossing else closed
    flows = [access.is_with_the_flow(reader, way) for way in DIRECTIONS]
    if not any(flows):
        return "direction changes by the hour"
    allowed = [passage if flow else CLOSED for passage, flow in zip(allowed, flows, strict=True)]
    if allowed == [CLOSED, CLOSED]:
        return closed
    passages = [
        strictest([passage, size_passage(reader, way, ("width",))])
        for passage, way in zip(allowed, DIRECTIONS, strict=True)
    ]
    if passages == [CLOSED, CLOSED]:
        return f"too low, narrow or weak for a {profile.name}"
    forward, backward = (
        Direction(passage, speed_kmh(reader, way, all(flows)))
        for passage, way in zip(passages, DIRECTIONS, strict=True)
    )
    return RoadType(kind, forward, backward, access.is_roundabout(tags), access.allows_stops(tags))


def _reason_to_skip(reader: TagReader, kind: str) -> str | None:
    tags, profile = reader.tags, reader.profile
    is_road = kind in profile.roads or kind in profile.roads_by_tag or kind in access.CROSSINGS
    if kind == "construction" or (is_road and tags.get("construction", "no") not in _OPEN_WORKS):
        return "under construction"
    if not is_road or "yes" in (tags.get("area"), tags.get("disused"), tags.get("abandoned")):
        return NOT_A_ROAD
    if (
        profile.smoothness.get(tags.get("smoothness", "")) == 0
        or tags.get("impassable") == "yes"
        or tags.get("status") == "impassable"
        or (kind == "path" and tags.get("sac_scale", "").endswith("_hiking"))  # a mountain trail
    ):
        return "impassable"
    return None
