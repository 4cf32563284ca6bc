"""Warnings about stops that are far from their street, or whose street is not always open."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from lmd_pg.inputs.findings import Finding, row_warning
from lmd_pg.model.assignment_rules import UNASSIGN
from lmd_pg.travel.graph.traversal import component_labels
from lmd_pg.travel.locating.context import LocatingContext
from lmd_pg.travel.locating.network_locations import NetworkLocation

FAR_M = 100
_MOST_HOURS_NAMED = 3
_CHECK_PLACE = "Check its position, or move it to its entrance."
_CHECK_HOURS = "Routes do not keep to those hours unless a time window says so."
_HOURS = """
    SELECT id, access_hours FROM lmd.network_edges
    WHERE network_id = $1::integer AND id = ANY($2::bigint[]) AND access_hours IS NOT NULL
"""


def location_warnings(
    context: LocatingContext, locations: dict[int, NetworkLocation]
) -> tuple[list[str | None], list[Finding]]:
    """The sentences for each stop's results, and findings for the stops that routes may visit."""
    plan = context.plan
    # Those on excluded routes too: to one network of a fleet, the others' routes are excluded.
    is_wanted = (plan.orders.assignment_rule != UNASSIGN) & ~plan.day.is_done
    sentences: list[str | None] = [None] * len(plan.stops.id)
    findings = []
    for stop, complaint, hint in sorted(_complaints(context, locations)):
        sentences[stop] = f"{sentences[stop] or ''} It {complaint}.".lstrip()
        if stop < len(plan.orders):
            if is_wanted[stop]:
                findings.append(row_warning("orders", plan.stops.name[stop], complaint, hint))
        elif stop in context.depots.used and stop < plan.named_stop_count:
            findings.append(row_warning("depots", plan.stops.name[stop], complaint, hint))
    return sentences, findings


def _complaints(
    context: LocatingContext, locations: dict[int, NetworkLocation]
) -> Iterator[tuple[int, str, str]]:
    for stop, location in locations.items():
        if round(location.distance_m) > FAR_M:
            complaint = f"is {location.distance_m:,.0f} m from the street where the vehicle stops"
            yield stop, complaint, _CHECK_PLACE
    if not context.streets.has_hours.any():
        return
    limiting, streets = _limiting_edges(context, locations), context.streets
    ids = streets.id[sorted(set().union(*limiting.values()))]
    rows = context.db.query(_HOURS, streets.network.id, ids) if len(ids) else []
    hours = {row["id"]: row["access_hours"] for row in rows}
    for stop, edges in limiting.items():
        if texts := sorted({hours[edge] for edge in streets.id[edges].tolist() if edge in hours}):
            named = " or ".join(f'"{text}"' for text in texts[:_MOST_HOURS_NAMED])
            yield stop, f"is reached by a street that is open only {named}", _CHECK_HOURS


def _limiting_edges(
    context: LocatingContext, locations: dict[int, NetworkLocation]
) -> dict[int, list[int]]:
    """Each stop's own edge if that has hours, or else those that it lies behind, as at a gate."""
    streets = context.streets
    count, is_open = len(streets.junction_id), (streets.seconds >= 0).any(axis=1)
    whole = component_labels(streets.ends[is_open], count)
    part = component_labels(streets.ends[is_open & ~streets.has_hours], count)
    size, largest = np.bincount(part)[part], np.zeros(count, np.int64)
    np.maximum.at(largest, whole, size)
    is_behind = (size < largest[whole]) | (size == 1)
    is_behind &= ~np.isin(part, part[streets.is_border])  # it may be large beyond the area
    entrances = defaultdict(list)
    for edge in np.flatnonzero(is_open & streets.has_hours).tolist():
        for junction in streets.ends[edge][is_behind[streets.ends[edge]]]:
            entrances[part[junction]].append(edge)

    edges = np.array([location.edge for location in locations.values()], np.int32)
    fractions = np.array([location.fraction for location in locations.values()])
    is_own = streets.has_hours[edges] & (fractions > 0) & (fractions < 1)
    junctions = streets.ends[edges, fractions.astype(np.int32)]
    stops = list(locations)
    return {
        stops[n]: [edges[n]] if is_own[n] else entrances[part[junctions[n]]]
        for n in np.flatnonzero(is_own | is_behind[junctions]).tolist()
    }
