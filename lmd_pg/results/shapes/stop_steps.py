"""The steps of directions at which a vehicle stands still: orders, depots and breaks."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lmd_pg.model.clock import Clock
from lmd_pg.model.plan import Plan
from lmd_pg.model.shapes import Itinerary, VisitType
from lmd_pg.results.shapes import english

_SHORTEST_WAIT_S = 30.0  # a shorter one is not worth a mention


class Instruction(NamedTuple):
    """A step before its geometry, time and distance are added."""

    code: int
    text: str
    vertex: int
    moment: float
    time_zone: str
    street: str | None = None
    stop_name: str | None = None


class Visit(NamedTuple):
    name: str
    visit_type: int
    trip: int
    vertex: int
    time_zone: str
    arrive: float
    wait_s: float
    depart: float
    wait_until: str | None
    task: str | None

    def arrival(self, text: str, street: str | None) -> Iterator[Instruction]:
        text = english.with_task(text, self.wait_until, self.task)
        yield self._step(english.ARRIVE, text, self.arrive, street)
        if self.visit_type == VisitType.RELOAD:
            text = english.reload(self.name, self.trip + 1)
            yield self._step(english.RELOAD, text, self.arrive + self.wait_s, street)

    def departure(self, text: str, street: str | None) -> Instruction:
        return self._step(english.DEPART, text, self.depart, street)

    def _step(self, code: int, text: str, moment: float, street: str | None) -> Instruction:
        return Instruction(code, text, self.vertex, moment, self.time_zone, street, self.name)


class Rest(NamedTuple):
    step: Instruction
    lasts_s: float  # with any wait for its window


class StopSteps:
    def __init__(self, plan: Plan, clock: Clock) -> None:
        self._plan, self._clock = plan, clock
        orders, names = plan.orders, plan.stops.name
        delivers, picks_up = (np.sum(q, axis=1) > 0 for q in (orders.delivery, orders.pickup))
        self._tasks = dict(enumerate(map(english.order_task, delivers, picks_up)))
        for first, second in zip(
            plan.pairs.first.tolist(), plan.pairs.second.tolist(), strict=True
        ):
            self._tasks[first] = english.pair_task(names[second], is_first=True)
            self._tasks[second] = english.pair_task(names[first], is_first=False)

    def visits(self, itinerary: Itinerary, vertices: list[int]) -> list[Visit]:
        zones = self._clock.zones(itinerary.stops)
        until = self._times_of_day(itinerary.arrive + itinerary.wait_s, zones)
        return [
            Visit(
                name=self._plan.stops.name[stop],
                visit_type=int(itinerary.visit_type[index]),
                trip=int(itinerary.trip[index]),
                vertex=vertices[index],
                time_zone=zones[index],
                arrive=float(itinerary.arrive[index]),
                wait_s=float(itinerary.wait_s[index]),
                depart=float(itinerary.depart[index]),
                wait_until=until[index] if itinerary.wait_s[index] >= _SHORTEST_WAIT_S else None,
                task=self._tasks.get(stop),
            )
            for index, stop in enumerate(itinerary.stops.tolist())
        ]

    def rests(self, itinerary: Itinerary, vertices: list[int]) -> dict[int, list[Rest]]:
        """The breaks, by the index of the stop before them. Any index may be asked for."""
        zone, rests = self._clock.zone_of_route[itinerary.route], defaultdict(list)
        for taken, vertex in zip(itinerary.breaks, vertices, strict=True):
            span = np.array([taken.arrive + taken.wait_s, taken.depart])
            start, end = self._times_of_day(span, [zone, zone])
            text = english.rest(self._plan.breaks.name[taken.row], start, end)
            step = Instruction(english.BREAK, text, vertex, taken.arrive, zone)
            rests[taken.after].append(Rest(step, taken.depart - taken.arrive))
        return rests

    def _times_of_day(self, moments: np.ndarray, zones: list[str]) -> list[str]:
        """Local, to the nearest minute, such as 09:30."""
        return [stamp[11:16] for stamp in self._clock.timestamps(moments + 30, zones)[0]]
