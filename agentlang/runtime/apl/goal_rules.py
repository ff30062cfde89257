"""Applies PG rules. A rule that did not apply is not visited again until it is due: a flag of its guard was set, the
goals that it could serve changed, or one of its plans ended.
"""

from __future__ import annotations

from agentlang.cache.answers import Row
from agentlang.compiler.apl.steps import GoalRule, Head
from agentlang.compiler.frames import Frame
from agentlang.compiler.sites import GOAL_CHECK
from agentlang.knowledge.goal_base import GoalBase
from agentlang.knowledge.mental_state import MentalState
from agentlang.knowledge.open_terms import extended
from agentlang.knowledge.queries import Queries, skipped_wrongly
from agentlang.prolog.running import state as prolog
from agentlang.runtime.agent import AGENT_ERRORS, as_run_error
from agentlang.runtime.apl.plan import Plan

_GOALS_AT_A_TIME = 8
"""The goals tried at a time. A rule starts one plan in a cycle, so it mostly needs only the first few."""


class HeadInstances:
    """Finds the instances of a head that a goal entails and the beliefs do not."""

    def __init__(self, head: Head, goals: GoalBase, queries: Queries) -> None:
        self.goals = goals.having(queries.memo.graph.needed_in_goal(head.wanted.query))
        self.wanted = queries.of(head.wanted.site)
        self.believed = queries.of(head.believed.site)
        self._later_rules = head.rules[1:]
        self._due = queries.due
        self._all_instances: list[Row] | None = None

    def batch_size(self) -> int:
        """How many goals to try at a time. Chance is drawn for all goals before any guard is tried."""
        return len(self.goals) if self.wanted.is_volatile or self.believed.is_volatile else _GOALS_AT_A_TIME

    def of_goals(self, rule: GoalRule, start: int, end: int, seen: set[Row] | None) -> list[Row]:
        impurities, wanted = prolog.impurities, []
        for place in range(start, end):
            for row in self.wanted.ask(self.goals[place].number_key).rows:
                if seen is None or row not in seen:
                    wanted.append(row)
                    if seen is not None:
                        seen.add(row)
        instances = [row for row in wanted if not self.believed.holds(row)]
        if self._later_rules and start == 0:
            # Only the first rule of a head waits for the head's flags. It makes the others due, unless nothing changed.
            is_all = end == len(self.goals)
            changed = instances != self._all_instances if is_all else rule.number < self._later_rules[0]
            if changed or impurities != prolog.impurities:
                self._due.mark_each(self._later_rules)
            self._all_instances = instances if is_all else None
        return instances


class GoalRules:
    """Applies the PG rules of one module that are due, and knows which instances of their heads have a plan."""

    def __init__(self, rules: list[GoalRule], state: MentalState) -> None:
        self.count = len(rules)
        self.visits = 0
        self._rules = rules
        self._state = state
        self._queries = state.queries
        self._due = state.queries.due
        self._heads: dict[Head, HeadInstances] = {}
        self._running: dict[GoalRule, set[Frame]] = {}
        """The instances of each rule's head that have a plan."""
        self._next = 0

    def start_pass(self) -> None:
        self._next = GOAL_CHECK + 1

    def next_plan(self) -> Plan | None:
        """Goes on through the due rules in program order, up to one that starts a plan."""
        end = GOAL_CHECK + 1 + self.count
        while self._next < end:
            number = self._due.next(self._next, end)
            if self._queries.verifies:
                self._verify_skipped(self._next, number)
            self._next = number + 1
            if number < end:
                self.visits += 1
                self._due.clear(number)
                rule = self._rules[number - 1]
                if self._queries.observer:
                    self._queries.observer.visiting(rule.at)
                if plan := self._new_plan(rule, self._instances(rule.head) if rule.head else None, self._queries):
                    self.plan_started(plan)
                    return plan
        return None

    def plan_started(self, plan: Plan) -> None:
        if plan.rule:
            if plan.rule not in self._running:
                self._running[plan.rule] = set()
            self._running[plan.rule].add(plan.instance)
            plan.believed = self._instances(plan.rule.head).believed if plan.rule.head else None

    def plan_ended(self, plan: Plan) -> None:
        if plan.rule:
            self._running[plan.rule].remove(plan.instance)
            self._due.mark(plan.rule.number)

    def _instances(self, head: Head) -> HeadInstances:
        instances = self._heads.get(head)
        if instances is None:
            instances = self._heads[head] = HeadInstances(head, self._state.goals, self._queries)
        return instances

    def _new_plan(self, rule: GoalRule, head: HeadInstances | None, queries: Queries) -> Plan | None:
        try:
            if head is None:
                return self._plan_for(rule, (), queries)
            start, count = 0, len(head.goals)
            seen: set[Row] | None = set() if count > 1 else None
            while True:
                end = min(count, start + head.batch_size())
                instances = head.of_goals(rule, start, end, seen)
                for instance in instances:
                    if plan := self._plan_for(rule, instance, queries):
                        if end < count or instance is not instances[-1]:
                            queries.due.mark(rule.number)
                        return plan
                if end == count:
                    return None
                start = end
        except AGENT_ERRORS as error:
            raise as_run_error(error, rule.at) from error.__cause__

    def _plan_for(self, rule: GoalRule, instance: Frame, queries: Queries) -> Plan | None:
        running = self._running.get(rule)
        is_running = running is not None and len(running) > 0 and instance in running
        # The guard comes first in the manual, which shows only if it has effects.
        if is_running and not (rule.guard and queries.of(rule.guard.site).is_volatile):
            return None
        # A head such as `a(X) or b(Y)` can leave a variable unbound.
        solved = queries.solve(rule.guard, extended((), instance, rule.head.wanted.outputs) if rule.head else ())
        if solved is None or is_running:
            return None
        plan = Plan(rule.body, solved, rule.at)
        plan.rule, plan.instance = rule, instance
        return plan

    def _verify_skipped(self, start: int, end: int) -> None:
        uncached = self._queries.uncached()
        for rule in self._rules[start - 1 : end - 1]:
            head = HeadInstances(rule.head, self._state.goals, uncached) if rule.head else None
            if self._new_plan(rule, head, uncached):
                raise skipped_wrongly("this rule", rule.at)
