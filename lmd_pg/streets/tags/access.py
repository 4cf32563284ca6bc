"""Who may drive a way, and in which direction."""

from collections.abc import Iterator, Set
from functools import partial

from lmd_pg.streets.tags.conditions import Holds, evaluate
from lmd_pg.streets.tags.rules import (
    CLOSED,
    OPEN,
    Access,
    Passage,
    Rule,
    TagReader,
    Tags,
    in_force,
)

_VALUES = {
    Access.PUBLIC: "yes permissive designated official public unknown discouraged dismount "
    "optional_sidepath",
    Access.DESTINATION: "destination delivery customers customer loading local visitors "
    "use_sidepath unsuitable",
    Access.PRIVATE: "private permit residents employees staff members licence license",
    Access.CLOSED: "no none agricultural forestry emergency military restricted psv bus taxi "
    "share_taxi minibus hov foot disabled",
}
_ACCESS = {value: access for access, values in _VALUES.items() for value in values.split()}
_ONE_WAY = {
    **dict.fromkeys(["yes", "true", "1"], ("forward",)),
    **dict.fromkeys(["-1", "reverse"], ("backward",)),
    **dict.fromkeys(["no", "false", "0", "alternating"], ("forward", "backward")),
    "reversible": (),
}
CROSSINGS = ("ferry", "shuttle_train")
_CYCLEWAYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
_NO_STOPPING = {"motorway", "motorway_link", "trunk_link", *CROSSINGS}
_OWN_STOPS_ONLY = {"driveway", "drive-through", "drive_through", "bus"}


def road_class(tags: Tags) -> str:
    """The `highway` value, or the kind of crossing."""
    if tags.get("route") in CROSSINGS and tags.get("highway", "ferry") == "ferry":
        return tags["route"]
    return tags.get("highway", "").partition(";")[0].strip()


def is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def allows_stops(tags: Tags) -> bool:
    """Whether stops may be located on a way: not on a motorway or a bridge, or in a tunnel."""
    return (
        road_class(tags) not in _NO_STOPPING
        and tags.get("motorroad") != "yes"
        and tags.get("bridge", "no") == "no"
        and tags.get("tunnel", "no") in ("no", "building_passage")
    )


def judge(reader: TagReader, rule: Rule) -> Access:
    """The most that any of a rule's values or lanes allows. An unknown value counts as private."""
    values = [value.strip() or "yes" for value in rule.value.lower().strip(";").split("|")]
    values = [part.strip() for value in values for part in value.replace(",", ";").split(";")]
    known = _ACCESS | dict.fromkeys(reader.profile.modes, Access.PUBLIC)
    if not known.keys() >= set(values):
        reader.unread.add(rule.key)
    return max(known.get(value, Access.PRIVATE) for value in values)


def way_passage(reader: TagReader, direction: str) -> Passage:
    passage = reader.passage(partial(_way_rules, reader, direction), partial(judge, reader))
    if road_class(reader.tags) in CROSSINGS and passage.access == Access.DESTINATION:
        is_for_all = any(rule.value == "customers" for rule in reader.rules("access", direction))
        return OPEN if is_for_all and not passage.hours else passage
    return passage


def opening_passage(reader: TagReader) -> Passage:
    """What the `opening_hours` of a road or a gate leave."""
    if "opening_hours" not in reader.tags:
        return OPEN
    hours = evaluate(reader.tags["opening_hours"], reader.profile, frozenset())
    if hours.holds == Holds.UNREAD:
        reader.unread.add("opening_hours")
    if hours.holds == Holds.NEVER:
        return CLOSED
    return OPEN if hours.holds == Holds.ALWAYS else Passage(Access.DESTINATION, hours.text)


def is_with_the_flow(reader: TagReader, direction: str) -> bool:
    """Whether no one-way rule ever forbids this direction."""
    for rule in in_force(_one_way_rules(reader)):
        if rule.value.lower() not in _ONE_WAY:
            reader.unread.add(rule.key)
        # Of "yes;no" and the like, the direction in which the way is drawn is the safer.
        if direction not in _ONE_WAY.get(rule.value.lower(), ("forward",)):
            return False
    return True


def is_pushed(reader: TagReader, direction: str) -> bool:
    return any(rule.value == "dismount" for rule in in_force(reader.rules("access", direction)))


def _way_rules(reader: TagReader, direction: str, purposes: Set[str]) -> Iterator[Rule]:
    """The access tags, and below them what the kind of way implies."""
    is_closed = _is_closed_unless_tagged(reader)
    for rule in reader.rules("access", direction, purposes):
        yield rule._replace(only_bans=True) if is_closed and not _can_open(reader, rule) else rule
    if is_closed:
        yield Rule("highway", "no")
    elif reader.tags.get("service") in _OWN_STOPS_ONLY:
        yield Rule("service", "destination")


def _is_closed_unless_tagged(reader: TagReader) -> bool:
    tags, profile = reader.tags, reader.profile
    kind = road_class(tags)
    if kind == "ferry":  # most carry only people
        larger = ("hgv",) if profile.is_motorised else ("hgv", "motorcar", "motor_vehicle")
        return tags.get("ferry") not in profile.roads and "yes" not in map(tags.get, larger)
    if profile.is_motorised:
        is_reserved = tags.get("service") == "emergency_access" or tags.get("hov") == "designated"
    else:
        is_reserved = tags.get("motorroad") == "yes" or kind == "shuttle_train"
    return is_reserved or kind in profile.roads_by_tag


def _can_open(reader: TagReader, rule: Rule) -> bool:
    """Whether a rule is meant for the vehicle: access=yes on a footpath is meant for walkers."""
    tags, kind = reader.tags, road_class(reader.tags)
    parts = set(rule.key.split(":"))
    if kind.startswith("motorway") or tags.get("motorroad") == "yes":
        parts.discard("vehicle")
    if parts.intersection(reader.profile.modes):
        return True
    if kind == "track":
        return True
    is_for_deliveries = judge(reader, rule) == Access.DESTINATION or (
        rule.key.endswith(":conditional") and "deliver" in tags[rule.key]
    )
    return kind in ("pedestrian", "service") and is_for_deliveries


def _one_way_rules(reader: TagReader) -> Iterator[Rule]:
    tags = reader.tags
    has_contraflow = not reader.profile.is_motorised and _has_contraflow(tags)
    for rule in reader.rules("oneway", ""):
        if not has_contraflow or "bicycle" in rule.key or "cargo_bike" in rule.key:
            yield rule
    if not has_contraflow and (is_roundabout(tags) or tags.get("highway") == "motorway"):
        yield Rule("oneway", "yes")


def _has_contraflow(tags: Tags) -> bool:
    against = "yes" if tags.get("oneway") == "-1" else "-1"
    return any(
        tags.get(key, "").startswith("opposite")
        or (
            tags.get(key) not in ("no", "none", "separate")
            and tags.get(f"{key}:oneway") in ("no", against)
        )
        for key in _CYCLEWAYS
    )
