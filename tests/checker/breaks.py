"""Whether a route's breaks are taken where they must be."""

from tests.checker import codes
from tests.checker.entities import BY_DRIVING, BY_WINDOW, BY_WORK

CODES = {BY_WINDOW: codes.BREAK_WINDOW, BY_DRIVING: codes.BREAK_DRIVING, BY_WORK: codes.BREAK_WORK}


def last_driving_break(route):
    return next((rule for rule in reversed(route.breaks) if rule.kind == BY_DRIVING), None)


def broken_by_breaks(simulated, timing):
    """The codes of the breaks that begin too late, or are skipped though they are due."""
    route, slack = simulated.route, simulated.slack
    taken = {p.rule: (p, times) for p, times in zip(timing.placements, timing.breaks, strict=True)}
    all_driving = simulated.driven_before[-1]
    all_work = all_driving + simulated.served_before[-1] + sum(rule.service for rule in taken)
    broken, previous, rested = set(), 0, 0
    for rule in route.breaks:
        if rule in taken:
            placement, times = taken[rule]
            driven = simulated.driven_before[placement.leg] + placement.driven
            onward = all_driving - driven if rule is last_driving_break(route) else 0
            excess = {
                BY_WINDOW: times.arrive - rule.closes - rule.max_late,
                BY_DRIVING: max(driven - previous, onward) - rule.limit,
                BY_WORK: driven + simulated.served_before[placement.leg] + rested - rule.limit,
            }
            if placement in timing.placements[: simulated.breaks_done]:
                excess = {rule.kind: onward - rule.limit}
            previous, rested = driven, rested + rule.service
        else:
            excess = {
                BY_WINDOW: min(timing.end - rule.closes, rule.closes - timing.start),
                BY_DRIVING: all_driving - previous - rule.limit,
                BY_WORK: all_work - rule.limit,
            }
        if excess[rule.kind] > slack:
            broken.add(CODES[rule.kind])
    return broken


def furthest_on_leg(simulated, rules, leg, rested):
    """How far into the leg each of these breaks may be put off: to the next door, or to where
    its own or a later limit of work runs out. `rested` is the time of the breaks before them.

    A limit of driving never holds back an earlier break, which starts the count anew.
    """
    work = simulated.driven_before[leg] + simulated.served_before[leg] + rested
    work += sum(rule.service for rule in rules)
    furthest = [simulated.seconds[leg]]
    for rule in reversed(rules):
        work -= rule.service
        furthest.append(
            min(furthest[-1], rule.limit - work) if rule.kind == BY_WORK else furthest[-1]
        )
    return furthest[:0:-1]


def dawdling(simulated, timing):
    """The breaks whose window is waited for at a place from which the van could drive on."""
    found = []
    for index, (placement, times) in enumerate(zip(timing.placements, timing.breaks, strict=True)):
        if times.wait > simulated.slack:
            rules = [p.rule for p in timing.placements[index:] if p.leg == placement.leg]
            rested = sum(p.rule.service for p in timing.placements[:index])
            furthest = furthest_on_leg(simulated, rules, placement.leg, rested)[0]
            if placement.driven < furthest - simulated.slack:
                found.append(placement.rule.name)
    return found
