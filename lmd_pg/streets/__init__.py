"""Street networks from OpenStreetMap."""

from lmd_pg.streets.address_points import Address, addresses
from lmd_pg.streets.importer import ImportReport, import_osm

__all__ = ["Address", "ImportReport", "addresses", "import_osm"]
