"""Lanes, and the turns between them.

A lane is an edge in one direction: lane 2e is edge e as drawn, and 2e + 1 against it. A lane in
the middle of a longer restriction also has a copy, which only a vehicle that has begun that
restriction drives, and which lacks the turn that would complete it.
"""

from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Ids, Indexes
from lmd_pg.core.errors import LIMIT_EXCEEDED, LmdError
from lmd_pg.travel.network import MAX_EDGES, Restriction, Streets
from lmd_pg.travel.places.barriers import Spans
from lmd_pg.travel.ragged import offsets, spread
from lmd_pg.travel.turn_costs import turn_seconds

MAX_TURNS = 16 * MAX_EDGES

Run = tuple[int, ...]  # lanes in driving order


@dataclass(frozen=True)
class Junctions:
    """Lanes grouped by a junction."""

    first: Ids
    lanes: Indexes

    @classmethod
    def group(cls, junction: Indexes, keep: Flags, count: int) -> "Junctions":
        lanes = np.flatnonzero(keep).astype(np.int32)
        return cls(
            offsets(np.bincount(junction[lanes], minlength=count)),
            lanes[np.argsort(junction[lanes], kind="stable")],
        )

    def __getitem__(self, junction: int) -> list[int]:
        return self.lanes[self.first[junction] : self.first[junction + 1]].tolist()


@dataclass(frozen=True)
class Lanes:
    original: Indexes  # the lane itself, or the one it is a copy of
    copies: dict[int, list[int]]
    arriving: Junctions  # with the copies
    leaving: Junctions  # without
    restricted_exits: dict[int, list[int]]  # where they are not simply all that leave
    turn_from: Indexes
    turn_to: Indexes
    turn_s: Floats


def build_lanes(streets: Streets, spans: Spans, uturn_policy: str) -> Lanes:
    start, end = streets.ends.ravel(), streets.ends[:, ::-1].ravel()
    junction_count = len(streets.junction_id)
    can_enter, can_exit = _open_ends(streets, spans)
    leaving = Junctions.group(start, can_enter, junction_count)

    banned = {run for rule in streets.restrictions for run in _runs(rule, start, end)}
    begun = sorted({run[:length] for run in banned for length in range(2, len(run))})
    lane_of_run = {run: len(start) + number for number, run in enumerate(begun)}
    original = np.append(np.arange(len(start)), [run[-1] for run in begun]).astype(np.int32)
    copies: dict[int, list[int]] = {}
    for run, lane in lane_of_run.items():
        copies.setdefault(run[-1], []).append(lane)
    restricted_exits = {
        lane: _exits(run, leaving[end[run[-1]]], banned, lane_of_run)
        for run, lane in ({run[:1]: run[0] for run in sorted(banned)} | lane_of_run).items()
        if can_exit[run[-1]]
    }

    is_plain = can_exit.copy()
    is_plain[[run[0] for run in banned]] = False
    exit_count = np.diff(leaving.first)
    _check_turn_count(streets, exit_count)
    turn_from, slot = spread(leaving.first[end], exit_count[end] * is_plain)
    restricted = np.array(
        [(lane, onward) for lane, exits in restricted_exits.items() for onward in exits], np.int32
    ).reshape(-1, 2)
    turn_from = np.append(turn_from, restricted[:, 0])
    turn_to = np.append(leaving.lanes[slot], restricted[:, 1])

    arrive, depart = original[turn_from], original[turn_to]
    junction = end[arrive]
    is_street = (streets.seconds >= 0).any(axis=1)
    arm_count = np.bincount(streets.ends[is_street].ravel(), minlength=junction_count)
    is_uturn = arrive ^ 1 == depart
    may_turn_round = {
        "none": np.zeros(junction_count, bool),
        "dead_ends": exit_count == 1,
        "dead_ends_and_intersections": (exit_count == 1) | (arm_count > 2),
        "allow": np.ones(junction_count, bool),
    }[uturn_policy]
    keep = ~is_uturn | may_turn_round[junction]
    return Lanes(
        original=original,
        copies=copies,
        arriving=Junctions.group(end[original], can_exit[original], junction_count),
        leaving=leaving,
        restricted_exits=restricted_exits,
        turn_from=turn_from[keep],
        turn_to=turn_to[keep],
        turn_s=_turn_seconds(streets, arrive[keep], depart[keep], arm_count[junction[keep]]),
    )


def _open_ends(streets: Streets, spans: Spans) -> tuple[Flags, Flags]:
    """Whether each lane is open at its start, and at its end."""
    can_enter, can_exit = streets.seconds >= 0, streets.seconds >= 0
    tips = (spans.low == 0, spans.high == 1)
    for way in (0, 1):
        blocks = spans.blocks & spans.affects[:, way]
        can_enter[spans.edge[blocks & tips[way]], way] = False
        can_exit[spans.edge[blocks & tips[1 - way]], way] = False
    return can_enter.ravel(), can_exit.ravel()


def _runs(restriction: Restriction, start: Indexes, end: Indexes) -> list[Run]:
    """The ways of driving a restriction's edges one after another."""
    first, *others = restriction.edges
    runs: list[Run] = [
        (lane,) for lane in (2 * first, 2 * first + 1) if restriction.via in (NONE, end[lane])
    ]
    for edge in others:
        lanes = (2 * edge, 2 * edge + 1)
        runs = [(*run, lane) for run in runs for lane in lanes if start[lane] == end[run[-1]]]
    return runs


def _exits(run: Run, leaving: list[int], banned: set[Run], copy_of: dict[Run, int]) -> list[int]:
    """The lanes open after a run: copies where a restriction has then been begun."""
    exits = []
    for lane in leaving:
        endings = [(*run[skip:], lane) for skip in range(len(run))]
        if banned.isdisjoint(endings):
            exits.append(next((copy_of[end] for end in endings if end in copy_of), lane))
    return exits


def _check_turn_count(streets: Streets, exit_count: Ids) -> None:
    arm_count = np.bincount(streets.ends.ravel())
    if arm_count @ exit_count > MAX_TURNS:
        raise LmdError(
            f'network "{streets.network.name}" has more than {MAX_TURNS:,} turns: '
            f"{arm_count.max():,} edges meet at junction {streets.junction_id[arm_count.argmax()]}",
            hint="Check the source and target of its edges.",
            sqlstate=LIMIT_EXCEEDED,
        )


def _turn_seconds(streets: Streets, arrive: Indexes, depart: Indexes, arms: np.ndarray) -> Floats:
    if not streets.has_turn_costs:
        return np.zeros(len(arrive))
    backward = np.array([0, 180])
    return turn_seconds(
        (streets.bearings[:, ::-1] + backward).ravel()[arrive],
        (streets.bearings + backward).ravel()[depart],
        arms,
        arrive ^ 1 == depart,
        streets.network.driving_side,
    )
