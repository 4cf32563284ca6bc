"""A page for a driver's phone: one route, in one file that loads nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from pathlib import Path
from urllib.parse import quote

import jinja2

from lmd_pg.core.units import SECONDS_PER_UNIT, SYMBOLS
from lmd_pg.core.words import counted, without_controls
from lmd_pg.files.write.contacts import Contact, contact_of
from lmd_pg.files.write.driver_day import DriverDay
from lmd_pg.files.write.driver_stops import amounts, span
from lmd_pg.files.write.tables import Row, to_the_second

_LETTERS = {"start_depot": "D", "end_depot": "D", "reload": "R", "break": "B"}
_DEPOT_TASKS = {"start_depot": "Start", "end_depot": "End"}


@dataclass(frozen=True)
class Card:
    kind: str  # the stop_type
    mark: str
    name: str
    times: str
    task: str
    timing: str
    lateness: str
    contact: Contact
    android_link: str | None
    apple_link: str | None


def write(path: Path, day: DriverDay, name: str) -> None:
    route = next((route for route in day.routes if route["name"] == name), None)
    cards, facts = [], ""
    if route:
        first_day = to_the_second(route["start_time"]).date()
        cards = [_card(stop, day.settings, _clock(first_day)) for stop in day.stops.get(name, [])]
        facts = f"{first_day:%a} {first_day.day} {first_day:%b %Y}"
        facts += f" · {counted(route['order_count'], 'order')}"
        if distance := route["total_distance"]:
            facts += f" · {distance:,.1f} {SYMBOLS[day.settings['distance_units']]}"
    page = _template().render(
        name=name, facts=facts, cards=cards, solved=day.solved, caution=route and day.caution(name)
    )
    path.write_text(without_controls(page.replace("\r\n", "\n")), encoding="utf-8")


def task_of(stop: Row) -> str:
    """What to do at a stop, with the quantities."""
    if stop["stop_type"] != "order":
        return "\n".join(filter(None, [_DEPOT_TASKS.get(stop["stop_type"]), stop["task"]]))
    delivered, picked_up = amounts(stop, "delivery"), amounts(stop, "pickup")
    if stop.get("is_paired"):
        return ": ".join(filter(None, [stop["task"], delivered or picked_up]))
    steps = [delivered and f"Deliver {delivered}", picked_up and f"Pick up {picked_up}"]
    return "\n".join(filter(None, steps))


@cache
def _template() -> jinja2.Template:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template("phone.html")


def _clock(first_day: date) -> Callable[[datetime], str]:
    def clock(moment: datetime) -> str:
        moment = to_the_second(moment)
        return f"{moment:%H:%M}" if moment.date() == first_day else f"{moment:%b %d %H:%M}"

    return clock


def _card(stop: Row, settings: Row, clock: Callable[[datetime], str]) -> Card:
    def minutes(column: str) -> int:
        return round((stop[column] or 0) * SECONDS_PER_UNIT[settings["time_units"]] / 60)

    timing = []
    if any(window := (stop.get("time_window_start"), stop.get("time_window_end"))):
        others = (stop.get("other_windows") or "").splitlines()
        timing.append(f"Window {' or '.join([span(*window, clock), *others])}")
    if wait := minutes("wait_time"):
        timing.append(f"Wait {wait} min")
    contact = contact_of(stop["attributes"], stop.get("address"))
    return Card(
        stop["stop_type"],
        _LETTERS.get(stop["stop_type"]) or str(stop["sequence"]),
        stop["name"],
        "\u2013".join(dict.fromkeys(map(clock, (stop["arrive_time"], stop["depart_time"])))),
        task_of(stop),
        " · ".join(timing),
        f"{max(1, minutes('violation_time'))} min late" if stop["violation_time"] else "",
        contact,
        *_map_links(stop, contact.address),
    )


def _map_links(stop: Row, address: str) -> tuple[str | None, str | None]:
    """Android hands a geo: link to the driver's map. iOS has no such link, but one for Maps."""
    if stop["stop_type"] == "break" or (stop["geom"] is None and not address):
        return None, None
    if stop["geom"] is None:
        centre, place = "0,0", quote(address, safe="")
    else:
        centre = place = f"{stop['geom'].y:.6f},{stop['geom'].x:.6f}"
    return f"geo:{centre}?q={place}", f"https://maps.apple.com/?daddr={place}&dirflg=d"
