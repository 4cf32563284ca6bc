"""What a node on a road does to a vehicle: barriers, limits and waits."""

from collections.abc import Iterator, Set
from functools import partial
from typing import NamedTuple

from lmd_pg.streets.profiles import Profile
from lmd_pg.streets.tags.access import judge, opening_passage
from lmd_pg.streets.tags.limits import LIMITS, size_passage
from lmd_pg.streets.tags.rules import (
    DIRECTIONS,
    OPEN,
    Access,
    Passage,
    Rule,
    TagReader,
    strictest,
)

_FOR_WALKERS = {"stile", "horse_stile", "kissing_gate", "turnstile", "full-height_turnstile"}
# These cannot be opened, so a plain access tag on them is meant for those who fit through.
_FIXED = {
    *("block", "jersey_barrier", "planter", "debris", "log", "wall", "fence", "hedge", "ditch"),
    *("guard_rail", "wicket_gate", "cycle_barrier", "motorcycle_barrier", "bus_trap"),
    *("sump_buster", *_FOR_WALKERS),
}


class Wait(NamedTuple):
    seconds: float
    direction: str | None  # "forward", "backward" or "both"; None faces the nearer junction


def node_keys(profile: Profile) -> list[str]:
    """The keys that can make a node matter."""
    modes = ["", *(f":{mode}" for mode in profile.modes)]
    stems = [*profile.modes, *(name + mode for name in ("access", *LIMITS) for mode in modes)]
    suffixes = ("", ":forward", ":backward", ":conditional")
    return ["barrier", "highway", *(stem + suffix for stem in stems for suffix in suffixes)]


def node_passage(reader: TagReader) -> Passage:
    """Who may pass. A node has no direction of its own, so a rule for either holds for both."""
    return strictest(
        passage for direction in DIRECTIONS for passage in _passages(reader, direction)
    )


def wait(reader: TagReader) -> Wait | None:
    tags, seconds = reader.tags, reader.profile.wait_seconds
    if tags.get("barrier") in reader.profile.barriers["gates"]:
        return Wait(seconds["gate"], "both")
    kind = next((kind for kind in tags.get("highway", "").split(";") if kind in seconds), None)
    if kind is None:
        return None
    direction = tags.get(f"{kind}:direction") or tags.get("direction")
    if direction not in (*DIRECTIONS, "both"):
        direction = None if kind in ("stop", "give_way") else "both"
    return Wait(seconds[kind], direction)


def _passages(reader: TagReader, direction: str) -> Iterator[Passage]:
    tags = reader.tags
    gaps = ("width", "opening") if "barrier" in tags else ()
    is_overhead = tags.get("barrier") == "height_restrictor"
    yield size_passage(reader, direction, (*gaps, "height") if is_overhead else gaps)
    if "barrier" in tags:
        yield reader.passage(partial(reader.rules, "locked", ""), _unless_locked)
        yield OPEN if tags["barrier"] == "toll_booth" else opening_passage(reader)
    elif tags.keys() & {"highway", "railway", "crossing"}:
        return  # the access tags of a crossing are for those who cross
    yield reader.passage(partial(_rules, reader, direction), partial(judge, reader))


def _unless_locked(rule: Rule) -> Access:
    return Access.PUBLIC if rule.value.lower() in ("no", "false", "0") else Access.CLOSED


def _rules(reader: TagReader, direction: str, purposes: Set[str]) -> Iterator[Rule]:
    tags, barriers = reader.tags, reader.profile.barriers
    kinds = {kind.strip() for kind in tags.get("barrier", "no").split(";")}
    is_raised = kinds == {"kerb"} and tags.get("kerb") == "raised" and "highway" not in tags
    blocks = is_raised or not kinds <= {*barriers["gates"], *barriers["open"]}
    is_fixed = bool(kinds & _FIXED) or tags.get("bollard") in ("fixed", "irremovable")
    # On a stile, bicycle=yes is meant for a bike that can be lifted.
    modes = reader.profile.modes[:1] if kinds & _FOR_WALKERS else reader.profile.modes
    for rule in reader.rules("access", direction, purposes):
        is_for_vehicle = set(rule.key.split(":")).intersection(modes)
        yield rule._replace(only_bans=True) if blocks and is_fixed and not is_for_vehicle else rule
    if blocks:
        yield Rule("barrier", "no")
