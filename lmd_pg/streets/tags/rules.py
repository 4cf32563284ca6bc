"""Which of an object's tags apply to a vehicle, in OpenStreetMap's order of precedence.

A key for a narrower kind of vehicle comes first, then one for the direction, then one with a
condition, and of several conditions the last. A network has no clock, so a rule that holds only at
times stands beside those below it, and the strictest of them decides.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from enum import IntEnum
from typing import NamedTuple

from lmd_pg.streets.profiles import Profile
from lmd_pg.streets.tags.conditions import PURPOSES, Condition, Holds, clauses, evaluate

Tags = Mapping[str, str]
DIRECTIONS = ("forward", "backward")


class Access(IntEnum):
    CLOSED = 0
    PRIVATE = 1
    DESTINATION = 2
    PUBLIC = 3


class Passage(NamedTuple):
    access: Access
    hours: str = ""  # when it is open, if not always


OPEN, CLOSED = Passage(Access.PUBLIC), Passage(Access.CLOSED)


class Rule(NamedTuple):
    key: str
    value: str
    condition: Condition = Condition(Holds.ALWAYS)
    only_bans: bool = False  # what it allows, the rules below it must allow too


class TagReader:
    """One object's tags. `unread` gathers the keys whose values made no sense."""

    def __init__(self, tags: Tags, profile: Profile) -> None:
        self.tags = tags
        self.profile = profile
        self.unread: set[str] = set()

    def rules(self, name: str, direction: str, purposes: Set[str] = frozenset()) -> Iterator[Rule]:
        """What the keys of one name, such as "maxweight", say for a journey with these purposes."""
        for mode in (*self.profile.modes, ""):
            stems = [f"{name}:{mode}" if mode else name]
            if name == "access" and mode:
                stems.insert(0, mode)
            only_bans = mode in self.profile.ban_only_modes
            for suffix in (f":{direction}", ":both_ways", "") if direction else ("",):
                for stem in stems:
                    yield from self._lane_rules(f"{stem}:lanes{suffix}")
                    for rule in self._key_rules(stem + suffix, purposes):
                        yield rule._replace(only_bans=only_bans)

    def passage(
        self, rules: Callable[[Set[str]], Iterable[Rule]], access: Callable[[Rule], Access]
    ) -> Passage:
        """Who may pass. `rules` gives those for a set of purposes, and `access` judges each."""
        through = _passage(rules(frozenset()), access)
        if through == OPEN:
            return OPEN
        to_stop = _passage(rules(PURPOSES), access)
        return to_stop._replace(access=min(to_stop.access, Access.DESTINATION))

    def unread_tags(self) -> list[str]:
        return [f"{key}={self.tags[key]}" for key in sorted(self.unread)]

    def _lane_rules(self, key: str) -> Iterator[Rule]:
        if key in self.tags:
            yield Rule(key, self.tags[key], only_bans=True)

    def _key_rules(self, key: str, purposes: Set[str]) -> Iterator[Rule]:
        if text := self.tags.get(conditional := f"{key}:conditional"):
            for value, when in reversed(clauses(text)):
                condition = evaluate(when, self.profile, purposes)
                if condition.holds == Holds.UNREAD:
                    self.unread.add(conditional)
                if condition.holds != Holds.NEVER:
                    yield Rule(conditional, value, condition)
        for own in (*(f"{key}:{purpose}" for purpose in sorted(purposes)), key):
            if value := self.tags.get(own, "").strip():
                yield Rule(own, value)


def in_force(rules: Iterable[Rule]) -> Iterator[Rule]:
    """The rules down to the first that overrides all below it."""
    for rule in rules:
        yield rule
        if rule.condition.holds == Holds.ALWAYS and not rule.only_bans:
            return


def strictest(passages: Iterable[Passage]) -> Passage:
    """The passage that is left by all of these together."""
    accesses, hours = zip(OPEN, *passages, strict=True)
    if min(accesses) == Access.CLOSED:
        return CLOSED
    return Passage(min(accesses), " and ".join(dict.fromkeys(filter(None, hours))))


def _passage(rules: Iterable[Rule], access: Callable[[Rule], Access]) -> Passage:
    judged = [(rule, access(rule)) for rule in in_force(rules)]
    standing = [level for rule, level in judged if rule.condition.holds == Holds.ALWAYS]
    at_times = [(rule, level) for rule, level in judged if rule.condition.holds != Holds.ALWAYS]
    usual = min(standing, default=Access.PUBLIC)
    closures = [
        Passage(level) if level else Passage(Access.DESTINATION, f"outside {rule.condition.text}")
        for rule, level in at_times
        # To open a closed street for others too, as in "disabled @ ...", takes nothing away.
        if usual != Access.CLOSED or level or rule.value == "no"
    ]
    if usual > Access.PRIVATE:
        return strictest([Passage(usual), *closures])
    openings = [
        rule.condition.text
        for rule, level in at_times
        if level > usual and rule.condition.holds == Holds.IN_SOME_HOURS and not rule.only_bans
    ]
    hours = "; ".join(dict.fromkeys(reversed(openings)))
    access_then = Access.DESTINATION if hours and usual == Access.CLOSED else usual
    return strictest([Passage(access_then, hours), *closures])
