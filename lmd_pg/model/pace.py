"""How long a route takes over a leg: it drives at its own speed through traffic, then parks."""

from dataclasses import dataclass

import numpy as np

from lmd_pg.model.problem import Traffic

NO_TRAFFIC = Traffic(np.zeros(0), np.zeros(0))


@dataclass(frozen=True)
class Pace:
    """One route's speed."""

    factor: float
    delay_s: float
    traffic: Traffic

    def driving_s(self, free_s: float, moment: float, backwards: bool = False) -> float:
        """The real seconds of driving that begins at this moment or, `backwards`, ends then."""
        moments, left_s, spent_s = self.traffic.moment, free_s * self.factor, 0.0
        passed = int(moments.searchsorted(moment, "left" if backwards else "right"))
        while True:
            factor = self.traffic.factor[passed - 1] if passed else 1.0
            boundary = passed - backwards
            until_s = abs(moments[boundary] - moment) if 0 <= boundary < len(moments) else np.inf
            if spent_s + left_s * factor <= until_s:
                return float(spent_s + left_s * factor)
            left_s, spent_s = left_s - (until_s - spent_s) / factor, until_s
            passed += -1 if backwards else 1

    def spells(self, start: float, seconds: float) -> list[tuple[float, float]]:
        """A span of time, cut where traffic changes: the seconds of each part, and its factor."""
        moments = self.traffic.moment
        first = int(moments.searchsorted(start, "right"))
        last = max(first, int(moments.searchsorted(start + seconds)))
        factors = self.traffic.factor[max(first - 1, 0) : last]
        cuts = np.concatenate([[0.0], moments[first:last] - start, [seconds]])
        return list(
            zip(np.diff(cuts).tolist(), [1.0] * (not first) + factors.tolist(), strict=True)
        )
