"""The rows of direction_points and direction_lines."""

from collections.abc import Iterator

import numpy as np

from lmd_pg.core.database import Row
from lmd_pg.inputs.problem import Instance
from lmd_pg.model.shapes import Shapes
from lmd_pg.results.rows.cells import Names, rounded


def direction_points(instance: Instance, shapes: Shapes, names: Names) -> Iterator[Row]:
    plan, steps = instance.plan, shapes.steps
    moments = np.array([step.moment for step in steps])
    times = instance.clock.timestamps(moments, [step.time_zone for step in steps])
    new_route_name = dict(zip(plan.routes.name, names.routes, strict=True))
    new_stop_name = dict(zip(plan.stops.name, names.stops, strict=True))
    for step, local, utc in zip(steps, *times, strict=True):
        yield {
            "route_name": new_route_name[step.route_name],
            "sequence": step.sequence,
            "maneuver_type": int(step.maneuver_type),
            "display_text": step.text,
            "street_name": step.street_name,
            "stop_name": step.stop_name and new_stop_name[step.stop_name],
            "arrive_time": local,
            "arrive_time_utc": utc,
            "geom": step.point,
        }


def direction_lines(instance: Instance, shapes: Shapes, names: Names) -> Iterator[Row]:
    new_route_name = dict(zip(instance.plan.routes.name, names.routes, strict=True))
    for step in shapes.steps:
        if step.line or step.metres or step.seconds:
            yield {
                "route_name": new_route_name[step.route_name],
                "sequence": step.sequence,
                "meters": rounded(step.metres),
                "minutes": rounded(step.seconds / 60),
                "geom": step.line,
            }
