"""Retyped addresses of each street file, then 10,000 against a million on file.

A door is right if it has the street and number that were meant, and lies within 150 m of that one.
"Absent" addresses are doors, and whole streets, that were taken off the file, and numbers with a
letter or a digit added. "Numbered" files have made-up doors on their real streets.
"""

import math
import random
import time
from collections import defaultdict
from collections.abc import Iterable
from statistics import median

import psycopg

from benchmarks.address_answers import list_failures, look_up, numbers_in, shares
from benchmarks.address_files import (
    country,
    listed_doors,
    numbered_streets,
    street_key,
    tagged_doors,
)
from benchmarks.bench import Bench, Results
from benchmarks.retyping import Door, retyped
from benchmarks.tables import lmd_table
from lmd_pg.streets import import_osm
from lmd_pg.streets.address_rows import AddressRow, insert_addresses

RETYPED, ABSENT_OF_A_KIND, TIMED = 5000, 300, 10_000
FEW_DOORS = 1000  # with fewer, a file's streets are numbered too
NAME_COUNTS = {"a million": 30_000, "a million, few names": 150}


def run(bench: Bench) -> None:
    db = bench.db
    for path in sorted((bench.data / "osm").glob("*.osm.pbf")):
        city = path.name.split(".")[0]
        if not bench.wants(city):
            continue
        network = f"addresses of {city}"
        import_osm(db, network, path)
        if doors := tagged_doors(path):
            _measure_city(bench, city, network, doors)
        if len(doors) < FEW_DOORS:
            import_osm(db, network, path)
            db.execute("DELETE FROM lmd.addresses WHERE network = %s", [network])
            _insert(db, network, doors := numbered_streets(db, network))
            _measure_city(bench, f"{city}, numbered", network, doors)
        db.execute("DELETE FROM lmd.networks WHERE name = %s", [network])
    for path in sorted((bench.data / "addresses").glob("*.jsonl")):
        if bench.wants(path.stem):
            _create_network(db, path.stem)
            _insert(db, path.stem, doors := listed_doors(path))
            _measure_city(bench, path.stem, path.stem, doors)
            db.execute("DELETE FROM lmd.networks WHERE name = %s", [path.stem])
    for name in filter(bench.wants, NAME_COUNTS):
        _measure_million(bench, name)


def _measure_city(bench: Bench, name: str, network: str, doors: list[Door]) -> None:
    """Leaves the network without some of its doors and streets."""
    db, rng = bench.db, random.Random(bench.seed)
    bench.settle()
    meant = rng.choices(doors, k=RETYPED)
    answers, _ = look_up(db, network, meant, [retyped(door, rng) for door in meant])
    gone = _take_off_file(db, network, doors, rng)
    absent, _ = look_up(db, network, gone, [retyped(door, rng, slips=False) for door in gone])
    elsewhere = [a for a in absent if a.match == "exact"]
    between = [a.metres_off for a in absent if a.match == "interpolated"]
    known = [
        metres for metres in between if not math.isnan(metres)
    ]  # a made-up number has no place
    record = shares(answers) | {"on_file": len(doors), "absent": len(absent)}
    record |= {"at_another_door": len(elsewhere), "interpolated": len(between)}
    record["as_slips"] = sum("taken for a slip" in a.message for a in elsewhere)
    if known:
        record |= {"median_m": median(known), "worst_m": max(known)}
    bench.results.save("addresses", name, record)
    list_failures(bench.results.folder, name, [a for a in answers if not a.is_right], elsewhere)


def _measure_million(bench: Bench, name: str) -> None:
    db, rng = bench.db, random.Random(bench.seed)
    _create_network(db, name)
    doors = list(country(rng, NAME_COUNTS[name]))
    started = time.monotonic()
    _insert(db, name, doors)
    record = {"on_file": len(doors), "load_seconds": time.monotonic() - started}
    bench.settle()
    meant = rng.sample(doors, TIMED)
    # In a whole country, an address always has its town or postcode.
    texts = [retyped(door, rng, has_place=True) for door in meant]
    answers, times = look_up(db, name, meant, texts)
    bench.results.save("addresses", name, record | shares(answers) | times)
    list_failures(bench.results.folder, name, [a for a in answers if not a.is_right], [])
    db.execute("DELETE FROM lmd.networks WHERE name = %s", [name])


def _create_network(db: psycopg.Connection, name: str) -> None:
    """For addresses alone."""
    edge = "SELECT 1 AS id, 1 AS source, 2 AS target, 1 AS cost, 'LINESTRING(0 0, 1 0)'::geometry"
    db.execute("SELECT lmd.create_network(%s, %s)", [name, f"{edge} AS geom"])


def _insert(db: psycopg.Connection, network: str, doors: Iterable[Door]) -> None:
    rows = (AddressRow(door.street, door.number, None, *door[2:]) for door in doors)
    insert_addresses(db, network, "benchmark", rows)


def _take_off_file(
    db: psycopg.Connection, network: str, doors: list[Door], rng: random.Random
) -> list[Door]:
    """Returns addresses that the network then lacks."""
    plain = [door for door in doors if door.number.isdigit()]
    names = sorted({street_key(door.street) for door in plain})
    streets = set(rng.sample(names, max(1, len(names) // 10)))
    on_lost_streets = [door for door in plain if street_key(door.street) in streets]
    others = [door for door in plain if street_key(door.street) not in streets]
    single = rng.sample(others, min(ABSENT_OF_A_KIND, len(others) // 10))
    lost_doors = {(street_key(door.street), door.number) for door in single}

    rows = "SELECT id, street, house_number, unit FROM lmd.addresses WHERE network = %s"
    lost, spellings, numbers = [], set(), defaultdict(set)
    for key, street, number, unit in db.execute(rows, [network]).fetchall():
        name = street_key(street)
        numbers[name] |= numbers_in(number) | numbers_in(number + (unit or ""))
        if name in streets or any((name, each) in lost_doors for each in numbers_in(number)):
            lost.append(key)
        if name in streets:
            spellings.add(street)
    db.execute("DELETE FROM lmd.addresses WHERE id = ANY(%s)", [lost])
    db.execute(
        "DELETE FROM lmd.network_edges WHERE name = ANY(%s)"
        " AND network_id = (SELECT id FROM lmd.networks WHERE name = %s)",
        [list(spellings), network],
    )
    changed = (
        door._replace(number=door.number + rng.choice("0123456789abc"))
        for door in rng.choices(others, k=ABSENT_OF_A_KIND)
    )
    unknown = [door for door in changed if door.number not in numbers[street_key(door.street)]]
    unknown = [door._replace(longitude=math.nan) for door in unknown]
    return [*single, *rng.choices(on_lost_streets, k=ABSENT_OF_A_KIND), *unknown]


def report(results: Results) -> str:
    columns = [
        ("on file", "on_file", ",d"),
        *((kind.replace("_", " "), kind, ".2%") for kind in ("right", "in_doubt", "wrong")),
        ("absent", "absent", "d"),
        ("of those, at another's door", "at_another_door", "d"),
        ("as a slip", "as_slips", "d"),
        ("interpolated", "interpolated", "d"),
        ("median error, m", "median_m", ".0f"),
        ("worst, m", "worst_m", ".0f"),
        ("s", "seconds", ".1f"),
        ("processor, s", "cpu_seconds", ".1f"),
    ]
    return lmd_table(results.read("addresses"), columns)
