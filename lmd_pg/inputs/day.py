"""A plan's events and manifests as its Day, and the orders' routes as these have them."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Indexes
from lmd_pg.inputs.columns import Columns
from lmd_pg.model.assignment_rules import EXCLUDED
from lmd_pg.model.day import (
    DEPARTED,
    FAILED,
    FINISHED,
    SERVED,
    Day,
    Doubt,
    Event,
    Parcel,
    Position,
)
from lmd_pg.model.plan import Orders, Pairs, Settings


class DayReader:
    """`document` is what lmd_internal.read_day returns."""

    def __init__(
        self, document: dict[str, Any], tables: dict[str, Columns], settings: Settings
    ) -> None:
        self._document, self._settings = document, settings
        self._is_marked = tables["orders"].flags("is_loaded")
        count = len(tables["orders"])
        self._orders = {name: row for row, name in enumerate(tables["orders"]["name"])}
        self._routes = {name: row for row, name in enumerate(tables["routes"]["name"])}
        self._depots = {name: row for row, name in enumerate(tables["depots"]["name"], count)}
        self._histories: dict[int, list[Event]] = {}
        self._doubts: list[Doubt] = []
        self._done_at, self._done_by = np.full(count, np.inf), np.full(count, NONE, np.int32)
        self._has_failed = np.zeros(count, bool)
        self._has_left, self._has_finished = np.zeros((2, len(self._routes)), bool)
        self._positions: dict[int, Position] = {}
        self.places: list[dict[str, Any]] = []  # a row like a depot's for each position
        self._read_history()
        self._read_positions()

    def day(self, written: Orders, pairs: Pairs) -> tuple[Day, Orders]:
        """The day, and the orders on the routes that served them or have them aboard."""
        parcels, promises, carrier = self._read_manifests(written)
        is_open, first, second = self._done_by == NONE, pairs.first, pairs.second
        is_picked_up = ~is_open[first] & ~self._has_failed[first]
        carrier[first], carrier[second[~is_picked_up]] = NONE, NONE
        on_the_way = is_picked_up & (carrier[second] == NONE)
        carrier[second[on_the_way]] = self._done_by[first[on_the_way]]
        is_loaded = is_open & (carrier != NONE)
        present = self._document["present"]
        day = Day(
            present=-np.inf if present is None else present,
            histories=self._histories,
            positions=self._positions,
            parcels=parcels,
            promises=promises,
            doubts=self._doubts,
            has_left=self._has_left,
            has_finished=self._has_finished,
            done_at=self._done_at,
            done_by=self._done_by,
            has_failed=self._has_failed,
            is_loaded=is_loaded,
            is_marked_loaded=self._is_marked,
        )
        return day, _placed(written, np.where(is_open, carrier, self._done_by))

    def _read_history(self) -> None:
        planned_depot = {
            (entry["route_name"], entry["trip"]): entry["depot_name"]
            for entry in self._document["manifests"]
            if entry["order_name"] is None
        }
        for row in self._document["history"]:
            route, kind, moment = self._routes[row["route_name"]], row["event"], row["moment"]
            causes = [row["fault"], "repeated" if row["copies"] > 1 else None]
            if not row["fault"]:
                stop = NONE
                if kind in (SERVED, FAILED):
                    stop = self._orders[row["order_name"]]
                    self._done_at[stop], self._done_by[stop] = moment, route
                    self._has_failed[stop] = kind == FAILED
                    causes.append(None if self._has_left[route] else "implies_departure")
                    causes.append("after_finishing" if self._has_finished[route] else None)
                elif kind == DEPARTED:
                    planned = planned_depot.get((row["route_name"], row["trip"]))
                    stop = self._depots.get(row["depot_name"] or planned, NONE)
                elif kind == FINISHED:
                    stop = self._depots.get(row["depot_name"], NONE)
                    self._has_finished[route] = True
                self._has_left[route] = row["trip"] > 0
                self._histories.setdefault(route, []).append(Event(kind, moment, stop, row["trip"]))
            self._doubts += [Doubt(c, route, kind, moment, row["order_name"]) for c in causes if c]

    def _read_positions(self) -> None:
        for row in self._document["positions"]:
            route, moment = self._routes[row["route_name"]], row["moment"]
            is_under_way = self._has_left[route] and not self._has_finished[route]
            if not is_under_way or moment <= self._histories[route][-1].moment:
                continue
            if self._settings.travel_source == "table":
                self._doubts.append(Doubt("travels_by_table", route, "position", moment))
                continue
            stop = len(self._orders) + len(self._depots) + len(self.places)
            self._positions[route] = Position(stop, moment)
            self.places.append({**row, "id": 0, "name": f"position of {row['route_name']}"})

    def _read_manifests(
        self, written: Orders
    ) -> tuple[dict[int, list[Parcel]], dict[tuple[int, int], float], Indexes]:
        """Also the route that has each order aboard. Where no manifest tells, the column does."""
        parcels = defaultdict(list)
        promises: dict[tuple[int, int], float] = {}
        carrier = np.full(len(written), NONE, np.int32)
        is_listed: Flags = np.zeros(len(written), bool)
        for entry in self._document["manifests"]:
            order, route = self._orders.get(entry["order_name"]), self._routes[entry["route_name"]]
            if order is None:
                continue
            is_listed[order] |= entry["is_loaded"]
            if entry["has_happened"] and entry["promised_at"] is not None:
                promises.setdefault((order, route), entry["promised_at"])
            if entry["has_happened"] and entry["is_loaded"]:
                since = -np.inf if entry["loaded_at"] is None else entry["loaded_at"]
                until = np.inf if entry["is_aboard"] else entry["unloaded_at"]
                parcels[route].append(Parcel(order, entry["trip"] or 0, since, until))
            if entry["is_aboard"]:
                carrier[order] = route
        for order in np.flatnonzero(
            self._is_marked & ~is_listed & (written.route != NONE)
        ).tolist():
            carrier[order] = route = int(written.route[order])
            parcels[route].append(Parcel(order, 0, -np.inf, np.inf))
        return dict(parcels), promises, carrier


def released_routes(day: Day, orders: Orders, rules: Indexes) -> Flags:
    """The excluded routes that have left and have no open order. They count as finished."""
    has_work = np.isin(np.arange(len(rules)), orders.route[~day.is_done])
    return (rules == EXCLUDED) & day.has_left & ~has_work


def _placed(written: Orders, real_route: Indexes) -> Orders:
    """An order that lacks a place on its real route, if it has one, goes to that route's end."""
    lacks_place = (real_route != NONE) & ((real_route != written.route) | (written.sequence == 0))
    if not lacks_place.any():
        return written
    route, sequence = written.route.copy(), written.sequence.copy()
    for order in np.flatnonzero(lacks_place).tolist():
        sequence[order] = sequence[route == real_route[order]].max(initial=0) + 1
        route[order] = real_route[order]
    return replace(written, route=route, sequence=sequence)
