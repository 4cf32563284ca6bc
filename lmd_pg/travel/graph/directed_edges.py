"""Directed edges, and the turns allowed between them.

Directed edge 2e is edge e as drawn (direction 0), and 2e + 1 is e reversed (direction 1). A
restriction of three or more edges is modelled by copying its middle edges: a vehicle that has
entered the restriction drives the copies, which lack the turn that would complete it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmd_pg.core.arrays import NONE, Flags, Floats, Ids, Indexes
from lmd_pg.core.errors import LIMIT_EXCEEDED, LmdError
from lmd_pg.travel.locating.barriers import BarrierSpans
from lmd_pg.travel.network import MAX_EDGES, PRIVATE, Restriction, Streets
from lmd_pg.travel.ragged import expand_ranges, offsets
from lmd_pg.travel.turn_costs import turn_seconds

MAX_TURNS = 10 * MAX_EDGES
_TURNS_AT_ONCE = 30_000  # so that the steps of a formula stay in the processor's cache

EdgeSequence = tuple[int, ...]  # directed edges in driving order


@dataclass(frozen=True)
class Junctions:
    """Directed edges grouped by junction. `junctions[j]` lists those of junction j."""

    first: Ids
    directed_edges: Indexes

    @classmethod
    def group(cls, junction: Indexes, keep: Flags, count: int) -> "Junctions":
        directed_edges = np.flatnonzero(keep).astype(np.int32)
        return cls(
            offsets(np.bincount(junction[directed_edges], minlength=count)),
            directed_edges[np.argsort(junction[directed_edges], kind="stable")],
        )

    def __getitem__(self, junction: int) -> list[int]:
        return self.directed_edges[self.first[junction] : self.first[junction + 1]].tolist()


@dataclass(frozen=True)
class DirectedEdges:
    original: Indexes  # by directed edge: itself, or the one that it is a copy of
    copies: dict[int, list[int]]
    arriving: Junctions  # includes the copies
    leaving: Junctions  # excludes them
    restricted_exits: dict[int, list[int]]  # the allowed next edges, where a restriction applies
    turn_from: Indexes
    turn_to: Indexes
    turn_s: Floats


def build_directed_edges(streets: Streets, spans: BarrierSpans, uturn_policy: str) -> DirectedEdges:
    start, end = streets.ends.ravel(), streets.ends[:, ::-1].ravel()
    junction_count = len(streets.junction_id)
    can_enter, can_exit = _open_ends(streets, spans)
    leaving = Junctions.group(start, can_enter, junction_count)

    banned = {
        sequence
        for restriction in streets.restrictions
        for sequence in _sequences(restriction, start, end)
    }
    prefixes = sorted(
        {sequence[:length] for sequence in banned for length in range(2, len(sequence))}
    )
    copy_of_sequence = {sequence: len(start) + number for number, sequence in enumerate(prefixes)}
    original = np.append(np.arange(len(start)), [sequence[-1] for sequence in prefixes]).astype(
        np.int32
    )
    copies: dict[int, list[int]] = {}
    for sequence, directed in copy_of_sequence.items():
        copies.setdefault(sequence[-1], []).append(directed)
    restricted_exits = {
        directed: _exits(sequence, leaving[end[sequence[-1]]], banned, copy_of_sequence)
        for sequence, directed in (
            {sequence[:1]: sequence[0] for sequence in sorted(banned)} | copy_of_sequence
        ).items()
        if can_exit[sequence[-1]]
    }

    is_plain = can_exit.copy()
    is_plain[[sequence[0] for sequence in banned]] = False
    exit_count = np.diff(leaving.first)
    _check_turn_count(streets, exit_count)
    turn_from, slot = expand_ranges(leaving.first[end], exit_count[end] * is_plain)
    restricted = np.array(
        [(directed, onward) for directed, exits in restricted_exits.items() for onward in exits],
        np.int32,
    ).reshape(-1, 2)
    turn_from = np.append(turn_from, restricted[:, 0])
    turn_to = np.append(leaving.directed_edges[slot], restricted[:, 1])

    arms = _arms_by_level(streets, can_enter)
    uturns = np.flatnonzero(original[turn_from] ^ 1 == original[turn_to])
    keep = ~streets.is_border[end[original]][turn_from]
    keep[uturns] &= _may_turn_round(streets, arms, original[turn_from[uturns]], uturn_policy)
    turn_from, turn_to = turn_from[keep], turn_to[keep]
    return DirectedEdges(
        original=original,
        copies=copies,
        arriving=Junctions.group(end[original], can_exit[original], junction_count),
        leaving=leaving,
        restricted_exits=restricted_exits,
        turn_from=turn_from,
        turn_to=turn_to,
        turn_s=_turn_seconds(streets, arms, original[turn_from], original[turn_to]),
    )


class _Arms(NamedTuple):
    """By level of access and junction: the streets up to that level, and those that lead out."""

    degree: Indexes
    exit_count: Indexes


def _arms_by_level(streets: Streets, can_enter: Flags) -> _Arms:
    count, degrees, exit_counts = len(streets.junction_id), [], []
    for level in range(PRIVATE + 1):
        is_within = (streets.access <= level) & (streets.seconds >= 0)
        arms = streets.ends[is_within[:, 0] | is_within[:, 1]].ravel()
        exits = streets.ends.ravel()[is_within.ravel() & can_enter]
        degrees.append(np.bincount(arms, minlength=count))
        exit_counts.append(np.bincount(exits, minlength=count))
    return _Arms(np.array(degrees, np.int32), np.array(exit_counts, np.int32))


def _level_and_junction(streets: Streets, arrive: Indexes, depart: Indexes) -> tuple[Ids, Indexes]:
    """Each turn's index into `_Arms`.

    Streets more restricted than those of the turn do not count: a street that goes on as a private
    drive is a dead end, and a drive's mouth is no intersection.
    """
    access = streets.access.ravel()
    return np.maximum(access[arrive], access[depart]), streets.ends.ravel()[depart]


def _may_turn_round(streets: Streets, arms: _Arms, arrive: Indexes, policy: str) -> Flags | bool:
    at = _level_and_junction(streets, arrive, arrive ^ 1)
    is_dead_end = arms.exit_count[at] == 1
    return {
        "none": False,
        "dead_ends": is_dead_end,
        "dead_ends_and_intersections": is_dead_end | (arms.degree[at] > 2),
        "allow": True,
    }[policy]


def _open_ends(streets: Streets, spans: BarrierSpans) -> tuple[Flags, Flags]:
    """Whether each directed edge is open at its start, and at its end."""
    can_enter, can_exit = streets.seconds >= 0, streets.seconds >= 0
    tips = (spans.low == 0, spans.high == 1)
    for direction in (0, 1):
        blocks = spans.blocks & spans.affects[:, direction]
        can_enter[spans.edge[blocks & tips[direction]], direction] = False
        can_exit[spans.edge[blocks & tips[1 - direction]], direction] = False
    return can_enter.ravel(), can_exit.ravel()


def _sequences(restriction: Restriction, start: Indexes, end: Indexes) -> list[EdgeSequence]:
    """Every sequence of directed edges that drives a restriction's edges in order."""
    first, *others = restriction.edges
    sequences: list[EdgeSequence] = [
        (directed,)
        for directed in (2 * first, 2 * first + 1)
        if restriction.via in (NONE, end[directed])
    ]
    for edge in others:
        directed_edges = (2 * edge, 2 * edge + 1)
        sequences = [
            (*sequence, directed)
            for sequence in sequences
            for directed in directed_edges
            if start[directed] == end[sequence[-1]]
        ]
    return sequences


