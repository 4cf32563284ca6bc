"""Leg times and distances: what `travel` produces and `solver` consumes."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lmd_pg.core.arrays import Floats, Indexes


class Legs(Protocol):
    """Seconds and metres between states; both are infinite where a leg cannot be driven.

    A state is one way of serving a stop, such as heading north. A route leaves a stop in the
    state it arrived in. Most stops have one. Any thread may call these methods at any time.
    """

    def block(self, origins: Indexes, destinations: Indexes) -> tuple[Floats, Floats]:
        """New matrices of seconds and metres, a row an origin."""

    def pairs(self, origins: Indexes, destinations: Indexes) -> tuple[Floats, Floats]:
        """Seconds and metres from each origin to the destination at the same index."""


@dataclass(frozen=True)
class DenseLegs:
    """Legs held as whole matrices."""

    seconds: Floats
    metres: Floats

    def block(self, origins: Indexes, destinations: Indexes) -> tuple[Floats, Floats]:
        cells = np.ix_(origins, destinations)
        return self.seconds[cells], self.metres[cells]

    def pairs(self, origins: Indexes, destinations: Indexes) -> tuple[Floats, Floats]:
        return self.seconds[origins, destinations], self.metres[origins, destinations]
