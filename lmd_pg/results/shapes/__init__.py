"""Route lines and turn-by-turn directions."""

from lmd_pg.core.database import Database
from lmd_pg.model.plan import Plan
from lmd_pg.model.shapes import Itinerary, Shapes
from lmd_pg.model.travel import Locations
from lmd_pg.results.shapes.directions import DirectionsBuilder
from lmd_pg.results.shapes.polyline import straight_polyline, street_polyline, with_breaks
from lmd_pg.results.shapes.street_map import read_edge_lines, read_street_map

__all__ = ["draw"]


def draw(db: Database, plan: Plan, locations: Locations, itineraries: list[Itinerary]) -> Shapes:
    """Each itinerary's line, its breaks' points, and its directions if the plan asks for them.

    Itineraries on a network need their paths for a true shape and for directions.
    """
    settings = plan.settings
    edge_lines = read_edge_lines(db, settings.network, itineraries)
    builder = None
    if settings.return_directions:
        builder = DirectionsBuilder(
            plan, locations, read_street_map(db, settings.network, edge_lines)
        )

    shapes = Shapes(lines=[], break_points=[], steps=[])
    for itinerary in itineraries:
        db.check_cancelled()
        direct = straight_polyline(itinerary, plan.stops, locations)
        driven = street_polyline(itinerary, edge_lines, locations) if itinerary.paths else direct
        polyline = {"true_shape": driven, "straight_line": direct}.get(settings.route_shape_type)
        shapes.lines.append(polyline.measured_line(settings.seconds_per_unit) if polyline else None)
        driven, break_vertex = with_breaks(driven, itinerary)
        shapes.break_points.append([driven.point(vertex) for vertex in break_vertex])
        if builder:
            shapes.steps.extend(builder.steps(itinerary, driven, break_vertex))
    return shapes
