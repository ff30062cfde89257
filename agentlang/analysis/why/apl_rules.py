"""Why a 2APL rule does not start a plan."""

from __future__ import annotations

from contextlib import suppress

from agentlang.analysis.why.conditions import FindOrigins, failure_of_query
from agentlang.analysis.why.explanation import Explanation, note
from agentlang.analysis.why.subject import Subject
from agentlang.compiler.apl.program import AplProgram
from agentlang.compiler.apl.steps import CallRule, GoalRule, RepairRule, Update
from agentlang.compiler.builders import builder
from agentlang.compiler.dialects import APL
from agentlang.compiler.frames import Frame
from agentlang.compiler.site_table import show_query
from agentlang.compiler.sites import Condition
from agentlang.errors import Position, RunError
from agentlang.knowledge.goal_checks import Goal
from agentlang.knowledge.inspection import scratch_copy
from agentlang.knowledge.mental_state import MentalState
from agentlang.knowledge.open_terms import extended
from agentlang.prolog import engine
from agentlang.runtime.apl.module import Module
from agentlang.runtime.apl.plan_items import Item
from agentlang.runtime.apl.printing import show_step

_MOST_GOALS = 5

Rule = GoalRule | CallRule | Update | RepairRule


def rules_of(program: AplProgram) -> dict[Position, Rule]:
    rules: list[Rule] = [*program.goal_rules, *program.repair_rules]
    rules += [rule for procedure in program.procedures.values() for rule in procedure.rules]
    rules += [rule for procedure in program.updates.values() for rule in procedure.rules]
    return {rule.at: rule for rule in sorted(rules, key=lambda rule: (rule.at.file, rule.at.offset))}


def rules_for(module: Module, goal: Goal) -> list[GoalRule]:
    """The PG rules whose head fits the goal, or else those whose head has one of its predicates."""
    state = module.state
    named = [
        rule
        for rule in module.program.goal_rules
        if rule.head and not state.queries.memo.graph.of_query(rule.head.wanted.query).reads.isdisjoint(goal.predicates)
    ]
    with engine.locked():
        queries = state.queries.uncached()
        pure = [
            rule for rule in named if rule.head and not state.queries.memo.graph.of_site(rule.head.wanted.site).impure
        ]
        return [
            rule for rule in pure if rule.head and queries.of(rule.head.wanted.site).holds(goal.number_key)
        ] or named


def why_not(subject: Subject, rule: Rule, goal: Goal | None, origins: FindOrigins) -> Explanation:
    if isinstance(rule, RepairRule):
        text = "A repair rule is tried only on a plan whose step has just failed, and must match its start."
        return note(text, rule.at)
    with scratch_copy(subject.state) as state:
        reasons = _Reasons(subject, state, origins)
        verdicts = reasons.of_goal_rule(rule, goal) if isinstance(rule, GoalRule) else reasons.of_called_rule(rule)
    return verdicts[0] if len(verdicts) == 1 else note(verdicts[0].text, rule.at, verdicts)


def _shown(condition: Condition, frame: Frame) -> str:
    return show_query(builder(condition.query, condition.scope, APL).build(frame), APL)


class _Reasons:
    """Tries rules on a copy of a module's state. A rule gets a verdict for each goal or call that it could serve."""

    def __init__(self, subject: Subject, state: MentalState, origins: FindOrigins) -> None:
        assert subject.module
        self._plans = [plan for plan in subject.module.plans if plan.code]
        self._subject = subject
        self._state = state
        self._origins = origins

    def of_goal_rule(self, rule: GoalRule, only: Goal | None) -> list[Explanation]:
        if not rule.head:
            verdict = self._candidate("", rule, ())
            verdict.text = verdict.text[0].upper() + verdict.text[1:]
            return [verdict]
        wanted = self._state.queries.of(rule.head.wanted.site)
        goals = [goal for goal in self._state.goals.all() if only is None or goal.members == only.members]
        rows = dict.fromkeys(row for goal in goals for row in wanted.ask((goal.number,)).rows)
        heads = [extended((), row, rule.head.wanted.outputs) for row in rows]
        if not heads:
            return [note(f"No such goal: no goal matches {_shown(rule.head.wanted, ())}.", rule.at)]
        verdicts = [
            self._candidate(f"For {_shown(rule.head.believed, head)}: ", rule, head) for head in heads[:_MOST_GOALS]
        ]
        return verdicts + [note(f"There are {len(heads) - _MOST_GOALS} more goals.")] * (len(heads) > _MOST_GOALS)

    def _candidate(self, opening: str, rule: GoalRule, head: Frame) -> Explanation:
        if rule.head and self._holds(rule.head.believed, head):
            believed = failure_of_query(self._subject, rule.head.believed, head, self._origins)
            return believed.verdict(f"{opening}it is already believed.", rule.at)
        if any((plan.rule, plan.instance) == (rule, head) for plan in self._plans):
            return note(f"{opening}a plan from this rule is already running.", rule.at)
        return self._by_guard(opening, rule, head, "it applies, and will start a plan when it is next tried")

    def of_called_rule(self, rule: CallRule | Update) -> list[Explanation]:
        verdicts = []
        for plan in self._plans:
            step = plan.code and plan.code.step
            if (
                step
                and step.kind in ("call", "update")
                and rule in (step.procedure if step.kind == "call" else step.updates).rules
            ):
                opening = f"For {show_step(Item(step, plan.frame))}: "
                frame = rule.head.unify(step.terms[0].build(plan.frame))
                verdicts.append(
                    note(f"{opening}its head does not match.", rule.at)
                    if frame is None
                    else self._by_guard(opening, rule, frame, "it applies, unless an earlier one does")
                )
        text = "No plan has such a step first. A message or an event is matched only in the cycle that takes it."
        return verdicts or [note(text, rule.at)]

    def _by_guard(self, opening: str, rule: Rule, frame: Frame, otherwise: str) -> Explanation:
        if not rule.guard:
            return note(f"{opening}{otherwise}.", rule.at)
        guard = failure_of_query(self._subject, rule.guard, frame, self._origins)
        reason = otherwise if guard.tree.holds else f"its guard does not hold: {guard.sentence()}"
        return guard.verdict(f"{opening}{reason}.", rule.at)

    def _holds(self, query: Condition, frame: Frame) -> bool:
        with suppress(RunError):
            return self._state.queries.solve(query, frame) is not None
        return False
