"""What the rest of the pipeline gets from locating a plan's stops and connecting them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from lmd_pg.core.arrays import Floats, Ids, Indexes
from lmd_pg.core.errors import LmdError
from lmd_pg.core.words import quoted
from lmd_pg.model.legs import Legs
from lmd_pg.model.plan import Network

FINE = 0
NOT_LOCATED = 1
STREET_BLOCKED = 3
NOT_REACHED = 5
RELOCATED = 7


def no_coordinates(address: str | None) -> str:
    if not address:
        return "It has no coordinates."
    return (
        f"It has no coordinates, only the address {quoted(address)}, "
        "which lmd.geocode_plan finds or explains."
    )


def unlocated_depot(name: str, reason: str) -> LmdError:
    return LmdError(
        f'depot "{name}" cannot be located: {reason[0].lower()}{reason[1:-1]}',
        hint="Check its geom (longitude first) and the plan's network and search_tolerance.",
        table_name="depots",
        row_name=name,
    )


@dataclass(frozen=True)
class Locations:
    """Where each stop of the plan is served. Without a street, `pos_along` is NaN."""

    status: Indexes
    reason: list[str | None]  # a sentence for each stop that cannot be used
    network_id: Ids  # of the edge
    edge: Ids
    pos_along: Floats
    side_of_edge: Indexes  # 0 without a street, and on its centre line
    distance_m: Floats
    longitude: Floats  # of the network location, else of the stop itself
    latitude: Floats
    time_zone: list[str]  # the edge's, else the network's, else the plan's, else UTC
    warning: list[str | None]  # sentences, if it is far from its street or that has hours

    def reason_on(self, network: Network, stop: int) -> str:
        """Why a stop cannot be used, as a sentence that names the network of these locations."""
        reason = self.reason[stop] or ""
        return f'On network "{network.name}", {reason[:1].lower()}{reason[1:]}'


def chosen_locations(options: Sequence[Locations], choice: np.ndarray) -> Locations:
    """Each stop's location from the option that `choice` gives for it."""

    def chosen(columns: list[Any]) -> Any:
        if isinstance(columns[0], list):
            return [columns[option][stop] for stop, option in enumerate(choice.tolist())]
        return np.choose(choice, columns)

    names = [field.name for field in fields(Locations)]
    return Locations(**{name: chosen([getattr(o, name) for o in options]) for name in names})


@dataclass(frozen=True)
class Path:
    """One leg as the stretches of street it drives, in order; empty between coincident stops.

    A stretch runs against its edge's drawn direction when `to_fraction` is the smaller. The
    seconds and metres include barriers and turns, and add up to the leg's.
    """

    edge: Ids
    from_fraction: Floats
    to_fraction: Floats
    seconds: Floats
    metres: Floats
    depart_curb_approach: int  # 1 with the stop on the vehicle's right, 2 on its left, 0 unknown
    arrive_curb_approach: int


NO_PATH = Path(np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0), np.empty(0), 0, 0)


@dataclass(frozen=True)
class Travel:
    locations: Locations
    legs: Legs
    # Stop i has the states first_state[i] to first_state[i + 1] - 1: none when it is unusable.
    first_state: Indexes
    # By stop: all ways of leaving a depot as one state, and all ways of reaching it. NONE unless
    # it is a depot in use.
    leave_state: Indexes
    arrive_state: Indexes
    # The paths from each origin state to the destination at the same index; None off a network.
    trace: Callable[[Indexes, Indexes], list[Path]] | None
    # Where routes have networks of their own: the travel on each, and each route's index of those.
    # All number the states alike, but a network has only the first few of a stop's, or none.
    by_network: tuple["Travel", ...] = ()
    network_of_route: Indexes | None = None
    own_state_count: Indexes | None = None

    @property
    def networks(self) -> tuple["Travel", ...]:
        return self.by_network or (self,)

    @cached_property
    def state_count(self) -> Indexes:
        """By stop."""
        return np.diff(self.first_state) if self.own_state_count is None else self.own_state_count

    def network_numbers(self, routes: Indexes) -> Indexes:
        if self.network_of_route is None:
            return np.zeros(len(routes), np.int32)
        return self.network_of_route[routes]

    def of_route(self, route: int) -> "Travel":
        if self.network_of_route is None:
            return self
        return self.by_network[int(self.network_of_route[route])]
