"""A small random day, driven under delays and planned again and again, judged by the checker."""

import random

from tests.builders import add_many, change
from tests.checker import evaluate_and_check, insert_and_check, solve_and_check
from tests.rules.day_plans import DayGenerator
from tests.rules.fleet import Fleet, Luck, assert_loads_agree, timestamp
from tests.rules.random_plans import write_plan

ROUNDS = 6
MAY_COME_LATE = "served", "failed", "position"


def play_day(db, seed, source=None, only=None):
    """Returns the verdict on each call after the morning's."""
    rng = random.Random(f"day {seed}")
    generator = DayGenerator(seed, rng.randint(6, 14), rng.randint(1, 3), source, only)
    plan = write_plan(db, f"day_{seed}", generator, reassignment_cost=rng.choice([0, 0, 4]))
    held_back = rng.sample(generator.orders, 3)
    for name in held_back:
        change(db, "orders", plan, name, assignment_rule=3)
    morning = solve_and_check(db, plan, seed=seed, max_iterations=100)
    if not morning.replays:
        return []

    def seconds(*stops):
        return (morning.leg(*stops) or [None])[0]

    fleet = Fleet(db, plan, seconds, Luck(seed, failures=0.15, hold_ups=0.2))
    timings = [replayed.timing for replayed in morning.replays.values()]
    now = round(max(timing.start for timing in timings)) - 600
    step = max(timing.duration for timing in timings) / ROUNDS + 300
    if rng.random() < 0.3:
        rng.choice(list(fleet.vans.values())).breaks_down = now + round(rng.uniform(1, 4) * step)
    verdicts, withheld, has_clock = [], [], rng.random() < 0.7
    for _ in range(ROUNDS):
        now += round(rng.uniform(0.3, 1.7) * step)
        events = fleet.drive(now) + [e for e in fleet.positions(now) if rng.random() < 0.5]
        withheld = _report(db, plan, withheld + events, rng)
        if has_clock:
            change(db, "plans", plan, as_of=timestamp(now))
        assert_loads_agree(fleet)
        _dispatch(db, plan, fleet, held_back, rng)
        verdicts.append(_plan_again(db, plan, rng))
        fleet.follow_the_plan(now)
    return verdicts


def _report(db, plan, events, rng):
    """Write them in any order, some twice. Returns those that are kept for later."""
    late = [event for event in events if event["event"] in MAY_COME_LATE and rng.random() < 0.15]
    if any(event["event"] in ("departed", "finished") for event in events):
        late = []  # what a van loads, or is left with, must not hang on news that is missing
    sent = [event for event in events if event not in late]
    sent += [event for event in sent if rng.random() < 0.2]
    rng.shuffle(sent)
    half = len(sent) // 2
    for batch in (sent[:half], *([event] for event in sent[half:])):
        add_many(db, "route_events", plan, batch)
    return late


def _dispatch(db, plan, fleet, held_back, rng):
    """A late order may come in, and a broken van's parcels may be brought back."""
    if held_back and rng.random() < 0.6:
        change(db, "orders", plan, held_back.pop(), assignment_rule=None)
    for van in fleet.vans.values():
        while van.is_finished and van.aboard and rng.random() < 0.7:
            van.aboard.remove(name := min(van.aboard))
            change(db, "orders", plan, name, is_loaded=False, assignment_rule=None)


def _plan_again(db, plan, rng):
    call = rng.choice(["solve", "solve", "insert_orders", "evaluate"])
    try:
        if call == "solve":
            return solve_and_check(db, plan, seed=rng.randrange(100), max_iterations=100)
        return evaluate_and_check(db, plan)[0] if call == "evaluate" else insert_and_check(db, plan)
    except AssertionError as fault:
        fault.add_note(f"in lmd.{call}('{plan}')")
        raise
