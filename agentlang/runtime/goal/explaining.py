"""Why a GOAL rule does not act."""

from __future__ import annotations

from collections.abc import Iterator

from agentlang.compiler.builders import builder
from agentlang.compiler.dialects import GOAL
from agentlang.compiler.frames import Frame, build_each
from agentlang.compiler.goal.rules import Action, Block, Literal, Rule
from agentlang.knowledge.inspection import scratch_copy
from agentlang.knowledge.mental_state import MentalState
from agentlang.runtime.explaining import first_failing_literal
from agentlang.runtime.goal.actions import show_action
from agentlang.runtime.goal.conditions import answers, listall_frames
from agentlang.runtime.goal.state import GoalAgentState
from agentlang.syntax.nodes import joined
from agentlang.terms.printing import readable


def why_not(agent: GoalAgentState, rule: Rule) -> str:
    module, path = next((each, path) for each in agent.program.modules for path in _paths(each.block, rule))
    running = [frame for each, frame in agent.calls if each is module]
    if module.parameters and not running:
        return f"Its module, {module.name}, is not running, so its parameters have no values."
    frames = running[-1:] or [(agent.name,)]
    with scratch_copy(agent.state) as state:
        for each in path:
            solutions = [solved for frame in frames for solved in _entered(state, each, frame)]
            if not solutions:
                reason = _failure(state, each, frames[0])
                return reason if each is rule else f"The outer rule on line {each.at.line} does not apply. {reason}"
            frames = solutions
        return _blocked_action(state, rule, frames) or (
            f"Its condition holds, so it acts when a pass over {module.name} reaches it; an earlier rule may act first."
        )


def _paths(block: Block, wanted: Rule) -> Iterator[list[Rule]]:
    for rule in block.rules:
        if rule is wanted:
            yield [rule]
        elif rule.block:
            yield from ([rule, *path] for path in _paths(rule.block, wanted))


def _entered(state: MentalState, rule: Rule, frame: Frame) -> list[Frame]:
    solutions = answers(state.queries, rule, frame)
    return listall_frames(rule, frame, solutions) if rule.kind == "listall" else solutions


def _failure(state: MentalState, rule: Rule, frame: Frame) -> str:
    if rule.selects and not state.goals.stack[-1]:
        return "No such goal: there are no goals."
    before = [frame]
    for literal in rule.literals:
        after = [solved for each in before for solved in state.queries.solutions(literal.whole, each)]
        if not after:
            return _failed_literal(state, literal, before[0])
        before = after
    return "Its condition failed by chance, and may hold next time."


def _failed_literal(state: MentalState, literal: Literal, frame: Frame) -> str:
    name, condition = literal.node.name, literal.condition
    text = f"{name}({readable(builder(joined(',', literal.node.args), condition.scope, GOAL).build(frame))})"
    if literal.node.negated:
        return f"not({text}) fails, because {text} holds."
    if name == "bel":
        return f"Its condition does not hold: {first_failing_literal(state, condition, frame)}."
    if "goal" not in name:
        return f"Its condition does not hold: nothing in this cycle matches {text}."
    if literal.believed and state.queries.solutions(condition, frame):
        return f"{text} fails: that goal is {'already' if name == 'a-goal' else 'not yet'} believed."
    return f"No such goal: no goal matches {text}."


def _blocked_action(state: MentalState, rule: Rule, frames: list[Frame]) -> str | None:
    if not rule.actions or rule.actions[0].kind != "specified":
        return None
    reasons = [_failed_precondition(state, each, frames) for each in (rule.actions[0], *rule.actions[0].alternatives)]
    return reasons[0] if all(reasons) else None


def _failed_precondition(state: MentalState, action: Action, frames: list[Frame]) -> str | None:
    precondition = action.specification.precondition
    calls = [frame[: action.specification.inherited] + build_each(action.terms, frame) for frame in frames]
    if precondition is None or any(state.queries.solve(precondition, call) is not None for call in calls):
        return None
    failure = first_failing_literal(state, precondition, calls[0])
    return f"Its condition holds, but the precondition of {show_action(action, frames[0])} does not: {failure}."
