"""Driving through a plan's traffic, by reading the local clock at each step."""

from datetime import datetime
from functools import cache

DAY = 86400
QUARTER_HOUR = 900  # clocks change on one


class Traffic:
    def __init__(self, rows, zone):
        self.zone = zone
        self.periods = [
            (_seconds(row["from_time"]), _seconds(row["to_time"]), row["travel_time_factor"])
            for row in rows
        ]
        factors = [1, *(factor for *_, factor in self.periods)]
        self.least_factor, self.largest_factor = min(factors), max(factors)
        self._quarter, self._offset = cache(self._quarter), cache(self._offset)

    def changes_before(self, moment):
        """Equal for two moments only if the factor does not change between them."""
        offset = self._offset(moment // QUARTER_HOUR)
        day, shown = divmod(moment + offset, DAY)
        return offset, day, sum(edge <= shown for period in self.periods for edge in period[:2])

    def progress(self, moment, seconds):
        """The free-flowing seconds that so much driving from this moment gets done."""
        done, end = 0, moment + seconds
        while moment < end:
            until, factor = self._spell(moment)
            done, moment = done + (min(until, end) - moment) / factor, until
        return done

    def seconds_for(self, moment, free):
        """How long so many free-flowing seconds take from this moment."""
        clock = moment
        while True:
            until, factor = self._spell(clock)
            if clock + free * factor <= until:
                return clock - moment + free * factor
            free, clock = free - (until - clock) / factor, until

    def _spell(self, moment):
        """A later moment until which the factor does not change, and that factor."""
        return next(s for s in self._quarter(moment // QUARTER_HOUR) if s[0] > moment)

    def _offset(self, number):
        return datetime.fromtimestamp(number * QUARTER_HOUR, self.zone).utcoffset().total_seconds()

    def _quarter(self, number):
        start = number * QUARTER_HOUR
        shown = (start + self._offset(number)) % DAY
        edges = {(edge - shown) % DAY for period in self.periods for edge in period[:2]}
        cuts = sorted({0, *(edge for edge in edges if edge < QUARTER_HOUR)})
        return [
            (start + end, self._factor((shown + (begin + end) / 2) % DAY))
            for begin, end in zip(cuts, [*cuts[1:], QUARTER_HOUR], strict=True)
        ]

    def _factor(self, shown):
        for begins, ends, factor in self.periods:
            if begins <= shown < ends if begins < ends else not ends <= shown < begins:
                return factor
        return 1


def _seconds(clock):
    return 3600 * clock.hour + 60 * clock.minute + clock.second + clock.microsecond / 1e6
