"""Route lines and turn-by-turn directions."""

from lmd_pg.core.database import Database
from lmd_pg.model.plan import Plan
from lmd_pg.model.shapes import Drive, Shapes
from lmd_pg.model.travel import Locations
from lmd_pg.results.shapes.directions import Narrator
from lmd_pg.results.shapes.street_map import read_edge_lines, read_street_map
from lmd_pg.results.shapes.track import straight_track, street_track

__all__ = ["draw"]


def draw(db: Database, plan: Plan, locations: Locations, drives: list[Drive]) -> Shapes:
    """Each drive's line, and its directions if the plan asks for them.

    Drives on a network need their paths for a true shape and for directions.
    """
    settings = plan.settings
    edge_lines = read_edge_lines(db, settings.network, drives)
    narrator = None
    if settings.return_directions:
        narrator = Narrator(plan, locations, read_street_map(db, settings.network, edge_lines))

    shapes = Shapes(lines=[], steps=[])
    for drive in drives:
        db.check_cancelled()
        direct = straight_track(drive, plan.stops, locations)
        driven = street_track(drive, edge_lines, locations) if drive.paths else direct
        track = {"true_shape": driven, "straight_line": direct}.get(settings.route_shape_type)
        shapes.lines.append(track.measured_line(settings.seconds_per_unit) if track else None)
        if narrator:
            shapes.steps.extend(narrator.steps(drive, driven))
    return shapes
