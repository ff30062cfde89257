"""Why a 2APL rule does not start a plan."""

from __future__ import annotations

from agentlang.compiler.apl.steps import CallRule, GoalRule, RepairRule, Update
from agentlang.compiler.frames import Frame
from agentlang.errors import Position
from agentlang.knowledge.goal_checks import Goal
from agentlang.knowledge.inspection import scratch_copy
from agentlang.knowledge.mental_state import MentalState
from agentlang.knowledge.open_terms import extended
from agentlang.prolog import engine
from agentlang.runtime.apl.module import Module
from agentlang.runtime.apl.plan_items import Item
from agentlang.runtime.apl.printing import show_step
from agentlang.runtime.explaining import first_failing_literal, shown

_MOST_GOALS = 5

Rule = GoalRule | CallRule | Update | RepairRule


def rules_of(module: Module) -> dict[Position, Rule]:
    program = module.program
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


def why_not(module: Module, rule: Rule, goal: Goal | None = None) -> str:
    with scratch_copy(module.state) as state:
        if isinstance(rule, GoalRule):
            return _goal_rule(module, state, rule, goal)
        if isinstance(rule, RepairRule):
            return "A repair rule is tried only on a plan whose step has just failed, and must match its start."
        return _called_rule(module, state, rule)


def _goal_rule(module: Module, state: MentalState, rule: GoalRule, only: Goal | None) -> str:
    if not rule.head:
        verdict = _candidate(module, state, rule, ())
        return verdict[0].upper() + verdict[1:]
    wanted = state.queries.of(rule.head.wanted.site)
    goals = [goal for goal in state.goals.all() if only is None or goal.members == only.members]
    rows = dict.fromkeys(row for goal in goals for row in wanted.ask((goal.number,)).rows)
    instances = [extended((), row, rule.head.wanted.outputs) for row in rows]
    if not instances:
        return f"No such goal: no goal matches {shown(state, rule.head.wanted, ())}."
    lines = [
        f"For {shown(state, rule.head.believed, head)}: {_candidate(module, state, rule, head)}"
        for head in instances[:_MOST_GOALS]
    ]
    return "\n".join(lines + [f"There are {len(instances) - _MOST_GOALS} more goals."] * (len(instances) > _MOST_GOALS))


def _candidate(module: Module, state: MentalState, rule: GoalRule, head: Frame) -> str:
    if rule.head and state.queries.solve(rule.head.believed, head) is not None:
        return "it is already believed."
    if any(plan.code and (plan.rule, plan.instance) == (rule, head) for plan in module.plans):
        return "a plan from this rule is already running."
    if rule.guard and state.queries.solve(rule.guard, head) is None:
        return f"its guard does not hold: {first_failing_literal(state, rule.guard, head)}."
    return "it applies, and will start a plan when it is next tried."


def _called_rule(module: Module, state: MentalState, rule: CallRule | Update) -> str:
    lines = []
    for plan in module.plans:
        step = plan.code and plan.code.step
        if (
            step
            and step.kind in ("call", "update")
            and rule in (step.procedure if step.kind == "call" else step.updates).rules
        ):
            frame = rule.head.unify(step.terms[0].build(plan.frame))
            if frame is None:
                verdict = "its head does not match"
            elif rule.guard and state.queries.solve(rule.guard, frame) is None:
                verdict = f"its guard does not hold: {first_failing_literal(state, rule.guard, frame)}"
            else:
                verdict = "it applies, unless an earlier one does"
            lines.append(f"For {show_step(Item(step, plan.frame))}: {verdict}.")
    return (
        "\n".join(lines)
        or "No plan has such a step first. A message or an event is matched only in the cycle that takes it."
    )
