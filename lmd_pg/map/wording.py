"""The page's words for times, figures and rules."""

from collections import Counter
from datetime import datetime

from lmd_pg.core.database import Row
from lmd_pg.core.units import SECONDS_PER_UNIT, SYMBOLS
from lmd_pg.core.words import counted
from lmd_pg.map.progress import BEHIND_MINUTES
from lmd_pg.map.read import MapData

DASH = "\N{EN DASH}"
MOST_COLUMNS_IN_A_TOOLTIP = 6


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.1f}"


def _joined(*remarks: object) -> str:
    return " · ".join(str(remark) for remark in remarks if remark)


def _load(quantities: list[float]) -> str:
    """Each dimension up to the last that is used."""
    last = max(index for index, quantity in enumerate(quantities) if quantity)
    return " / ".join(f"{quantity:,.10g}" for quantity in quantities[: last + 1])


class Wording:
    def __init__(self, map_data: MapData) -> None:
        self._rules = map_data.rules
        self._breaks_taken = map_data.breaks_taken
        self._progress = map_data.progress
        self._own_columns = map_data.own_columns
        self._reloading = Counter(
            renewal["depot_name"] for rows in self._rules.renewals.values() for renewal in rows
        )
        self._zone = " UTC" if map_data.plan["has_utc_inputs"] else ""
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

    def delays(self, stop: Row) -> str:
        return _joined(
            stop["wait_time"] and f"waits {self.duration(stop['wait_time'])}",
            stop["violation_time"] and f"{self.duration(stop['violation_time'])} late",
        )

    def remarks(self, order: Row) -> str:
        """An order's windows, wait and lateness, and on another line its other rules."""
        windows = self._rules.windows.get(order["name"])
        times = _joined(
            order["progress"] != "planned" and order["progress"],
            windows and self._windows(windows),
            self.delays(order),
            self._promise(order),
        )
        rules = self._order_rules(order["name"])
        return "\n".join(filter(None, [times, rules, order["location_warning"]]))

    def first_own_columns(self, order: str) -> str:
        lines = [f"{heading}: {text}" for heading, text in self._own_columns.get(order, [])]
        if more := len(lines[MOST_COLUMNS_IN_A_TOOLTIP:]):
            lines[MOST_COLUMNS_IN_A_TOOLTIP:] = [f"and {counted(more, 'more column')}"]
        return "\n".join(lines)

    def break_remarks(self, stop: Row, precedence: int) -> str:
        breaks = self._rules.breaks.get(stop["route_name"], [])
        given = next((each for each in breaks if each["precedence"] == precedence), None)
        if given is None:
            return self.delays(stop)
        driving, work = given["max_travel_time_between_breaks"], given["max_cumul_work_time"]
        return _joined(
            given["time_window_end"] and self._windows([given]),
            driving is not None and f"within {self.duration(driving)} of driving",
            work is not None and f"within {self.duration(work)} of work",
            not given["is_paid"] and "unpaid",
            self.delays(stop),
        )

    def depot_remarks(self, depot: str) -> str:
        hours = self._rules.hours.get(depot)
        reloading = self._reloading[depot]
        return _joined(
            "Depot",
            hours and f"open {self._window(hours)}{self._zone}",
            reloading and f"{counted(reloading, 'route')} may reload here",
        )

    def route_remarks(self, route: Row) -> str:
        taken = self._breaks_taken[route["name"]]
        breaks = self._rules.breaks.get(route["name"], [])
        skipped = [each["name"] for each in breaks if each["precedence"] not in taken]
        given = self._rules.routes.get(route["name"], {})
        factor = given.get("travel_time_factor", 1)
        return _joined(
            given.get("network") and f"on {given['network']}",
            factor != 1 and f"takes {factor:g} times as long",
            self._rules.traffic and given.get("ignores_traffic") and "ignores traffic",
            (route["trip_count"] or 1) > 1 and counted(route["trip_count"], "trip"),
            taken and counted(len(taken), "break"),
            skipped and f"not taken: {', '.join(skipped)}",
            route["total_revenue"] and f"revenue {number(route['total_revenue'])}",
        )

    def route_progress(self, route: Row) -> str:
        if (row := self._progress.routes.get(route["name"])) is None:
            return ""
        return _joined(
            row["progress"] == "finished" and "finished",
            f"{row['orders_done']:,} of {row['orders_done'] + row['orders_left']:,} done",
            row["orders_failed"] and f"{row['orders_failed']:,} failed",
            route["name"] in self._progress.behind and self._behind(row["minutes_behind"]),
        )

    def last_place(self, route: Row) -> str:
        moment = self._progress.last_places[route["name"]]["happened_at"]
        local = route["start_time"] + (moment - route["start_time_utc"])
        return f"Last here at {self.clock(local)}\n{self.route_progress(route)}"

    def _promise(self, order: Row) -> str:
        if order["promised_time"] is None or order["arrive_time"] is None:
            return ""
        minutes = (order["arrive_time_utc"] - order["promised_time_utc"]).total_seconds() / 60
        if minutes < BEHIND_MINUTES:
            return ""
        return f"promised {self.clock(order['promised_time'])}, {self._behind(minutes)}"

    def _behind(self, minutes: float) -> str:
        return f"{self.duration(minutes * 60 / self.seconds_a_unit)} behind"

    def _order_rules(self, name: str) -> str:
        if (order := self._rules.orders.get(name)) is None:
            return ""
        return _joined(
            self._pair(name) if name in self._rules.pairs else self._loads(order),
            order["depot_name"] and f"depot {order['depot_name']}",
            order["priority"] and f"priority {order['priority']}",
            order["is_optional"] and "optional",
            order["revenue"] and f"revenue {number(order['revenue'])}",
            order["group_name"] and f"group {order['group_name']}",
            order["area_name"] and f"area {order['area_name']}",
        )

    def _loads(self, order: Row) -> str:
        """Nothing for a plain delivery."""
        if not any(order["pickups"]):
            return ""
        delivers = f"delivers {_load(order['deliveries'])}, " if any(order["deliveries"]) else ""
        return f"{delivers}picks up {_load(order['pickups'])}"

    def _pair(self, name: str) -> str:
        pair = self._rules.pairs[name]
        limit = pair["max_transit_time"]
        within = "" if limit is None else f", within {self.duration(limit)}"
        if name == pair["second_order_name"]:
            return f"delivers from {pair['first_order_name']}{within}"
        picks_up = self._loads(self._rules.orders[name]) or "picks up"
        return f"{picks_up} for {pair['second_order_name']}{within}"

    def _windows(self, windows: list[Row]) -> str:
        listed = ", ".join(map(self._window, windows))
        return f"window{'s' if len(windows) > 1 else ''} {listed}{self._zone}"

    def _window(self, window: Row) -> str:
        start, end = window["time_window_start"], window["time_window_end"]
        if start and end:
            return self.period(start, end)
        return f"from {self.clock(start)}" if start else f"until {self.clock(end)}"
