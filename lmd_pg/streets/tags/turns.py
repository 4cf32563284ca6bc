"""Which turn restrictions bind a vehicle."""

import re

from lmd_pg.streets.tags.rules import TagReader, in_force

_PURPOSES = frozenset({"delivery"})  # a turn that is left to deliveries is left to every leg


def turn_rules(reader: TagReader) -> list[str]:
    """A relation's rules that hold at any time, such as "no_left_turn"."""
    tags, profile = reader.tags, reader.profile
    exempt = {mode.strip() for mode in re.split("[;,]", tags.get("except", ""))}
    if exempt & {*profile.modes, *_PURPOSES}.difference(profile.ban_only_modes):
        return []
    if tags["type"].partition(":")[2] not in ("", "conditional", *profile.modes):
        return []
    found = []
    for rule in in_force(reader.rules("restriction", "", _PURPOSES)):
        for value in map(str.strip, rule.value.lower().split(";")):
            if value.endswith("_on_red") or value in ("none", "no", "give_way", "stop"):
                continue
            if value.startswith(("no_", "only_")):
                found.append(value)
            else:
                reader.unread.add(rule.key)
    return found
