"""Formatting times and figures for the page."""

from datetime import datetime

from lmd_pg.core.database import Row
from lmd_pg.core.units import SECONDS_PER_UNIT, SYMBOLS
from lmd_pg.map.read import MapData

DASH = "\N{EN DASH}"


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.1f}"


class Wording:
    def __init__(self, map_data: MapData) -> None:
        self._windows = map_data.windows
        self._symbol = SYMBOLS[map_data.plan["distance_units"]]
        self.seconds_a_unit = SECONDS_PER_UNIT[map_data.plan["time_units"]]
        ends = ("start_time", "end_time")
        self._days = sorted({route[end].date() for route in map_data.routes for end in ends})

    def days(self) -> str:
        first_and_last = dict.fromkeys([*self._days[:1], *self._days[-1:]])
        return f" {DASH} ".join(f"{day:%a} {day.day} {day:%b %Y}" for day in first_and_last)

    def clock(self, moment: datetime) -> str:
        """A time of day, with its date unless the whole plan runs on that one."""
        day = "" if self._days == [moment.date()] else f"{moment.day} {moment:%b} "
        return f"{day}{moment:%H:%M}"

    def period(self, start: datetime, end: datetime) -> str:
        return f"{self.clock(start)}{DASH}{self.clock(end)}"

    def distance(self, value: float) -> str:
        return f"{number(value)} {self._symbol}"

    def duration(self, value: float) -> str:
        seconds = value * self.seconds_a_unit
        if seconds < 59.5:
            return f"{max(seconds, 1 if seconds else 0):.0f} s"
        hours, minutes = divmod(round(seconds / 60), 60)
        if hours >= 100:
            return f"{seconds / 3600:,.0f} h"
        return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"

    def remarks(self, order: Row) -> str:
        """An order's window, wait and lateness, where it has any."""
        remarks = [self._window(order["name"])]
        if order["wait_time"]:
            remarks.append(f"waits {self.duration(order['wait_time'])}")
        if order["violation_time"]:
            remarks.append(f"{self.duration(order['violation_time'])} late")
        return " · ".join(filter(None, remarks))

    def _window(self, name: str) -> str:
        if (window := self._windows.get(name)) is None:
            return ""
        start, end = window["time_window_start"], window["time_window_end"]
        if start and end:
            text = self.period(start, end)
        else:
            text = f"from {self.clock(start)}" if start else f"until {self.clock(end)}"
        return f"window {text}{' UTC' if window['is_utc'] else ''}"
