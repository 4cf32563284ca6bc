"""Small OpenStreetMap files, drawn in metres east and north of a corner."""

import math
from xml.etree.ElementTree import Element, ElementTree, SubElement

from pyproj import Proj

from lmd_pg.streets import import_osm
from tests.builders import DAY, add, add_many, rows

BERLIN = (13.4, 52.5)
LONDON = (-0.1, 51.5)


class Sketch:
    """Ways that share a spot share its node. In a tag's key, `__` stands for a colon."""

    def __init__(self, folder, corner=BERLIN):
        self.path = folder / "sketch.osm"
        self.missing = set()
        self._map = Proj(proj="aeqd", lon_0=corner[0], lat_0=corner[1], ellps="WGS84")
        self._nodes, self._ways, self._relations = {}, [], []

    def place(self, spot):
        return tuple(round(degrees, 7) for degrees in self._map(*spot, inverse=True))

    def spot(self, place):
        return self._map(*place)

    def node(self, spot, **tags):
        number, known = self._nodes.setdefault(spot, (len(self._nodes) + 1, {}))
        known.update(tags)
        return number

    def way(self, *spots, **tags):
        self._ways.append(([self.node(spot) for spot in spots], {"highway": "residential"} | tags))
        return len(self._ways)

    def roundabout(self, radius=20):
        """Anticlockwise round (0, 0), through (radius, 0), (0, radius) and their opposites."""
        angles = [math.tau * step / 12 for step in range(13)]
        ring = [(round(radius * math.cos(a)), round(radius * math.sin(a))) for a in angles]
        return self.way(*ring, junction="roundabout")

    def restrict(self, from_way, via, to_way, **tags):
        """`via` is a spot or a list of ways."""
        through = (
            [("way", way) for way in via] if isinstance(via, list) else [("node", self.node(via))]
        )
        members = [
            ("way", from_way, "from"),
            *((*m, "via") for m in through),
            ("way", to_way, "to"),
        ]
        self._relations.append((members, {"type": "restriction"} | tags))

    def route(self, ways, **tags):
        self._relations.append(([("way", way, "") for way in ways], {"type": "route"} | tags))

    def write(self):
        root = Element("osm", version="0.6")
        for spot, (number, tags) in self._nodes.items():
            if spot not in self.missing:
                longitude, latitude = map(str, self.place(spot))
                _tag(SubElement(root, "node", id=str(number), lon=longitude, lat=latitude), tags)
        for number, (nodes, tags) in enumerate(self._ways, 1):
            way = _tag(SubElement(root, "way", id=str(number)), tags)
            for node in nodes:
                SubElement(way, "nd", ref=str(node))
        for number, (members, tags) in enumerate(self._relations, 1):
            relation = _tag(SubElement(root, "relation", id=str(number)), tags)
            for kind, ref, role in members:
                SubElement(relation, "member", type=kind, ref=str(ref), role=role)
        ElementTree(root).write(self.path, encoding="utf-8", xml_declaration=True)
        return self.path

    def load(self, db, **options):
        return import_osm(db, "sketch", self.write(), **options)

    def plan(self, db, stops, **settings):
        """Load the streets and write plan p: one van without depots, to orders A, B, ... in turn.

        A stop is a spot, or a dict of an order's columns with its spot as `geom`.
        """
        self.load(db)
        start = {"earliest_route_start_date": DAY, "earliest_route_start_time": "08:00"}
        add(db, "plans", "p", network="sketch", **start | {"max_route_total_time": 480} | settings)
        add(db, "routes", "p", name="van")
        orders = [stop if isinstance(stop, dict) else {"geom": stop} for stop in stops]
        add_many(
            db,
            "orders",
            "p",
            [
                {"name": chr(64 + number), "route_name": "van", "sequence": number}
                | order
                | {"geom": self.place(order["geom"])}
                for number, order in enumerate(orders, 1)
            ],
        )


def evaluate(db, plan="p"):
    return db.execute("SELECT lmd.evaluate(%s)", [plan]).fetchone()[0]


def edges(db):
    return rows(db, "SELECT * FROM lmd.network_edges ORDER BY network_id, id")


def _tag(element, tags):
    for key, value in tags.items():
        if value is not None:
            SubElement(element, "tag", k=key.replace("__", ":").rstrip("_"), v=value)
    return element
