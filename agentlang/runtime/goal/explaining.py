"""Why a GOAL rule does not act."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from agentlang.compiler.dialects import GOAL
from agentlang.compiler.frames import Frame, builder
from agentlang.compiler.goal.rules import Block, Literal, Rule
from agentlang.knowledge.looking import scratch_copy
from agentlang.knowledge.mind import Mind
from agentlang.runtime.explaining import first_failing_literal
from agentlang.runtime.goal.actions import show_action
from agentlang.runtime.goal.conditions import answers, collected
from agentlang.syntax.nodes import joined
from agentlang.terms.printing import readable

if TYPE_CHECKING:
    from agentlang.runtime.goal.agent import GoalAgent


def why_not(agent: GoalAgent, rule: Rule) -> str:
    module, path = next((each, path) for each in agent.program.modules.values() for path in _paths(each.block, rule))
    running = [frame for each, frame in agent.calls if each is module]
    if module.syntax.head.args and not running:
        return f"Its module, {module.name}, is not running, so its parameters have no values."
    frames = running[-1:] or [(agent.name,)]
    with scratch_copy(agent.mind) as mind:
        for each in path:
            solutions = [solved for frame in frames for solved in _entered(mind, each, frame)]
            if not solutions:
                reason = _failure(mind, each, frames[0])
                return reason if each is rule else f"The outer rule on line {each.at.line} does not apply. {reason}"
            frames = solutions
        return _blocked_action(mind, rule, frames) or (
            f"Its condition holds, so it acts when a pass over {module.name} reaches it; an earlier rule may act first."
        )


def _paths(block: Block, wanted: Rule) -> Iterator[list[Rule]]:
    for rule in block.rules:
        if rule is wanted:
            yield [rule]
        elif rule.block:
            yield from ([rule, *path] for path in _paths(rule.block, wanted))


def _entered(mind: Mind, rule: Rule, frame: Frame) -> list[Frame]:
    solutions = answers(mind, rule, frame)
    return [(*frame, collected(rule, solutions))] if solutions and rule.kind == "listall" else solutions


def _failure(mind: Mind, rule: Rule, frame: Frame) -> str:
    before = answers(mind, rule, frame, ())
    for count, literal in enumerate(rule.literals, 1):
        after = answers(mind, rule, frame, rule.literals[:count])
        if before and not after:
            return _failed_literal(mind, literal, before[0])
        before = after
    return "Its condition failed by chance, and may hold next time." if before else "No such goal: there are no goals."


def _failed_literal(mind: Mind, literal: Literal, frame: Frame) -> str:
    name, condition = literal.node.name, literal.condition
    text = f"{name}({readable(builder(joined(',', literal.node.args), condition.scope, GOAL)(frame))})"
    if literal.node.negated:
        return f"not({text}) fails, because {text} holds."
    if name == "bel":
        return f"Its condition does not hold: {first_failing_literal(mind, condition, frame)}."
    if "goal" not in name:
        return f"Its condition does not hold: nothing in this cycle matches {text}."
    if literal.believed and mind.solutions(condition, frame):
        return f"{text} fails: that goal is {'already' if name == 'a-goal' else 'not yet'} believed."
    return f"No such goal: no goal matches {text}."


def _blocked_action(mind: Mind, rule: Rule, frames: list[Frame]) -> str | None:
    if not rule.actions or rule.actions[0].kind != "specified":
        return None
    action = rule.actions[0]
    precondition = action.specification.precondition
    calls = [(frame[0], *[build(frame) for build in action.terms]) for frame in frames]
    if precondition is None or any(mind.solve(precondition, call) is not None for call in calls):
        return None
    failure = first_failing_literal(mind, precondition, calls[0])
    return f"Its condition holds, but the precondition of {show_action(action, frames[0])} does not: {failure}."
