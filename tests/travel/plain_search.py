"""A slow and simple model of the driving rules, which shares no code with lmd.

Streets have marks at each tenth of their length. A vehicle is on an edge, heading one way, at a
mark, and remembers the edges it has driven of a ban. Stops lie on marks, and point barriers between
them.
"""

import functools
import heapq
import itertools
import math
from typing import NamedTuple

MARKS = 10
LEVELS = {None: 0, "destination": 1, "private": 2}


class Vehicle(NamedTuple):
    edge: int
    step: int  # 1 as the edge is drawn, -1 against it
    mark: int
    before: tuple[int, ...] = ()


class Stop(NamedTuple):
    edge: int
    mark: int
    side: int
    curb: int


class Town:
    def __init__(self, streets, bans, policy):
        self.streets = dict(enumerate(streets, 1))
        self.bans, self.policy = {tuple(ban) for ban in bans}, policy
        # By edge, step and the lower mark of a tenth.
        self.walls, self.gates, self.factors, self.tolls = set(), set(), {}, {}
        self.junction_level = functools.cache(self.junction_level)
        self.arms = {}
        for edge, (step, mark) in itertools.product(self.streets, ((1, 0), (-1, MARKS))):
            self.arms.setdefault(self.junction(edge, mark), []).append((edge, step, mark))

    def seconds(self, edge, step):
        return self.streets[edge]["cost" if step == 1 else "reverse_cost"]

    def level(self, edge, step):
        street = self.streets[edge]
        as_drawn = street.get("restricted_access")
        return LEVELS[as_drawn if step == 1 else street.get("reverse_restricted_access", as_drawn)]

    def open_levels(self, edge):
        return [self.level(edge, step) for step in (1, -1) if self.seconds(edge, step) >= 0]

    def junction_level(self, here):
        """The lowest level whose streets from here meet higher ones at two junctions or more."""
        ends = {edge: {self.junction(edge, 0), self.junction(edge, MARKS)} for edge in self.streets}
        for level in (0, 1):
            part, size = {here}, 0
            while size < len(part):
                size = len(part)
                for edge, both in ends.items():
                    if both & part and min(self.open_levels(edge)) <= level:
                        part |= both
            higher = [both for edge, both in ends.items() if max(self.open_levels(edge)) > level]
            if len(part & set().union(*higher)) > 1:
                return level
        return 2

    def tenth(self, vehicle):
        return vehicle.edge, vehicle.step, min(vehicle.mark, vehicle.mark + vehicle.step)

    def junction(self, edge, mark):
        return self.streets[edge]["points"][0 if mark == 0 else -1]

    def is_open(self, vehicle):
        return self.seconds(*vehicle[:2]) >= 0 and self.tenth(vehicle) not in self.walls

    def turns(self, vehicle):
        here = self.junction(vehicle.edge, vehicle.mark)
        past = (*vehicle.before, vehicle.edge)
        while past and not any(ban[: len(past)] == past for ban in self.bans):
            past = past[1:]
        arms = [Vehicle(*arm, past) for arm in self.arms[here]]
        exits = [arm for arm in arms if self.is_open(arm)]
        own = max(self.level(vehicle.edge, step) for step in (1, -1))
        is_dead_end = sum(self.level(*arm[:2]) <= own for arm in exits) == 1
        is_intersection = sum(min(self.open_levels(arm.edge)) <= own for arm in arms) > 2
        may_turn_round = {
            "none": False,
            "dead_ends": is_dead_end,
            "dead_ends_and_intersections": is_dead_end or is_intersection,
            "allow": True,
        }[self.policy]
        for arm in exits:
            driven = (*arm.before, arm.edge)
            is_uturn = (arm.edge, arm.step) == (vehicle.edge, -vehicle.step)
            is_banned = any(driven[-length:] in self.bans for length in (2, 3, 4))
            if not is_banned and (may_turn_round or not is_uturn):
                yield arm

    def moves(self, vehicle):
        if vehicle.mark == (MARKS if vehicle.step == 1 else 0):
            yield from ((0, arm) for arm in self.turns(vehicle))
            return
        tenth = self.tenth(vehicle)
        back = Vehicle(vehicle.edge, -vehicle.step, vehicle.mark)
        can_turn = self.policy != "none" and self.seconds(*back[:2]) >= 0
        if not self.is_open(vehicle):
            if can_turn:
                yield 0, back
            return
        scale = self.factors.get(tenth, 1) / MARKS
        if tenth not in self.gates:
            seconds = self.seconds(*vehicle[:2]) * scale + self.tolls.get(tenth, 0)
            yield seconds, vehicle._replace(mark=vehicle.mark + vehicle.step)
        elif (
            can_turn
            and self.tenth(vehicle._replace(step=-vehicle.step, mark=vehicle.mark + vehicle.step))
            not in self.walls
        ):
            yield (self.seconds(*vehicle[:2]) + self.seconds(*back[:2])) * scale / 2, back

    def arrivals(self, stop):
        """The ways in which a vehicle without a past may stand at the stop."""
        for step in (1, -1):
            vehicle = Vehicle(stop.edge, step, stop.mark)
            behind = vehicle._replace(mark=stop.mark - step)
            side = stop.side if step == 1 else 3 - stop.side
            if stop.curb in (0, 3, side) and self.is_open(vehicle) and self.is_open(behind):
                yield vehicle

    def drive(self, starts):
        """The least seconds to every situation, from situations with their seconds so far."""
        best, heap = {}, [(seconds, vehicle) for vehicle, seconds in starts.items()]
        heapq.heapify(heap)
        while heap:
            seconds, vehicle = heapq.heappop(heap)
            if vehicle not in best:
                best[vehicle] = seconds
                for added, onward in self.moves(vehicle):
                    heapq.heappush(heap, (seconds + added, onward))
        return best

    def route_seconds(self, stops):
        """The least seconds to serve the stops in this order."""
        standing = dict.fromkeys(self.arrivals(stops[0]), 0)
        for _, stop in itertools.pairwise(stops):
            arrivals = list(self.arrivals(stop))
            reached = self.drive(standing)
            standing = {v: s for v, s in reached.items() if v._replace(before=()) in arrivals}
            if stop.curb == 0:
                for vehicle, seconds in list(standing.items()):
                    back = Vehicle(vehicle.edge, -vehicle.step, vehicle.mark)
                    if back in arrivals:
                        standing[back] = min(seconds, standing.get(back, math.inf))
        return min(standing.values(), default=math.inf)

    def legs_from(self, starts):
        """To every situation, the fewest passages through restricted streets, then the seconds.

        A vehicle is first on its way out, where a step up in level counts, and from any moment of
        its choice on its way in, where a step down counts.
        """
        best, heap = {}, sorted((0, 0, False, vehicle) for vehicle in starts)
        while heap:
            passages, seconds, is_inward, vehicle = heapq.heappop(heap)
            if (is_inward, vehicle) in best:
                continue
            best[is_inward, vehicle] = passages, seconds
            for added, onward in self.moves(vehicle):
                before, after = self.level(*vehicle[:2]), self.level(*onward[:2])
                between = min(before, after)
                if vehicle.mark == (MARKS if vehicle.step == 1 else 0):
                    between = min(between, self.junction_level(self.junction(*vehicle[:3:2])))
                ways = {True: before - between} if is_inward else {False: after - between, True: 0}
                for goes_in, steps in ways.items():
                    heapq.heappush(heap, (passages + steps, seconds + added, goes_in, onward))
        legs = {}
        for (_, vehicle), cost in best.items():
            legs.setdefault(vehicle._replace(before=()), cost)
        return legs
