"""Retyped addresses of each street file, then 10,000 against a million on file.

A door is right if it has the street and number that were meant, and lies within 150 m of that one.
"Absent" addresses are doors, and whole streets, that were taken off the file, and numbers with a
letter or a digit added. "Numbered" files have made-up doors on their real streets.
"""

import json
import math
import random
import re
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psycopg
from pyproj import Geod

from benchmarks.address_files import country, numbered_streets, tagged_doors
from benchmarks.bench import Bench, Record, Results
from benchmarks.retyping import Door, retyped
from benchmarks.tables import lmd_table
from lmd_pg.streets import import_osm
from lmd_pg.streets.address_rows import AddressRow, insert_addresses

RETYPED, ABSENT_OF_A_KIND, TIMED = 5000, 300, 10_000
SAME_DOOR_M = 150
FEW_DOORS = 1000  # with fewer, a file's streets are numbered too
MILLION = "a million"

_WGS84 = Geod(ellps="WGS84")


class Answer(NamedTuple):
    meant: Door
    typed: str
    match: str | None
    message: str
    metres_off: float | None  # None without a position
    doors_there: list[tuple[str, str]]  # the streets and numbers on file at that position

    @property
    def is_right(self) -> bool:
        numbers = _numbers(self.meant.number)
        is_meant = self.match == "interpolated" or any(
            _letters(street) == _letters(self.meant.street) and _numbers(number) & numbers
            for street, number in self.doors_there
        )
        return self.metres_off is not None and self.metres_off <= SAME_DOOR_M and is_meant


def run(bench: Bench) -> None:
    db = bench.db
    for path in sorted((bench.data / "osm").glob("*.osm.pbf")):
        city = path.name.split(".")[0]
        if not bench.wants(city):
            continue
        network = f"addresses of {city}"
        import_osm(db, network, path)
        if doors := tagged_doors(path):
            measure_city(bench, city, network, doors)
        if len(doors) < FEW_DOORS:
            import_osm(db, network, path)
            db.execute("DELETE FROM lmd.addresses WHERE network = %s", [network])
            _insert(db, network, doors := numbered_streets(db, network))
            measure_city(bench, f"{city}, numbered", network, doors)
        db.execute("DELETE FROM lmd.networks WHERE name = %s", [network])
    if bench.wants(MILLION):
        _measure_million(bench)


def measure_city(bench: Bench, name: str, network: str, doors: list[Door]) -> None:
    """Leaves the network without some of its doors and streets."""
    db, rng = bench.db, random.Random(bench.seed)
    bench.settle()
    meant = rng.choices(doors, k=RETYPED)
    answers, _ = _look_up(db, network, meant, [retyped(door, rng) for door in meant])
    gone = _take_off_file(db, network, doors, rng)
    absent, _ = _look_up(db, network, gone, [retyped(door, rng, slips=False) for door in gone])
    elsewhere = [a for a in absent if a.match == "exact"]
    between = [a.metres_off for a in absent if a.match == "interpolated"]
    known = [
        metres for metres in between if not math.isnan(metres)
    ]  # a made-up number has no place
    record = _shares(answers) | {"on_file": len(doors), "absent": len(absent)}
    record |= {"at_another_door": len(elsewhere), "interpolated": len(between)}
    if known:
        record |= {"median_m": median(known), "worst_m": max(known)}
    bench.results.save("addresses", name, record)
    _list_failures(bench.results.folder, name, [a for a in answers if not a.is_right], elsewhere)


def _measure_million(bench: Bench) -> None:
    db, rng = bench.db, random.Random(bench.seed)
    edge = "SELECT 1 AS id, 1 AS source, 2 AS target, 1 AS cost, 'LINESTRING(0 50, 1 50)'::geometry"
    db.execute("SELECT lmd.create_network(%s, %s)", [MILLION, f"{edge} AS geom"])
    doors = list(country(rng))
    started = time.monotonic()
    _insert(db, MILLION, doors)
    record = {"on_file": len(doors), "load_seconds": time.monotonic() - started}
    bench.settle()
    meant = rng.sample(doors, TIMED)
    # In a whole country, an address always has its town or postcode.
    texts = [retyped(door, rng, has_place=True) for door in meant]
    answers, times = _look_up(db, MILLION, meant, texts)
    bench.results.save("addresses", MILLION, record | _shares(answers) | times)
    _list_failures(bench.results.folder, MILLION, [a for a in answers if not a.is_right], [])
    db.execute("DELETE FROM lmd.networks WHERE name = %s", [MILLION])


def _insert(db: psycopg.Connection, network: str, doors: Iterable[Door]) -> None:
    rows = (AddressRow(door.street, door.number, None, *door[2:]) for door in doors)
    insert_addresses(db, network, "benchmark", rows)


