"""Writing rows of lmd.addresses."""

from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple

import psycopg

from lmd_pg.core.limits import MAX_ADDRESS_BYTES

BATCH_ROWS = 50_000

_INSERT = "SELECT lmd_internal.insert_addresses(%s, %s{})".format(
    ", %b::text[]" * 5 + ", %b::float8[]" * 2 + ", %b::boolean[]"
)


class AddressRow(NamedTuple):
    street: str
    house_number: str | None
    unit: str | None
    postcode: str | None
    city: str | None
    longitude: float
    latitude: float
    is_interpolated: bool = False

    def is_too_long(self) -> bool:
        parts = filter(None, (self.street, self.house_number, self.unit, self.postcode, self.city))
        return any(len(part.encode()) > MAX_ADDRESS_BYTES for part in parts)


def insert_addresses(
    connection: psycopg.Connection[Any], network: str, source: str, rows: Iterable[AddressRow]
) -> int:
    """Returns how many there were."""
    count, remaining = 0, iter(rows)
    while batch := list(islice(remaining, BATCH_ROWS)):
        connection.execute(_INSERT, [network, source, *map(list, zip(*batch, strict=True))])
        count += len(batch)
    return count
