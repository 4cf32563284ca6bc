"""`lmd network addresses`: an OpenAddresses list, or one like it, as CSV or GeoJSON."""

import csv
import gzip
import json
import re
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import IO, Any

import psycopg

from lmd_pg.core.errors import NOT_FOUND, LmdError
from lmd_pg.core.words import listed, without_controls
from lmd_pg.streets.address_rows import AddressRow, insert_addresses

# Each part's headings, the likeliest first: OpenAddresses', then those of national lists.
_HEADINGS = {
    "street": "street streetname addrstreet road nomvoie strasse straat straatnaam calle rua katu",
    "house_number": "number housenumber addrhousenumber houseno numero hausnummer huisnummer",
    "suffix": "rep suffix numbersuffix huisletter",
    "unit": "unit addrunit flat",
    "postcode": "postcode postalcode addrpostcode zip zipcode codepostal plz postinumero",
    "city": "city town addrcity nomcommune ort woonplaats municipality kunta",
    "longitude": "lon longitude lng long x",
    "latitude": "lat latitude y",
}
_NEEDED = ("street", "house_number", "longitude", "latitude")
_FORMAT_HINT = (
    "Give CSV with the headings LON, LAT, NUMBER and STREET, or GeoJSON points with number and "
    "street, in UTF-8 and in degrees. Either may be packed as .gz."
)
_LONGEST_DOCUMENT = 200_000_000  # characters of GeoJSON that is not a feature a line

Record = tuple[int, Mapping[str, Any]]  # with its line, or its place among features


@dataclass(frozen=True)
class AddedAddresses:
    count: int
    replaced_count: int  # from an earlier file of that name
    skipped: dict[str, int]  # by reason, which names the first such row


def add_address_list(
    connection: psycopg.Connection[Any], network: str, path: Path
) -> AddedAddresses:
    """Add a file's addresses, all or nothing, in place of those that it gave before."""
    if not path.is_file():
        raise LmdError(f"there is no file {path}", hint=_FORMAT_HINT, sqlstate=NOT_FOUND)
    source = without_controls(path.name)
    skipped: Counter[str] = Counter()
    firsts: dict[str, int] = {}

    def rows(file: IO[str]) -> Iterator[AddressRow]:
        names: dict[tuple[str, ...], dict[str, str]] = {}
        for number, record in _records(file):
            if (headings := tuple(record)) not in names:
                names[headings] = _parts(headings)
            row = _row({part: record[heading] for part, heading in names[headings].items()})
            if isinstance(row, AddressRow):
                yield row
            else:
                skipped[row] += 1
                firsts.setdefault(row, number)

    with connection.transaction():
        connection.execute("SELECT lmd_internal.network_named(%s)", [network])
        replaced = connection.execute(
            "DELETE FROM lmd.addresses WHERE network = %s AND source = %s", [network, source]
        ).rowcount
        opener = gzip.open if path.suffix.lower() == ".gz" else open
        try:
            with opener(path, "rt", encoding="utf-8-sig", newline="") as file:
                count = insert_addresses(connection, network, source, rows(file))
        except (ValueError, csv.Error, EOFError, gzip.BadGzipFile, zlib.error) as error:
            message = f"{path} cannot be read as a list of addresses"
            raise LmdError(message, detail=str(error), hint=_FORMAT_HINT) from None
        reasons = {f"{why}, first in row {firsts[why]}": n for why, n in skipped.most_common()}
        if not count:
            detail = "; ".join(f"{why}: {n:,}" for why, n in reasons.items())
            raise LmdError(f"{path} has no addresses", detail=detail or None, hint=_FORMAT_HINT)
    return AddedAddresses(count, replaced, reasons)


def _records(file: IO[str]) -> Iterator[Record]:
    first = file.readline(_LONGEST_DOCUMENT)
    if not first.lstrip("\x1e \t").startswith("{"):
        reader = csv.reader(chain([first], file), delimiter=max(",;\t|", key=first.count))
        headings = next(reader, [])
        if missing := [part for part in _NEEDED if part not in _parts(tuple(headings))]:
            raise ValueError(f"it has no {' or '.join(missing)} among {listed(headings[:30])}")
        for cells in filter(None, reader):
            # An unquoted separator has shifted the cells of a row that is too long.
            is_whole = len(cells) == len(headings)
            yield reader.line_num, dict(zip(headings, cells, strict=True)) if is_whole else {}
    elif re.search(r'"Feature"', first) and "FeatureCollection" not in first:
        for number, line in enumerate(chain([first], file), 1):
            if line := line.strip("\x1e \t\r\n"):
                try:
                    yield number, _flat(json.loads(line))
                except (ValueError, RecursionError):
                    raise ValueError(f"line {number} is not JSON") from None
    else:
        document = first + file.read(_LONGEST_DOCUMENT)
        if file.read(1):
            raise ValueError("it is too large to read whole; write it as a feature a line")
        features = json.loads(document).get("features")
        yield from enumerate(map(_flat, features if isinstance(features, list) else ()), 1)


def _flat(feature: Any) -> dict[str, Any]:
    match feature:
        case {"properties": dict(fields), "geometry": {"coordinates": [x, y, *_]}}:
            return {**fields, "lon": x, "lat": y}
        case {"properties": dict(fields)}:
            return fields
    return {}


def _parts(headings: tuple[str, ...]) -> dict[str, str]:
    """Each part's heading."""
    by_key = {re.sub(r"[\W_]+", "", heading).casefold(): heading for heading in headings}
    return {
        part: by_key[word]
        for part, words in _HEADINGS.items()
        for word in reversed(words.split())
        if word in by_key
    }


def _row(cells: dict[str, Any]) -> AddressRow | str:
    """The row, or why there is none."""
    if not cells:
        return "not a whole row"
    text = {part: str(cell).strip() or None for part, cell in cells.items() if cell is not None}
    street, number = text.get("street"), text.get("house_number")
    if not (street and number):
        return "no street or no number"
    try:
        x, y = (float((text.get(axis) or "").replace(",", ".")) for axis in _NEEDED[2:])
    except ValueError:
        return "no position"
    if not (abs(x) <= 180 and abs(y) <= 90) or x == y == 0:
        return "not a longitude and latitude"
    number = number.removesuffix(".0") + (f" {text['suffix']}" if text.get("suffix") else "")
    row = AddressRow(street, number, text.get("unit"), text.get("postcode"), text.get("city"), x, y)
    if row.is_too_long() or any("\0" in part for part in text.values() if part):
        return "not an address"
    return row
