"""A plan's daily periods of traffic as moments, and the errors in them."""

from collections.abc import Iterator

import numpy as np

from lmd_pg.core.arrays import Floats, Indexes
from lmd_pg.core.errors import LIMIT_EXCEEDED, LmdError
from lmd_pg.inputs.findings import ERROR, Finding
from lmd_pg.model import assignment_rules
from lmd_pg.model.clock import DAY_S, LAST_MOMENT, Clock
from lmd_pg.model.pace import NO_TRAFFIC, Pace
from lmd_pg.model.plan import Plan, TrafficPeriods
from lmd_pg.model.problem import Traffic

DAYS_OF_MARGIN = 31  # after the last moment that the plan names
MOST_DAYS = 1000
LEAST_FACTOR, LARGEST_FACTOR = 1e-3, 1e3


def routes_in_traffic(plan: Plan) -> Indexes:
    is_slowed = assignment_rules.active_routes(plan) & ~plan.routes.ignores_traffic
    return np.flatnonzero(is_slowed & bool(len(plan.traffic))).astype(np.int32)


def pace_of(plan: Plan, traffic: Traffic, route: int) -> Pace:
    routes = plan.routes
    met = NO_TRAFFIC if routes.ignores_traffic[route] else traffic
    return Pace(float(routes.travel_time_factor[route]), float(routes.delay_s[route]), met)


def unrolled(plan: Plan, clock: Clock) -> Traffic:
    """A period holds whenever the local clock shows a time in it, so twice if that goes back."""
    routes = routes_in_traffic(plan)
    if not len(routes):
        return NO_TRAFFIC
    first, last = _span(plan)
    changes = clock.offset_changes(clock.zone_of_route[routes[0]], first, last)
    return _in_zone(plan.traffic, changes, last)


def traffic_zone_errors(plan: Plan, clock: Clock) -> Iterator[Finding]:
    """Traffic goes by the clock where the routes start, so all must start by one."""
    routes = routes_in_traffic(plan)
    examples = dict(zip(clock.route_zones(routes), routes.tolist(), strict=True))
    if len(examples) < 2 or np.isnan(plan.routes.earliest_start[routes]).any():
        return
    if len({tuple(clock.offset_changes(zone, *_span(plan))) for zone in examples}) > 1:
        where = ", ".join(f'"{plan.routes.name[r]}" in {zone}' for zone, r in examples.items())
        message = f"traffic goes by one clock, but the routes start in several time zones: {where}"
        yield Finding(ERROR, "traffic", None, message, "Make a plan for each time zone.")


def refuse_outlasting(plan: Plan, route: int, end: float) -> None:
    """Raise if a route ends after the last day to which traffic was applied."""
    if len(plan.traffic) and not plan.routes.ignores_traffic[route] and end > _span(plan)[1]:
        raise LmdError(
            f'route "{plan.routes.name[route]}" would outlast the traffic, which is applied until'
            f" {DAYS_OF_MARGIN} days after the plan's last date, and for {MOST_DAYS:,} at most",
            hint="Check its times and the plan's units.",
            sqlstate=LIMIT_EXCEEDED,
        )


def traffic_errors(plan: Plan) -> Iterator[Finding]:
    periods = plan.traffic
    names = [
        f"from {_time_of_day(start)} to {_time_of_day(end)}"
        for start, end in zip(periods.start.tolist(), periods.end.tolist(), strict=True)
    ]
    following = np.append(periods.start[1:], periods.start[:1] + DAY_S)
    for row in np.flatnonzero(periods.end > following + 1e-7).tolist():
        message = f"the traffic {names[row]} overlaps that {names[(row + 1) % len(names)]}"
        yield Finding(ERROR, "traffic", names[row], message, "Shorten one.")
    bounds = f"a travel_time_factor outside the limits of {LEAST_FACTOR:g} to {LARGEST_FACTOR:,g}"
    for table, title, row_names, factors in (
        ("traffic", "the traffic {}", names, periods.factor),
        ("routes", 'route "{}"', plan.routes.name, plan.routes.travel_time_factor),
    ):
        for row in np.flatnonzero((factors < LEAST_FACTOR) | (factors > LARGEST_FACTOR)).tolist():
            message = f"{title.format(row_names[row])} has {bounds}"
            yield Finding(ERROR, table, row_names[row], message, "1.5 is half as long again.")


def _span(plan: Plan) -> tuple[float, float]:
    """The moments between which routes drive. Two days more at each end cover any time zone."""
    day, routes = plan.day, routes_in_traffic(plan)
    starts = plan.routes.earliest_start[routes]
    events = [event.moment for history in day.histories.values() for event in history[:1]]
    first = min([starts.min(), *events]) - 2 * DAY_S
    waited_for = (
        starts + plan.routes.flexibility_s[routes],
        *(plan.orders.window_start, plan.windows.start, plan.orders.inbound),
        *(plan.depots.opens, plan.breaks.window_start, np.array([day.present])),
    )
    last = np.nanmax(np.concatenate(waited_for)) + (DAYS_OF_MARGIN + 2) * DAY_S
    return float(first), float(min(last, first + (MOST_DAYS + 4) * DAY_S, LAST_MOMENT))


def _in_zone(periods: TrafficPeriods, changes: list[tuple[float, float]], last: float) -> Traffic:
    """`changes` has the first moment of each UTC offset, and that offset."""
    # One day's boundaries. Where periods touch, the start comes later in the list, and wins.
    times = np.append(periods.end % DAY_S, periods.start).round(6)
    by_time = times.argsort(kind="stable")
    times, daily = times[by_time], np.append(np.ones(len(periods)), periods.factor)[by_time]
    moments, factors = [], []
    for (start, offset), (end, _) in zip(changes, [*changes[1:], (last, 0)], strict=True):
        days = np.arange((start + offset) // DAY_S - 1, (end + offset) // DAY_S + 1)
        at = ((days * DAY_S - offset)[:, None] + times).ravel()
        kept = slice(int(at.searchsorted(start, "right")) - 1, int(at.searchsorted(end)))
        moments.append(np.maximum(at[kept], start))
        factors.append(np.tile(daily, len(days))[kept])
    return _without_repeats(np.concatenate(moments), np.concatenate(factors))


def _without_repeats(moment: Floats, factor: Floats) -> Traffic:
    lasts = np.diff(moment, append=np.inf) > 0
    moment, factor = moment[lasts], factor[lasts]
    changes = np.diff(factor, prepend=1.0) != 0
    return Traffic(moment[changes], factor[changes])


def _time_of_day(seconds: float) -> str:
    minutes, second = divmod(int(seconds % DAY_S), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}".removesuffix(":00")