def _exits(
    sequence: EdgeSequence,
    leaving: list[int],
    banned: set[EdgeSequence],
    copy_of: dict[EdgeSequence, int],
) -> list[int]:
    """The directed edges allowed after a sequence. One that continues a restriction is a copy."""
    exits = []
    for directed in leaving:
        endings = [(*sequence[skip:], directed) for skip in range(len(sequence))]
        if banned.isdisjoint(endings):
            exits.append(next((copy_of[end] for end in endings if end in copy_of), directed))
    return exits


def _check_turn_count(streets: Streets, exit_count: Ids) -> None:
    degree = np.bincount(streets.ends.ravel())
    if degree @ exit_count > MAX_TURNS:
        raise LmdError(
            f'network "{streets.network.name}" has more than {MAX_TURNS:,} turns: '
            f"{degree.max():,} edges meet at junction {streets.junction_id[degree.argmax()]}",
            hint="Check the source and target of its edges.",
            sqlstate=LIMIT_EXCEEDED,
            table_name="networks",
            row_name=streets.network.name,
        )


def _turn_seconds(streets: Streets, arms: _Arms, arrive: Indexes, depart: Indexes) -> Floats:
    seconds = np.zeros(len(arrive))
    if not streets.has_turn_costs:
        return seconds
    backward = np.array([0, 180])
    arriving = (streets.bearings[:, ::-1] + backward).ravel()
    departing = (streets.bearings + backward).ravel()
    for first in range(0, len(arrive), _TURNS_AT_ONCE):
        some = slice(first, first + _TURNS_AT_ONCE)
        seconds[some] = turn_seconds(
            arriving[arrive[some]],
            departing[depart[some]],
            arms.degree[_level_and_junction(streets, arrive[some], depart[some])],
            arrive[some] ^ 1 == depart[some],
            streets.network.driving_side,
        )
    return seconds
