"""Looking addresses up through lmd.geocode_plan, and judging each answer by what was meant."""

import json
import re
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import psycopg
from pyproj import Geod

from benchmarks.address_files import street_key
from benchmarks.bench import Record
from benchmarks.retyping import Door

SAME_DOOR_M = 150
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
        numbers = numbers_in(self.meant.number)
        is_meant = self.match == "interpolated" or any(
            street_key(street) == street_key(self.meant.street) and numbers_in(number) & numbers
            for street, number in self.doors_there
        )
        return self.metres_off is not None and self.metres_off <= SAME_DOOR_M and is_meant


def look_up(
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


def numbers_in(house_number: str) -> set[str]:
    """The whole, each of a list, and all that a range holds."""
    text = house_number.lower().replace(" ", "")
    numbers = {text, *re.split("[,;]", text)}
    for low, high in re.findall(r"(\d+)-(\d+)", text):
        numbers |= set(map(str, range(int(low), int(high) + 1)))
    return numbers


def shares(answers: list[Answer]) -> Record:
    counts = Counter(
        "right" if a.is_right else "in_doubt" if a.metres_off is None else "wrong" for a in answers
    )
    return {kind: counts[kind] / len(answers) for kind in ("right", "in_doubt", "wrong")}


def list_failures(folder: Path, name: str, missed: list[Answer], absent: list[Answer]) -> None:
    lines = (
        json.dumps([kind, a.typed, a.meant[:4], a.message, a.metres_off], ensure_ascii=False) + "\n"
        for kind, answers in (("on file", missed), ("absent", absent))
        for a in answers
    )
    (folder / f"addresses, {name}.jsonl").write_text("".join(lines), "utf-8")
