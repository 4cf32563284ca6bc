"""Route lines and turn-by-turn directions."""

from lmd_pg.core.database import Database
from lmd_pg.inputs.problem import Instance
from lmd_pg.inputs.traffic import pace_of
from lmd_pg.model.shapes import Itinerary, Shapes
from lmd_pg.results.shapes.directions import DirectionsBuilder
from lmd_pg.results.shapes.polyline import (
    Polyline,
    in_traffic,
    straight_polyline,
    street_polyline,
    with_breaks,
)
from lmd_pg.results.shapes.street_map import EdgeLines, read_edge_lines, read_street_map
from lmd_pg.results.shapes.timescale import without_traffic

__all__ = ["draw"]


def draw(db: Database, instance: Instance, itineraries: list[Itinerary]) -> Shapes:
    """Each itinerary's line, its breaks' points, and its directions if the plan asks for them.

    Itineraries on a network need their paths for a true shape and for directions.
    """
    plan, settings = instance.plan, instance.plan.settings
    networks = [plan.network_of(itinerary.route) for itinerary in itineraries]
    edge_lines, builders = {}, {}
    for network in dict.fromkeys(networks):
        own = [each for each, on in zip(itineraries, networks, strict=True) if on == network]
        edge_lines[network] = read_edge_lines(db, network, own)
        if settings.return_directions:
            streets = read_street_map(db, network, edge_lines[network])
            builders[network] = DirectionsBuilder(plan, instance.clock, streets)

    shapes = Shapes(lines=[], break_points=[], steps=[])
    for itinerary, network in zip(itineraries, networks, strict=True):
        db.check_cancelled()
        direct, driven = _polylines(instance, itinerary, edge_lines[network])
        polyline = {"true_shape": driven, "straight_line": direct}.get(settings.route_shape_type)
        shapes.lines.append(polyline.measured_line(settings.seconds_per_unit) if polyline else None)
        driven, break_vertex = with_breaks(driven, itinerary)
        shapes.break_points.append([driven.point(vertex) for vertex in break_vertex])
        if builders:
            shapes.steps.extend(builders[network].steps(itinerary, driven, break_vertex))
    return shapes


def _polylines(
    instance: Instance, itinerary: Itinerary, lines: EdgeLines
) -> tuple[Polyline, Polyline]:
    """The one from stop to stop, and the one that is driven."""
    plan, locations = instance.plan, instance.travel.of_route(itinerary.route).locations
    pace, timescale = pace_of(plan, instance.problem.traffic, itinerary.route), None
    if len(pace.traffic):
        itinerary, timescale = without_traffic(itinerary, pace, plan.day.present)
    direct = straight_polyline(itinerary, plan.stops, locations)
    driven = street_polyline(itinerary, lines, locations) if itinerary.paths else direct
    if timescale:
        return in_traffic(direct, timescale), in_traffic(driven, timescale)
    return direct, driven
