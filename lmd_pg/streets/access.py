"""Where OpenStreetMap's tags let a delivery van go."""

import re
from collections.abc import Mapping

from lmd_pg.streets.speeds import CLASS_KMH

Tags = Mapping[str, str]

VAN_MODES = ("goods", "motorcar", "motor_vehicle", "vehicle")  # the most specific first
VAN_SIZE = {"maxheight": 2.6, "maxwidth": 2.0, "maxlength": 6.0, "maxweight": 3.5}  # m and t

OPEN = {"yes", "permissive", "designated", "public", "unknown", "discouraged"}
LOCAL = {"delivery", "destination", "customers"}
OPEN_ONLY_BY_TAG = {"track", "pedestrian", "busway", "footway", "cycleway", "path"}
NO_STOPPING = {"motorway", "motorway_link", "trunk_link"}
GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate", "toll_booth", "border_control"}
OPEN_BARRIERS = GATES | {
    "no",
    "entrance",
    "cattle_grid",
    "height_restrictor",
    "sally_port",
    "arch",
    "bump_gate",
    "coupure",
    "kerb",
}

_UNITS = {"": 1.0, "m": 1.0, "t": 1.0, "kg": 0.001, "lbs": 0.0004536, "st": 0.9072, "ft": 0.3048}


def reason_to_skip(tags: Tags) -> str | None:
    """Why a van cannot drive this highway, or None if it can."""
    road_class = tags["highway"]
    if road_class not in CLASS_KMH or tags.get("area") == "yes":
        return "not a road"
    if road_class in OPEN_ONLY_BY_TAG and not _is_opened_to_vans(tags):
        return "not a road"
    if tags.get("smoothness") == "impassable" or tags.get("impassable") == "yes":
        return "impassable"
    if tags.get("oneway") == "reversible":
        return "direction changes by the hour"
    if not any(directions(tags)) or (
        tags.get("service") == "emergency_access" and not _is_opened_to_vans(tags)
    ):
        return "private or closed to vans"
    if _is_too_small(tags):
        return "too low, narrow or weak for a van"
    return None


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a van may drive the way as it is drawn, and against that."""
    is_implied = is_roundabout(tags) or tags["highway"] == "motorway"
    oneway = _first(tags, [*(f"oneway:{mode}" for mode in VAN_MODES), "oneway"])
    oneway = oneway or ("yes" if is_implied else "no")
    return (
        oneway not in ("-1", "reverse") and _admits(_access(tags, ":forward")),
        oneway not in ("yes", "true", "1") and _admits(_access(tags, ":backward")),
    )


def is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def is_local_only(tags: Tags) -> bool:
    """Whether a way is open for access only, and not to through traffic."""
    return bool(_access(tags) & LOCAL)


def allows_stops(tags: Tags) -> bool:
    """Whether stops may be located on a way: not on a motorway or a bridge, or in a tunnel."""
    return (
        tags["highway"] not in NO_STOPPING
        and tags.get("motorroad") != "yes"
        and tags.get("bridge", "no") == "no"
        and tags.get("tunnel", "no") in ("no", "building_passage")
    )


def blocks(tags: Tags) -> bool:
    """Whether a node with these tags stops a van."""
    if "barrier" not in tags:
        return False
    if _is_too_small(tags):
        return True
    if access := _access(tags):
        return not _admits(access)
    is_shut = tags.get("locked") == "yes" or tags.get("kerb") == "raised"
    return is_shut or tags["barrier"] not in OPEN_BARRIERS


def _first(tags: Tags, keys: list[str]) -> str:
    return next((tags[key] for key in keys if key in tags), "")


def _access(tags: Tags, direction: str = "") -> set[str]:
    keys = [mode + suffix for mode in (*VAN_MODES, "access") for suffix in (direction, "")]
    return {value.strip() for value in _first(tags, keys).split(";")} - {""}


def _admits(access: set[str]) -> bool:
    return not access or bool(access & (OPEN | LOCAL))


def _is_opened_to_vans(tags: Tags) -> bool:
    # A plain access=yes on a footpath is meant for those who use footpaths.
    if any(mode in tags for mode in VAN_MODES):
        return _admits(_access(tags))
    return tags["highway"] in ("track", "pedestrian", "service") and is_local_only(tags)


def _is_too_small(tags: Tags) -> bool:
    return any(
        0 < _measure(tags[key]) < size
        for limit, size in VAN_SIZE.items()
        for key in (limit, f"{limit}:physical")
        if key in tags and not _is_waived(tags, limit)
    )


def _is_waived(tags: Tags, limit: str) -> bool:
    waiver = tags.get(f"{limit}:conditional", "")
    return bool(re.match(r"none\s*@.*(delivery|destination)", waiver))


def _measure(text: str) -> float:
    """Metres or tonnes; 0 for words such as "default"."""
    if feet := re.fullmatch(r"(\d+)'\s*(?:(\d+)\"?)?", text):
        return int(feet[1]) * 0.3048 + int(feet[2] or 0) * 0.0254
    if number := re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*([a-z]*)", text):
        return float(number[1].replace(",", ".")) * _UNITS.get(number[2], 0.0)
    return 0.0
