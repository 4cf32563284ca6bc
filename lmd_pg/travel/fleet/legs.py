"""The legs on each network in use, under one numbering of the stops' states."""

from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import NONE, Floats, Indexes
from lmd_pg.core.database import Database
from lmd_pg.model import assignment_rules
from lmd_pg.model.travel import NO_PATH, Locations, Path, Travel
from lmd_pg.travel.fleet.locating import OnNetwork
from lmd_pg.travel.on_network import connect_on_network
from lmd_pg.travel.ragged import offsets


@dataclass(frozen=True)
class RenumberedLegs:
    """One network's legs and paths. None leads to or from a state that it lacks."""

    travel: Travel
    own: Indexes  # for each shared state, the network's own, or NONE

    def block(self, origins: Indexes, destinations: Indexes) -> tuple[Floats, Floats]:
        starts, ends = self.own[origins], self.own[destinations]
        rows, columns = np.flatnonzero(starts != NONE), np.flatnonzero(ends != NONE)
        if len(rows) == len(starts) and len(columns) == len(ends):
            return self.travel.legs.block(starts, ends)
        seconds, metres = (np.full((len(starts), len(ends)), np.inf) for _ in range(2))
        if len(rows) and len(columns):
            cells = np.ix_(rows, columns)
            seconds[cells], metres[cells] = self.travel.legs.block(starts[rows], ends[columns])
        return seconds, metres

    def pairs(self, origins: Indexes, destinations: Indexes) -> tuple[Floats, Floats]:
        starts, ends = self.own[origins], self.own[destinations]
        known = np.flatnonzero((starts != NONE) & (ends != NONE))
        seconds, metres = (np.full(len(starts), np.inf) for _ in range(2))
        if len(known):
            seconds[known], metres[known] = self.travel.legs.pairs(starts[known], ends[known])
        return seconds, metres

    def trace(self, origins: Indexes, destinations: Indexes) -> list[Path]:
        assert self.travel.trace
        starts, ends = self.own[origins], self.own[destinations]
        is_known = (starts != NONE) & (ends != NONE)
        paths = iter(self.travel.trace(starts[is_known], ends[is_known]) if is_known.any() else [])
        return [next(paths) if known else NO_PATH for known in is_known.tolist()]


def connect_fleet(db: Database, locations: Locations, parts: list[OnNetwork]) -> Travel:
    """A stop has as many states as on the network that gives it most. The depots' come last."""
    travels = [connect_on_network(db, p.locations, p.graph) for p in parts]
    counts = [
        np.where([bool(reason) for reason in t.locations.reason], 0, t.state_count).astype(np.int32)
        for t in travels
    ]
    first_state = offsets(np.max(counts, axis=0).tolist()).astype(np.int32)
    depots = np.flatnonzero(np.any([t.leave_state != NONE for t in travels], axis=0))
    leave_state, arrive_state = np.full((2, len(locations.reason)), NONE, np.int32)
    leave_state[depots] = first_state[-1] + np.arange(len(depots))
    arrive_state[depots] = leave_state[depots] + len(depots)
    shared = first_state, leave_state, arrive_state
    by_network, network_of_route = [], np.zeros(len(parts[0].plan.routes), np.int32)
    for number, (part, travel, count) in enumerate(zip(parts, travels, counts, strict=True)):
        legs = RenumberedLegs(travel, _own_states(travel, count, first_state, depots))
        by_network.append(Travel(part.locations, legs, *shared, legs.trace, own_state_count=count))
        network_of_route[assignment_rules.active_routes(part.plan)] = number
    first = by_network[0]
    return Travel(locations, first.legs, *shared, first.trace, tuple(by_network), network_of_route)


def _own_states(
    travel: Travel, count: Indexes, first_state: Indexes, depots: np.ndarray
) -> Indexes:
    stop = np.repeat(np.arange(len(count)), np.diff(first_state))
    nth = np.arange(len(stop)) - first_state[stop]
    of_stops = np.where(nth < count[stop], travel.first_state[stop] + nth, NONE)
    # A depot that only other networks' routes use is a stop like any other here.
    as_stop = np.where(count > 0, travel.first_state[:-1], NONE)
    of_depots = (
        np.where(states == NONE, as_stop, states)[depots]
        for states in (travel.leave_state, travel.arrive_state)
    )
    return np.concatenate([of_stops, *of_depots]).astype(np.int32)
