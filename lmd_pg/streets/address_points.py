"""The addresses in an OpenStreetMap file, as ready-made orders for demos and benchmarks."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from lmd_pg.streets.osm_file import OsmFile


class Address(NamedTuple):
    name: str
    longitude: float
    latitude: float


def addresses(path: str | Path) -> list[Address]:
    """Address nodes and the centres of addressed buildings, in file order, with unique names."""
    seen: Counter[str] = Counter()
    found = []
    for address in _read(OsmFile(path)):
        seen[address.name] += 1
        repeat = seen[address.name]
        found.append(address._replace(name=f"{address.name} ({repeat})") if repeat > 1 else address)
    return found


def _read(file: OsmFile) -> Iterator[Address]:
    for node in file.nodes("addr:housenumber"):
        if node.location.valid():
            yield Address(_name(node.tags), node.lon, node.lat)
    for way in file.ways("addr:housenumber"):
        if corners := {lon_lat for _, lon_lat in file.coordinates(way) if lon_lat}:
            longitudes, latitudes = zip(*corners, strict=True)
            yield Address(_name(way.tags), fmean(longitudes), fmean(latitudes))


def _name(tags: Any) -> str:
    street = tags.get("addr:street") or tags.get("addr:place", "")
    return f"{tags['addr:housenumber']} {street}".strip() or "Unnumbered"
