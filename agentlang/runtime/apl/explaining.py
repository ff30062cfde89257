"""Why a 2APL rule does not start a plan."""

from __future__ import annotations

from agentlang.compiler.apl.steps import CallRule, GoalRule, RepairRule, Update
from agentlang.compiler.frames import Frame
from agentlang.errors import Position
from agentlang.knowledge.looking import scratch_copy
from agentlang.knowledge.mind import Mind
from agentlang.runtime.apl.items import Item
from agentlang.runtime.apl.module import Module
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


def why_not(module: Module, rule: Rule) -> str:
    with scratch_copy(module.mind) as mind:
        if isinstance(rule, GoalRule):
            return _goal_rule(module, mind, rule)
        if isinstance(rule, RepairRule):
            return "A repair rule is tried only on a plan whose step has just failed, and must match its start."
        return _called_rule(module, mind, rule)


def _goal_rule(module: Module, mind: Mind, rule: GoalRule) -> str:
    if not rule.head:
        verdict = _candidate(module, mind, rule, ())
        return verdict[0].upper() + verdict[1:]
    instances = mind.solutions(rule.head.wanted, ())
    if not instances:
        return f"No such goal: no goal matches {shown(mind, rule.head.wanted, ())}."
    lines = [
        f"For {shown(mind, rule.head.believed, head)}: {_candidate(module, mind, rule, head)}"
        for head in instances[:_MOST_GOALS]
    ]
    return "\n".join(lines + [f"There are {len(instances) - _MOST_GOALS} more goals."] * (len(instances) > _MOST_GOALS))


def _candidate(module: Module, mind: Mind, rule: GoalRule, head: Frame) -> str:
    if rule.head and mind.solve(rule.head.believed, head) is not None:
        return "it is already believed."
    if any(plan.code and plan.origin == (rule, head) for plan in module.plans):
        return "a plan from this rule is already running."
    if rule.guard and mind.solve(rule.guard, head) is None:
        return f"its guard does not hold: {first_failing_literal(mind, rule.guard, head)}."
    return "it applies, and will start a plan when it is next tried."


def _called_rule(module: Module, mind: Mind, rule: CallRule | Update) -> str:
    lines = []
    for plan in module.plans:
        step = plan.code and plan.code[0]
        if (
            step
            and step.kind in ("call", "update")
            and rule in (step.procedure if step.kind == "call" else step.updates).rules
        ):
            frame = rule.head.unify(step.terms[0](plan.frame))
            if frame is None:
                verdict = "its head does not match"
            elif rule.guard and mind.solve(rule.guard, frame) is None:
                verdict = f"its guard does not hold: {first_failing_literal(mind, rule.guard, frame)}"
            else:
                verdict = "it applies, unless an earlier one does"
            lines.append(f"For {show_step(Item(step, plan.frame))}: {verdict}.")
    return (
        "\n".join(lines)
        or "No plan has such a step first. A message or an event is matched only in the cycle that takes it."
    )
