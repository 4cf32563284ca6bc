"""The addresses in an OpenStreetMap file, in each way that they are mapped."""

import re
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean

import shapely

from lmd_pg.streets.address_rows import AddressRow
from lmd_pg.streets.osm_file import Coordinates, OsmFile

SOURCE = "OpenStreetMap"  # lmd_internal.begin_network deletes the rows that have it
_NUMBER, _INTERPOLATION = "addr:housenumber", "addr:interpolation"
_KEYS = (_NUMBER, "addr:street", "addr:place", "addr:unit", "addr:postcode", "addr:city")
_MOST_INTERPOLATED = 500
_STEPS = {"even": 2, "odd": 2, "all": 1}

Tags = dict[str, str]
Member = tuple[str, int]  # n, w or r, and an id


def read_addresses(file: OsmFile) -> Iterator[AddressRow]:
    """Those with a house number, a street or place, and a position."""
    return (row for row in _read(file) if row and not row.is_too_long())


def _read(file: OsmFile) -> Iterator[AddressRow | None]:
    inherited, outlines = _read_relations(file)
    on_lines = {node.ref for way in file.ways(_INTERPOLATION) for node in way.nodes}
    ends: dict[int, Tags] = {}
    for node in file.nodes(_NUMBER):
        if node.location.valid():
            tags = inherited.get(("n", node.id), {}) | _tags(node.tags)
            if node.id in on_lines:
                ends[node.id] = tags
            yield _row(tags, [(node.lon, node.lat)])
    for way in file.ways(_NUMBER, _INTERPOLATION):
        tags = inherited.get(("w", way.id), {}) | _tags(way.tags)
        nodes = [(ref, at) for ref, at in file.coordinates(way) if at]
        if _NUMBER in tags:
            yield _row(tags, [at for _, at in nodes])
        else:
            yield from _interpolated(way.tags[_INTERPOLATION], tags, nodes, ends)
    wanted = {ref for _, ways in outlines.values() for ref in ways}
    found = file.ways_by_id(wanted) if wanted else ()
    corners = {way.id: [at for _, at in file.coordinates(way) if at] for way in found}
    for id_, (tags, ways) in outlines.items():
        points = [at for ref in ways for at in corners.get(ref, ())]
        yield _row(inherited.get(("r", id_), {}) | tags, points)


def _read_relations(file: OsmFile) -> tuple[dict[Member, Tags], dict[int, tuple[Tags, list[int]]]]:
    """What houses take from their street's relation, and the ways of addressed relations."""
    inherited: dict[Member, Tags] = {}
    outlines = {}
    for relation in file.relations("type", _NUMBER):
        tags = _tags(relation.tags)
        if relation.tags.get("type") in ("associatedStreet", "street"):
            shared = {"addr:street": relation.tags.get("name", "").strip()} | tags
            shared.pop(_NUMBER, None)
            houses = (m for m in relation.members if m.role != "street")
            inherited |= {(member.type, member.ref): shared for member in houses}
        elif _NUMBER in tags:
            ways = [m.ref for m in relation.members if m.type == "w" and m.role != "inner"]
            outlines[relation.id] = (tags, ways)
    return inherited, outlines


def _tags(tags: Tags) -> Tags:
    return {key: value for key in _KEYS if (value := tags.get(key, "").strip())}


def _row(tags: Tags, points: list[Coordinates], *, is_guess: bool = False) -> AddressRow | None:
    street = tags.get("addr:street") or tags.get("addr:place")
    if not (street and points and _NUMBER in tags):
        return None
    longitude, latitude = map(fmean, zip(*dict.fromkeys(points), strict=True))
    unit, postcode, city = map(tags.get, ("addr:unit", "addr:postcode", "addr:city"))
    return AddressRow(street, tags[_NUMBER], unit, postcode, city, longitude, latitude, is_guess)


def _interpolated(
    kind: str, tags: Tags, nodes: list[tuple[int, Coordinates]], ends: dict[int, Tags]
) -> Iterator[AddressRow | None]:
    """The numbers along a line, between those of its nodes that have one."""
    numbered = [at for at, (ref, _) in enumerate(nodes) if _NUMBER in ends.get(ref, ())]
    for start, end in pairwise(numbered):
        first, last = (tags | ends[nodes[at][0]] for at in (start, end))
        if first.get("addr:street") != last.get("addr:street"):
            continue
        shared = {key: value for key, value in first.items() if last.get(key) == value}
        line = shapely.LineString([at for _, at in nodes[start : end + 1]])
        numbers = _numbers_between(kind, first[_NUMBER], last[_NUMBER])
        for count, number in enumerate(numbers, 1):
            point = line.interpolate(count / (len(numbers) + 1), normalized=True)
            yield _row(shared | {_NUMBER: number}, [(point.x, point.y)], is_guess=True)


def _numbers_between(kind: str, first: str, last: str) -> list[str]:
    if kind == "alphabetic":
        found = re.fullmatch(r"(\d+)([a-z]?) \1([a-z]?)", f"{first} {last}".lower())
        if not found:
            return []
        low, high = (ord(letter) if letter else ord("a") - 1 for letter in found.group(2, 3))
        return [found[1] + chr(code) for code in _between(low, high, 1)]
    step = int(kind) if re.fullmatch(r"[1-9]\d?", kind) else _STEPS.get(kind)
    if not (step and re.fullmatch(r"\d{1,9} \d{1,9}", f"{first} {last}")):
        return []
    return list(map(str, _between(int(first), int(last), step)))


def _between(first: int, last: int, step: int) -> range:
    if (last - first) % step or abs(last - first) > step * _MOST_INTERPOLATED:
        return range(0)
    step = step if last > first else -step
    return range(first + step, last, step)
