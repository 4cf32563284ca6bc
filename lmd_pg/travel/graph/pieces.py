"""Edges split into pieces at stops and barriers.

A point barrier is a piece of zero length that is blocked or has a cost. A stop at the same fraction
lies before it, in the edge's drawn direction.
"""

from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import Flags, Floats, Ids, Indexes
from lmd_pg.travel.locating.barriers import BarrierSpans
from lmd_pg.travel.network import Streets
from lmd_pg.travel.ragged import expand_ranges, offsets

_CEILING = 1e15  # keeps absurd factors and additions finite when they are multiplied and summed


@dataclass(frozen=True)
class Pieces:
    """An edge's pieces are consecutive, in its drawn direction."""

    first: Ids  # by edge
    edge: Indexes
    low: Floats
    high: Floats
    is_blocked: Flags  # (pieces, 2): as drawn and against it
    amounts: Floats  # (pieces, 2, 3): seconds, metres and cost in each direction
    stretch: Indexes  # an id shared by adjacent pieces that only a stop separates
    before_stop: Indexes  # for each stop, the piece that ends at it


def cut_edges(
    streets: Streets, spans: BarrierSpans, stop_edge: Indexes, stop_fraction: Floats
) -> Pieces:
    is_point = spans.low == spans.high
    cuts_low, cuts_high = is_point | (spans.low > 0), is_point | (spans.high < 1)
    cut_edge, cut_fraction, before_cut = _distinct_cuts(
        np.concatenate([stop_edge, spans.edge[cuts_low], spans.edge[cuts_high]]),
        np.concatenate([stop_fraction, spans.low[cuts_low], spans.high[cuts_high]]),
        np.append(np.zeros(len(stop_edge) + cuts_low.sum(), bool), is_point[cuts_high]),
    )
    before_stop, before_low, before_high = np.split(
        before_cut, np.cumsum([len(stop_edge), cuts_low.sum()])
    )

    counts = 1 + np.bincount(cut_edge, minlength=len(streets.id))
    first = offsets(counts)
    edge = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    low, high = np.zeros(len(edge)), np.ones(len(edge))
    ending = cut_edge + np.arange(len(cut_edge))
    high[ending] = low[ending + 1] = cut_fraction

    span_first, span_end = first[spans.edge], first[spans.edge + 1]
    span_first[cuts_low], span_end[cuts_high] = before_low + 1, before_high + 1
    span, piece = expand_ranges(span_first, span_end - span_first)
    is_blocked = (streets.seconds < 0)[edge]
    np.logical_or.at(is_blocked, piece, spans.affects[span] & spans.blocks[span, None])

    amounts = _amounts(streets)[edge] * (high - low)[:, None, None]
    _scale_and_charge(amounts, spans, span, piece)
    starts_stretch = np.zeros(len(edge) + 1, bool)
    starts_stretch[np.concatenate([first, span_first, span_end])] = True
    stretch = np.cumsum(starts_stretch[:-1], dtype=np.int32)
    return Pieces(first, edge, low, high, is_blocked, amounts, stretch, before_stop)


def _distinct_cuts(
    edge: Indexes, fraction: Floats, is_past: Flags
) -> tuple[Indexes, Floats, Indexes]:
    """The cuts in order without repeats, and for each given cut the piece that ends at it."""
    order = np.lexsort([is_past, fraction, edge])
    is_new = np.arange(len(order)) == 0
    for column in (edge[order], fraction[order], is_past[order]):
        is_new[1:] |= column[1:] != column[:-1]
    before = np.empty(len(order), np.int32)
    before[order] = edge[order] + np.cumsum(is_new) - 1
    return edge[order[is_new]], fraction[order[is_new]], before


def _amounts(streets: Streets) -> Floats:
    custom_cost = streets.custom_cost[:, None]
    amounts = np.empty((len(streets.id), 2, 3))
    amounts[:, :, 0] = streets.seconds
    amounts[:, :, 1] = streets.length_m[:, None]
    amounts[:, :, 2] = np.where(np.isnan(custom_cost), streets.seconds / 60, custom_cost)
    return amounts.clip(0, _CEILING, out=amounts)


def _scale_and_charge(amounts: Floats, spans: BarrierSpans, span: Indexes, piece: Indexes) -> None:
    touched, slot = np.unique(piece, return_inverse=True)
    factors = np.ones((len(touched), 3))
    with np.errstate(over="ignore"):
        np.multiply.at(factors, slot, spans.factors[span])
    amounts[touched] *= np.minimum(factors, _CEILING)[:, None]
    additions = np.minimum(spans.additions[span], _CEILING)
    np.add.at(amounts, piece, spans.affects[span, :, None] * additions[:, None])
