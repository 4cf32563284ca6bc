"""GPX 1.1, for a navigation app: stops as waypoints and as a route, and the line as a track."""

import re
from datetime import UTC
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import shapely

from lmd_pg.core.words import without_controls
from lmd_pg.files.write.contacts import contact_of
from lmd_pg.files.write.driver_day import DriverDay
from lmd_pg.files.write.phone import task_of
from lmd_pg.files.write.tables import Row, to_the_second

_NAMESPACE = "http://www.topografix.com/GPX/1/1"
_NOT_XML = re.compile("[\ufffe\uffff]")


def write(path: Path, day: DriverDay, *names: str) -> None:
    """The schema fixes the order of all elements."""
    root = Element("gpx", version="1.1", creator="lmd", xmlns=_NAMESPACE)
    routes = [route for route in day.routes if route["name"] in names]
    stops = {
        name: [stop for stop in day.stops.get(name, []) if stop["geom"] is not None]
        for name in names
    }
    for route in routes:
        for stop in stops[route["name"]]:
            _add_stop(root, "wpt", stop)
    for route in routes:
        element = _add_route(root, "rte", day, route["name"])
        for stop in stops[route["name"]]:
            if stop["stop_type"] != "break":  # an app would steer to the very spot
                _add_stop(element, "rtept", stop)
    for route in routes:
        if route["geom"] is not None:
            segment = SubElement(_add_route(root, "trk", day, route["name"]), "trkseg")
            for longitude, latitude in shapely.get_coordinates(route["geom"]).tolist():
                _add_point(segment, "trkpt", longitude, latitude)
    indent(root, " ")
    ElementTree(root).write(path, encoding="UTF-8", xml_declaration=True)


def _add_route(root: Element, tag: str, day: DriverDay, name: str) -> Element:
    element = SubElement(root, tag)
    _add_text(element, "name", name)
    _add_text(element, "desc", day.solved, day.caution(name))
    return element


def _add_stop(parent: Element, tag: str, stop: Row) -> None:
    point = _add_point(parent, tag, stop["geom"].x, stop["geom"].y)
    arrival = to_the_second(stop["arrive_time_utc"]).astimezone(UTC).replace(tzinfo=None)
    number = f"{stop['sequence']}. " if stop["stop_type"] == "order" else ""
    contact = contact_of(stop["attributes"], stop.get("address"))
    phones = (phone.shown for phone in contact.phones)
    _add_text(point, "time", f"{arrival.isoformat()}Z")
    _add_text(point, "name", number + stop["name"])
    _add_text(point, "desc", contact.address, task_of(stop), *contact.notes, *phones)
    _add_text(point, "type", stop["stop_type"])


def _add_point(parent: Element, tag: str, longitude: float, latitude: float) -> Element:
    east = round(longitude, 6)
    east = -180 if east == 180 else east  # which the schema does not allow
    return SubElement(parent, tag, lat=f"{latitude:.6f}", lon=f"{east:.6f}")


def _add_text(parent: Element, tag: str, *lines: str | None) -> None:
    if text := "\n".join(filter(None, lines)).replace("\r\n", "\n"):
        SubElement(parent, tag).text = _NOT_XML.sub("\ufffd", without_controls(text))
