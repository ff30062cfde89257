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
from agentlang.runtime.agent import as_run_error
from agentlang.runtime.apl.plan import Plan
from agentlang.runtime.trace import source_line

if TYPE_CHECKING:
    from agentlang.runtime.apl.module import Module

_NO_HEAD: tuple[Frame, ...] = ((),)


class GoalRules:
    __slots__ = ("_flags", "_last_open", "_mind", "_module", "_rules", "audits", "running")

    def __init__(self, module: Module) -> None:
        self._module = module
        self._mind = module.mind
        self._flags = module.mind.flags
        self._rules = module.program.goal_rules
        self._last_open: dict[Head, tuple[Frame, ...]] = {}
        self.running: set[tuple[GoalRule, Frame]] = set()
        self.audits = module.mind.settings.verify

    def apply(self) -> bool:
        """Tries the due rules in program order. Each starts at most one plan."""
        flags, fired, number = self._flags, False, GOAL_CHECK + 1
        while due := (flags.all_due if self.audits else flags.due) >> number:
            if not due & 1:
                number += (due & -due).bit_length() - 1
            rule = self._rules[number - 1]
            was_due = flags.due & rule.bit
            if flags.skips:
                flags.due ^= was_due  # before it is tried, since a volatile query makes it due again
            try:
                if self._fire(rule):
                    fired = True
                    if not was_due:
                        raise self._mind.skipped_wrongly("this rule", rule.at)
            except (RunError, RecursionError) as error:
                raise as_run_error(error, rule.at) from error.__cause__
            number += 1
        return fired

    def _fire(self, rule: GoalRule) -> bool:
        mind, guard = self._mind, rule.guard
        candidates = self._open_goals(rule, rule.head) if rule.head else _NO_HEAD
        for head in candidates:
            running = (rule, head) in self.running
            # The guard comes first in the manual, which shows only if it has effects.
            if running and not (guard and mind.queries[guard.site].volatile):
                continue
            frame: Frame | None = (
                head if type(head) is tuple or not rule.head else extended((), head, rule.head.wanted, ())
            )
            if guard and frame is not None:
                frame = mind.solve(guard, frame)
            if frame is not None and not running:
                self.running.add((rule, head))
                self._module.plans.append(Plan(rule.body, frame, rule.at, rule, head))
                if head is not candidates[-1]:
                    self._flags.due |= rule.bit
                if self._module.tracer:
                    self._module.tracer.rule_fired(source_line(rule.at), rule.at, rule.body.scope, frame)
                return True
        return False

    def _open_goals(self, rule: GoalRule, head: Head) -> tuple[Frame, ...]:
        """The instances of the head that a goal entails and the beliefs do not."""
        queries = self._mind.queries
        wanted = queries[head.wanted.site]
        impurities = self._module.agent.impurities
        instances: tuple[Frame, ...] = wanted.ask(())
        if instances:
            believed = queries[head.believed.site]
            if len(instances) > 1:
                instances = tuple([instance for instance in instances if believed.ask(instance) is None])
            elif believed.ask(instances[0]) is not None:
                instances = ()
        if head.rules != rule.bit and (
            instances != self._last_open.get(head) or impurities != self._module.agent.impurities
        ):
            self._last_open[head] = instances
            self._flags.due |= head.rules
        return instances

    def plan_ended(self, rule: GoalRule, head: Frame) -> None:
        self.running.remove((rule, head))
        self._flags.due |= rule.bit
