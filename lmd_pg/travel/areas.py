"""The part of a large network that a plan reads: a box round its stops, grown until it suffices.

The choice affects only the time taken. Whatever could depend on a street beyond the box raises
`AreaTooSmallError`.
"""

from dataclasses import dataclass

import numpy as np

from lmd_pg.core.arrays import Floats
from lmd_pg.core.database import Database
from lmd_pg.model.plan import Network
from lmd_pg.travel.network import Box

FEW_EDGES = 50_000  # a network with no more is read whole
LARGEST_SHARE = 0.6  # and so is one of which the boxes tried would add up to more
# The first margin round a stop is this many times its distance from the middle of all stops, which
# is what a grid needs, and the least margin on top.
FIRST_SCALE = 1.5
LEAST_MARGIN_M = 1000.0
_MAX_SCALE = 200.0
_METRES_A_DEGREE = 111_000.0

# By id, so that a copy of the database chooses alike, and so breaks ties alike.
_SAMPLE = """
SELECT st_x(e.start) AS longitude, st_y(e.start) AS latitude
FROM (
    SELECT min(id)::numeric AS low, max(id)::numeric AS high
    FROM lmd.network_edges WHERE network_id = $1::integer
) AS ids, generate_series(0, 199) AS n, LATERAL (
    SELECT st_startpoint(geom) AS start FROM lmd.network_edges
    WHERE network_id = $1::integer AND id >= (low + (high - low) * n / 199)::bigint
    ORDER BY id LIMIT 1
) AS e
"""


@dataclass(frozen=True)
class Area:
    stops: Floats  # rows of a longitude and a latitude
    sample: Floats  # the same, of edges from all over the network
    scale: float
    tried_share: float = 0.0  # of the network, summed over the smaller boxes before this one

    @property
    def box(self) -> Box | None:
        """None is the whole network."""
        if not len(self.sample) or self.scale > _MAX_SCALE:
            return None
        if self.tried_share + self._share() > LARGEST_SHARE:
            return None
        low, high = self._corners()
        return Box(*low.clip(-180).tolist(), *high.clip(max=180).tolist())

    def grown(self, factor: float) -> "Area":
        return Area(self.stops, self.sample, self.scale * factor, self.tried_share + self._share())

    def _corners(self) -> tuple[Floats, Floats]:
        middle = (self.stops.min(axis=0) + self.stops.max(axis=0)) / 2
        metres = _METRES_A_DEGREE * np.array([np.cos(np.radians(middle[1])), 1])
        from_middle_m = np.hypot(*((self.stops - middle) * metres).T)
        margin = self.scale * (from_middle_m[:, None] + LEAST_MARGIN_M) / metres
        return (self.stops - margin).min(axis=0), (self.stops + margin).max(axis=0)

    def _share(self) -> float:
        low, high = self._corners()
        return float(((low <= self.sample) & (self.sample <= high)).all(axis=1).mean())


def first_area(db: Database, network: Network, edge_count: int, stops: Floats) -> Area:
    rows = db.query(_SAMPLE, network.id) if edge_count > FEW_EDGES else []
    sample = np.array([(row["longitude"], row["latitude"]) for row in rows])
    return Area(stops if len(stops) else sample[:1], sample, FIRST_SCALE)