def _take_off_file(
    db: psycopg.Connection, network: str, doors: list[Door], rng: random.Random
) -> list[Door]:
    """Returns addresses that the network then lacks."""
    plain = [door for door in doors if door.number.isdigit()]
    names = sorted({_letters(door.street) for door in plain})
    streets = set(rng.sample(names, max(1, len(names) // 10)))
    on_lost_streets = [door for door in plain if _letters(door.street) in streets]
    others = [door for door in plain if _letters(door.street) not in streets]
    single = rng.sample(others, min(ABSENT_OF_A_KIND, len(others) // 10))
    lost_doors = {(_letters(door.street), door.number) for door in single}

    rows = "SELECT id, street, house_number, unit FROM lmd.addresses WHERE network = %s"
    lost, spellings, numbers = [], set(), defaultdict(set)
    for key, street, number, unit in db.execute(rows, [network]).fetchall():
        name = _letters(street)
        numbers[name] |= _numbers(number) | _numbers(number + (unit or ""))
        if name in streets or any((name, each) in lost_doors for each in _numbers(number)):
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
    unknown = [door for door in changed if door.number not in numbers[_letters(door.street)]]
    unknown = [door._replace(longitude=math.nan) for door in unknown]
    return [*single, *rng.choices(on_lost_streets, k=ABSENT_OF_A_KIND), *unknown]


def _look_up(
    db: psycopg.Connection, network: str, meant: Sequence[Door], texts: Sequence[str]
) -> tuple[list[Answer], Record]:
    """Each answer of lmd.geocode_plan, and its times."""
    with db.transaction(force_rollback=True):
        db.execute("INSERT INTO lmd.plans (name, network) VALUES ('p', %s)", [network])
        db.execute(
            "INSERT INTO lmd.orders (plan, name, address)"
            " SELECT 'p', n, text FROM unnest(%s::text[]) WITH ORDINALITY AS given (text, n)",
            [texts],
        )
        started, busy = time.monotonic(), _backend_seconds(db)
        rows = db.execute("SELECT match, message FROM lmd.geocode_plan('p')").fetchall()
        times = {"seconds": time.monotonic() - started, "cpu_seconds": _backend_seconds(db) - busy}
        places = db.execute(
            """
            SELECT ST_X(o.geom), ST_Y(o.geom),
                json_agg(ARRAY[a.street, a.house_number]) FILTER (WHERE a.id IS NOT NULL)
            FROM lmd.orders AS o LEFT JOIN lmd.addresses AS a
                ON a.network = %s AND (ST_X(a.geom), ST_Y(a.geom)) = (ST_X(o.geom), ST_Y(o.geom))
            WHERE o.plan = 'p' GROUP BY o.id ORDER BY o.id
            """,
            [network],
        ).fetchall()
    answers = []
    for door, text, row, (x, y, there) in zip(meant, texts, rows, places, strict=True):
        metres = None if x is None else _WGS84.inv(x, y, door.longitude, door.latitude)[2]
        answers.append(Answer(door, text, *row, metres, there or []))
    return answers, times


def _backend_seconds(db: psycopg.Connection) -> float:
    return int(Path(f"/proc/{db.info.backend_pid}/schedstat").read_text().split()[0]) / 1e9


def _letters(street: str) -> str:
    """Without the building's name that some files put before a comma."""
    return re.sub(r"\W", "", street.rpartition(",")[2].casefold())


def _numbers(house_number: str) -> set[str]:
    """The whole, each of a list, and all that a range holds."""
    text = house_number.lower().replace(" ", "")
    numbers = {text, *re.split("[,;]", text)}
    for low, high in re.findall(r"(\d+)-(\d+)", text):
        numbers |= set(map(str, range(int(low), int(high) + 1)))
    return numbers


def _shares(answers: list[Answer]) -> Record:
    counts = Counter(
        "right" if a.is_right else "in_doubt" if a.metres_off is None else "wrong" for a in answers
    )
    return {kind: counts[kind] / len(answers) for kind in ("right", "in_doubt", "wrong")}


def _list_failures(folder: Path, name: str, missed: list[Answer], absent: list[Answer]) -> None:
    lines = (
        json.dumps([kind, a.typed, a.meant[:4], a.message, a.metres_off], ensure_ascii=False) + "\n"
        for kind, answers in (("on file", missed), ("absent", absent))
        for a in answers
    )
    (folder / f"addresses, {name}.jsonl").write_text("".join(lines), "utf-8")


def report(results: Results) -> str:
    columns = [
        ("on file", "on_file", ",d"),
        *((kind.replace("_", " "), kind, ".2%") for kind in ("right", "in_doubt", "wrong")),
        ("absent", "absent", "d"),
        ("of those, at another's door", "at_another_door", "d"),
        ("interpolated", "interpolated", "d"),
        ("median error, m", "median_m", ".0f"),
        ("worst, m", "worst_m", ".0f"),
        ("s", "seconds", ".1f"),
        ("processor, s", "cpu_seconds", ".1f"),
    ]
    return lmd_table(results.read("addresses"), columns)
