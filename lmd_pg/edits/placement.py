"""Where a moved order goes on its route, and the rules that keep it off."""

from collections.abc import Callable, Iterator
from dataclasses import astuple, replace

import numpy as np

from lmd_pg import solver
from lmd_pg.core.arrays import NONE
from lmd_pg.edits.move import Move
from lmd_pg.inputs.problem import Instance, build_instance
from lmd_pg.inputs.read import Snapshot
from lmd_pg.model.assignment_rules import KEEP_ROUTE, UNASSIGN
from lmd_pg.model.problem import Budget
from lmd_pg.model.schedule import Schedule, Violation
from lmd_pg.model.travel import Travel
from lmd_pg.results.outcome import Outcome
from lmd_pg.results.reasons import Reasons, why_not_asked
from lmd_pg.results.restatement import restated_diagnosis, restated_schedule

STEPS_AN_ORDER = 100  # of the search that places several orders at once
TOLERANCE = 1e-3  # by which a broken rule may grow in rounding


class Placement:
    """Works on the move's route alone, as a list of the plan's orders in driving order."""

    def __init__(
        self, snapshot: Snapshot, travel: Travel, move: Move, heartbeat: Callable[[float], None]
    ) -> None:
        self._snapshot, self._travel, self._move = snapshot, travel, move
        self._heartbeat = heartbeat
        orders = move.plan.orders
        self._has_state = np.diff(travel.first_state)[: len(orders)] > 0
        rows = np.flatnonzero(move.is_placed & self._has_state & (orders.route == move.route))
        self._present: list[int] = rows[orders.sequence[rows].argsort()].tolist()

    def moved_instance(self) -> Instance:
        """The whole plan after the move, to be evaluated."""
        move = self._move
        self._require_located()
        route_orders = self._route_orders()
        moved = move.orders
        if self._is_partner_in_place(route_orders):
            moved.remove(move.partner)
        instance = build_instance(replace(self._snapshot, plan=move.applied(moved)), self._travel)
        numbers = np.where(move.is_placed, move.plan.orders.sequence, 0)
        numbers[route_orders] = 1 + np.arange(len(route_orders))
        orders = replace(instance.problem.orders, present_sequence=numbers[instance.orders])
        return replace(instance, problem=replace(instance.problem, orders=orders))

    def refuse_new_violations(self, outcome: Outcome) -> None:
        """A route may go on breaking a rule that it broke before, but by no more."""
        found = [v for solved in outcome.solved_routes for v in solved.violations]
        worded, routes = zip(found, outcome.violations, strict=True), self._move.routes
        broken = [(v, rule) for v, rule in worded if rule.route in routes]
        if not broken:
            return
        earlier = build_instance(self._snapshot, self._travel)
        excess = {
            _key(earlier, v): v.needed - v.limit for v in _violations(_evaluated(earlier, routes))
        }
        if reasons := [
            rule.reason
            for v, rule in broken
            if v.needed - v.limit > excess.get(_key(outcome.instance, v), -np.inf) + TOLERANCE
        ]:
            raise self._move.refusal(f"After the move: {' '.join(reasons[:3])}")

    def _require_located(self) -> None:
        move = self._move
        for order in move.orders:
            if not self._has_state[order]:
                reason = self._about(order, why_not_asked(self._trial([], [order]), order))
                raise move.refusal(reason, "See lmd.validate.")

    def _route_orders(self) -> list[int]:
        move = self._move
        others = [order for order in self._present if order not in (move.order, move.partner)]
        if move.after is None:
            return self._cheapest(others)
        others = self._inserted(others, move.group_mates)
        follows_partner = move.after == move.partner and move.partner in self._present
        if not (follows_partner or move.after in others or move.after >= len(move.plan.orders)):
            reason = f"It is to follow {move.name(move.after)}, which that route does not serve."
            raise move.refusal(reason, "Name one of its orders, or its start depot, in `after`.")
        if move.partner == NONE:
            return self._with_order(others)
        # The search cannot hold one order of a pair in place, so each place of the other is tried.
        if move.partner in self._present:
            place = self._partners_place(others)
            unmoved = self._with_order([*others[:place], move.partner, *others[place:]])
            if follows_partner or not self._score(unmoved)[0]:
                return unmoved
        placed = self._with_order(others)
        at = placed.index(move.order)
        is_first = move.partner in move.plan.pairs.first
        # The partner must not come between the order and the stop that it is to follow.
        places = list(range(at) if is_first else range(at + 1, len(placed) + 1)) or [at + 1]
        return min(([*placed[:p], move.partner, *placed[p:]] for p in places), key=self._score)

    def _cheapest(self, others: list[int]) -> list[int]:
        """The search adds nothing to a route that breaks a rule, even for lack of this order."""
        move = self._move
        if self._score(others)[0]:
            if move.orders == [move.order]:
                places = range(len(others) + 1)
                return min(
                    ([*others[:p], move.order, *others[p:]] for p in places), key=self._score
                )
            if set(move.orders) <= set(self._present):
                return self._present
        return self._inserted(others, move.orders)

    def _with_order(self, others: list[int]) -> list[int]:
        after = self._move.after
        place = others.index(after) + 1 if after in others else 0
        return [*others[:place], self._move.order, *others[place:]]

    def _partners_place(self, others: list[int]) -> int:
        """Just after the last of `others` that now comes before it."""
        before = set(self._present[: self._present.index(self._move.partner)])
        return max((at + 1 for at, order in enumerate(others) if order in before), default=0)

    def _is_partner_in_place(self, route_orders: list[int]) -> bool:
        stayed = set(self._present) - {self._move.order}
        now, earlier = ([o for o in of if o in stayed] for of in (route_orders, self._present))
        return self._move.partner in stayed and now == earlier

    def _inserted(self, standing: list[int], new: list[int]) -> list[int]:
        if not new:
            return standing
        trial = self._trial(standing, new)
        budget = Budget(max_iterations=STEPS_AN_ORDER * len(new), threads=1)
        routing = solver.insert_orders(trial.problem, budget, self._heartbeat)
        served = trial.orders[np.concatenate(routing.orders)].tolist()
        if len(served) == len(standing) + len(new):
            return served
        reasons = Reasons(trial, [])
        if broken := [
            reasons.broken(v) for v in _violations(_evaluated(trial, [self._move.route]))
        ]:
            hint = "Mend that route first, or say in `after` where the order goes."
            raise self._move.refusal(f"That route breaks a rule already. {broken[0]}", hint)
        left = next(order for order in new if order not in served)
        index = int(trial.orders.searchsorted(left))
        diagnosis = restated_diagnosis(trial, solver.diagnose(trial.problem, routing)[index])
        obstacles = reasons.obstacles(index, diagnosis)
        reason = " ".join(dict.fromkeys(obstacles)) or "No place was found for it."
        raise self._move.refusal(self._about(left, reason))

    def _about(self, order: int, reason: str) -> str:
        if order == self._move.order:
            return reason
        return f"For {self._move.name(order)}, which rides with it: {reason}"

    def _score(self, route_orders: list[int]) -> tuple[int, float]:
        """The number of broken rules, and the cost with its penalties."""
        schedule = _evaluated(self._trial(route_orders, []), [self._move.route])
        cost = sum(astuple(schedule.penalties), sum(r.total_cost for r in schedule.routes))
        self._heartbeat(cost)
        return len(list(_violations(schedule))), cost

    def _trial(self, standing: list[int], new: list[int]) -> Instance:
        """The plan with no orders but these, all pinned to the route."""
        plan, count = self._move.plan, len(self._move.plan.orders)
        route, rule = np.full(count, NONE, np.int32), np.full(count, UNASSIGN, np.int32)
        route[standing + new], rule[standing + new] = self._move.route, KEEP_ROUTE
        sequence = np.zeros(count, np.int64)
        sequence[standing] = 1 + np.arange(len(standing))
        orders = replace(plan.orders, route=route, sequence=sequence, assignment_rule=rule)
        snapshot = replace(self._snapshot, plan=replace(plan, orders=orders))
        return build_instance(snapshot, self._travel)


def _evaluated(instance: Instance, routes: list[int]) -> Schedule:
    """Of these rows of the plan. A route under way has a schedule even without orders."""
    routing = solver.present_routing(instance.problem)
    schedule = restated_schedule(instance, routing, solver.schedule(instance.problem, routing))
    chosen = [timed for timed in schedule.routes if instance.routes[timed.route] in routes]
    return replace(schedule, routes=chosen)


def _violations(schedule: Schedule) -> Iterator[Violation]:
    return (violation for route in schedule.routes for violation in route.violations)


def _key(instance: Instance, violation: Violation) -> tuple[int, ...]:
    """What tells one broken rule from another, in the plan's rows."""
    order = NONE if violation.order == NONE else int(instance.orders[violation.order])
    return violation.route, violation.rule, order, violation.dimension, violation.is_inbound
