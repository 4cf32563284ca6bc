"""Reading an OpenStreetMap file, in whatever order and numbering it was saved."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import osmium

from lmd_pg.core.errors import LIMIT_EXCEEDED, NOT_FOUND, LmdError

Coordinates = tuple[float, float]  # longitude, latitude
Located = list[tuple[int, Coordinates | None]]

MAX_PACKED_BYTES = 1_000_000_000
MAX_XML_BYTES = 10_000_000_000
CUT_HINT = "Cut out the region that you deliver in, for example with `osmium extract --bbox`."
_FORMAT_HINT = "Give a whole OpenStreetMap file that ends in .osm.pbf, .osm, .osm.gz or .osm.bz2."


class OsmFile:
    """An OSM file. Read its nodes first: that pass stores what `coordinates` looks up."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        _check(self.path)
        self._index = osmium.index.create_map("flex_mem")
        self._locator = osmium.NodeLocationsForWays(self._index)
        self._locator.ignore_errors()
        self._unsaved: dict[int, Coordinates] | None = None

    def nodes(self, *keys: str) -> Iterator[Any]:
        """The nodes with any of these tags. Each object is valid only until the next is read."""
        return self._read(osmium.osm.NODE, self._locator, osmium.filter.KeyFilter(*keys))

    def ways(self, *keys: str) -> Iterator[Any]:
        return self._read(osmium.osm.WAY, self._locator, osmium.filter.KeyFilter(*keys))

    def ways_by_id(self, ids: set[int]) -> Iterator[Any]:
        """The ways with these ids. Not osmium's IdFilter, whose memory grows with the largest."""
        ways = self._read(osmium.osm.WAY, self._locator)
        return (way for way in ways if way.id in ids)

    def relations(self, *keys: str) -> Iterator[Any]:
        return self._read(osmium.osm.RELATION, osmium.filter.KeyFilter(*keys))

    def coordinates(self, way: Any) -> Located:
        """A way's node ids, each with its coordinates, or None if the file lacks it."""
        return [(node.ref, self._node_coordinates(node)) for node in way.nodes]

    def _node_coordinates(self, node: Any) -> Coordinates | None:
        location = node.location
        if location.valid():
            return location.lon, location.lat
        if node.ref >= 0:
            return None
        # Editors number new nodes below zero, and osmium's index does not hold those.
        if self._unsaved is None:
            self._unsaved = {
                new.id: (new.lon, new.lat)
                for new in self._read(osmium.osm.NODE)
                if new.id < 0 and new.location.valid()
            }
        return self._unsaved.get(node.ref)

    def _read(self, kind: Any, *handlers: Any) -> Iterator[Any]:
        # An absolute path, because osmium would fetch a name that looks like a URL.
        with self._explained(), osmium.io.Reader(str(self.path.absolute()), kind) as reader:
            yield from osmium.OsmFileIterator(reader, *handlers)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
            raise LmdError(
                f"{self.path} cannot be read as OpenStreetMap data",
                detail=str(error),
                hint=_FORMAT_HINT,
            ) from error


def _check(path: Path) -> None:
    if not path.is_file():
        raise LmdError(f"there is no file {path}", hint=_FORMAT_HINT, sqlstate=NOT_FOUND)
    size = path.stat().st_size
    limit = MAX_XML_BYTES if path.suffix in (".osm", ".xml") else MAX_PACKED_BYTES
    if size > limit:
        raise LmdError(
            f"{path} has {size / 1e9:.1f} GB; the limit is {limit / 1e9:.0f} GB",
            hint=CUT_HINT,
            sqlstate=LIMIT_EXCEEDED,
        )
