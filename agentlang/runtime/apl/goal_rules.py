"""Applies PG rules. A rule that did not apply is not visited again until it is due: a flag of its guard was set, the
goals that it could serve changed, or one of its plans ended.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from agentlang.compiler.apl.steps import GoalRule, Head
from agentlang.compiler.frames import Frame
from agentlang.compiler.sites import GOAL_CHECK
from agentlang.errors import RunError
from agentlang.knowledge.answers import extended
from agentlang.knowledge.queries import Query
from agentlang.runtime.agent import ACTED, IDLE, as_run_error
from agentlang.runtime.apl.plan import Origin, Plan
from agentlang.runtime.trace import source_line

if TYPE_CHECKING:
    from agentlang.runtime.apl.module import Module

_NO_HEAD: tuple[Frame, ...] = ((),)


class GoalRules:
    __slots__ = ("_agent", "_due", "_flags", "_last_open", "_mind", "_module", "_queries", "_rules", "_running")

    def __init__(self, module: Module) -> None:
        self._module = module
        self._agent = module.agent
        self._mind = module.mind
        self._queries = module.mind.queries
        self._flags = module.mind.flags
        self._due = module.mind.flags.due
        self._rules = module.program.goal_rules
        self._last_open: dict[Head, tuple[Frame, ...]] = {}
        self._running: dict[Origin, None] = {}

    def apply(self) -> int:
        """Tries the due rules in program order. Each starts at most one plan."""
        due, activity, number = self._due, IDLE, GOAL_CHECK
        while (number := due.find(1, number + 1)) > 0:
            due[number] = self._flags.after_visit  # first, since a volatile query makes it due again
            activity |= self._try(self._rules[number - 1])
        return activity

    def audit(self) -> int:
        """The same, but it also tries the rules that are not due, none of which may apply."""
        flags, activity = self._flags, IDLE
        for rule in self._rules:
            was_due, flags.due[rule.number] = flags.due[rule.number], flags.after_visit
            fired = self._try(rule)
            if fired and not was_due:
                raise self._mind.skipped_wrongly("this rule", rule.at)
            activity |= fired
        return activity

    def _try(self, rule: GoalRule) -> int:
        self._agent.rules_tried += 1
        head, guard, queries = rule.head, rule.guard, self._queries
        try:
            believed = queries[head.believed.site] if head else None
            instances = self._open_goals(head, believed) if head and believed else _NO_HEAD
            for instance in instances:
                origin = (rule, instance)
                running = origin in self._running
                # The guard comes first in the manual, which shows only if it has effects.
                if running and not (guard and queries[guard.site].volatile):
                    continue
                frame = instance if type(instance) is tuple else _instantiated(rule, instance)
                solved = self._mind.solve(guard, frame) if guard else frame
                if solved is not None and not running:
                    break
            else:
                return IDLE
        except (RunError, RecursionError) as error:
            raise as_run_error(error, rule.at) from error.__cause__
        module = self._module
        module.plans.append(Plan(rule.body, solved, rule.at, origin, believed))
        self._running[origin] = None
        if instance is not instances[-1]:
            self._due[rule.number] = 1
        if module.tracer:
            module.tracer.rule_fired(source_line(rule.at), rule.at, rule.body.scope, solved)
        return ACTED

    def _open_goals(self, head: Head, believed: Query) -> tuple[Frame, ...]:
        """The instances of the head that a goal entails and the beliefs do not."""
        impurities = self._agent.impurities
        instances: tuple[Frame, ...] = self._queries[head.wanted.site].ask(())
        if len(instances) == 1:
            instances = instances if believed.ask(instances[0]) is None else ()
        else:
            instances = tuple(instance for instance in instances if believed.ask(instance) is None)
        if len(head.rules) > 1 and (instances != self._last_open.get(head) or impurities != self._agent.impurities):
            self._last_open[head] = instances
            self._flags.wake(head.rules)
        return instances

    def resume(self, plan: Plan, origin: Origin) -> None:
        """Takes over a plan that was cloned from another module."""
        self._running[origin] = None
        plan.believed = self._queries[origin[0].head.believed.site] if origin[0].head else None

    def plan_ended(self, origin: Origin) -> None:
        del self._running[origin]
        self._due[origin[0].number] = 1


def _instantiated(rule: GoalRule, instance: Frame) -> Frame:
    """For a head such as `a(X) or b(Y)`, which can leave a variable unbound."""
    assert rule.head
    return extended((), instance, rule.head.wanted, ())
