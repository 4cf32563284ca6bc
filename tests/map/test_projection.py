import pytest
from pyproj import Geod
from shapely import Point

from lmd_pg.map.projection import Projection


@pytest.mark.parametrize(
    "ends", [[(24.93, 60.16), (24.96, 60.18)], [(179.99, -16.8), (-179.98, -16.82)]]
)
def test_metres_are_true_also_across_the_date_line(ends):
    projection = Projection.around([Point(end) for end in ends], [])
    west, east = (projection.project(Point(end)) for end in ends)
    _, _, metres = Geod(ellps="WGS84").inv(*ends[0], *ends[1])
    assert west.x < 0 < east.x
    assert west.distance(east) == pytest.approx(metres, rel=0.005)
