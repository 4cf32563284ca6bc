"""The relations of an OpenStreetMap file that bear on driving."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from lmd_pg.streets.osm_file import OsmFile
from lmd_pg.streets.tags.access import CROSSINGS
from lmd_pg.streets.tags.rules import Tags

Members = dict[tuple[str, str], list[int]]  # ids by role and type


class Relation(NamedTuple):
    tags: Tags
    members: Members


@dataclass
class Relations:
    restrictions: list[Relation] = field(default_factory=list)
    crossings: list[Relation] = field(default_factory=list)


def read_relations(file: OsmFile) -> Relations:
    found = Relations()
    for relation in file.relations("type"):
        if relation.tags["type"].partition(":")[0] == "restriction":
            kind = found.restrictions
        elif relation.tags.get("route") in CROSSINGS:
            kind = found.crossings
        else:
            continue
        members: Members = defaultdict(list)
        for member in relation.members:
            members[member.role, member.type].append(member.ref)
        kind.append(Relation(dict(relation.tags), members))
    return found
