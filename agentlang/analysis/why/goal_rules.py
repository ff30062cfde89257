"""Why a GOAL rule does not act."""

from __future__ import annotations

from contextlib import suppress

from agentlang.analysis.why.conditions import Failure, FindOrigins, failure_of, failure_of_query
from agentlang.analysis.why.explanation import Explanation, note
from agentlang.analysis.why.subject import Subject
from agentlang.compiler.frames import Frame, build_each
from agentlang.compiler.goal.rules import Action, Rule
from agentlang.compiler.goal_questions import parts_of
from agentlang.errors import RunError
from agentlang.knowledge.goal_checks import Goal
from agentlang.knowledge.inspection import scratch_copy
from agentlang.knowledge.mental_state import MentalState
from agentlang.runtime.goal.actions import show_action
from agentlang.runtime.goal.agent import GoalAgent
from agentlang.runtime.goal.conditions import answers, listall_frames

_MOST_FRAMES = 100


def rules_for(agent: GoalAgent, goal: Goal) -> list[Rule]:
    rules = agent.program.rules_for(goal.predicates)
    if not rules and agent.calls and agent.calls[-1][0].exit == "nogoals":  # that module serves all goals unasked
        return agent.calls[-1][0].block.rules
    return rules


def why_not(agent: GoalAgent, rule: Rule, origins: FindOrigins) -> Explanation:
    module, path = agent.program.path_to[rule]
    running = [frame for each, frame in agent.calls if each is module]
    if module.parameters and not running:
        return note(f"Its module, {module.name}, is not running, so its parameters have no values.", rule.at)
    frames = running[-1:] or [(agent.name,)]
    with scratch_copy(agent.state) as state:
        reasons = _Reasons(agent, state, origins)
        for outer in path[:-1]:
            if not (entered := reasons.entered(outer, frames)):
                verdict = reasons.failed_condition(outer, frames[0])
                return note(
                    f"The outer rule on line {outer.at.line} does not apply. {verdict.text}", rule.at, verdict.children
                )
            frames = entered
        if obstacle := reasons.obstacle(rule, frames):
            return obstacle
        condition = reasons.condition(rule, frames[0]) if rule.literals else None
    text = f"Its condition holds, so it acts when a pass over {module.name} reaches it; an earlier rule may act first."
    if rule.actions and rule.actions[0].kind == "module":
        text = (
            f"Its condition holds, so it calls {rule.actions[0].module.name}, and acts if a rule of that module does."
        )
    return note(text, rule.at, [condition.tree] if condition and condition.tree.holds else [])


class _Reasons:
    """Tries rules on a copy of the agent's state."""

    def __init__(self, agent: GoalAgent, state: MentalState, origins: FindOrigins) -> None:
        self._agent = agent
        self._subject = Subject(agent)
        self._state = state
        self._origins = origins

    def obstacle(self, rule: Rule, frames: list[Frame]) -> Explanation | None:
        """Says why the rule does nothing under any of the frames, or None if it would act."""
        if not (entered := self.entered(rule, frames)):
            return self.failed_condition(rule, frames[0])
        if not rule.block:
            return self._blocked_action(rule, entered)
        inner = [self.obstacle(each, entered) for each in rule.block.rules]
        if not all(inner):
            return None
        verdicts = [each for each in inner if each]
        first = f" Line {verdicts[0].position.line}: {verdicts[0].text}" if verdicts and verdicts[0].position else ""
        return note(f"Its condition holds, but no rule of its block applies.{first}", rule.at, verdicts)

    def entered(self, rule: Rule, frames: list[Frame]) -> list[Frame]:
        found = []
        for frame in frames[:_MOST_FRAMES]:
            try:
                solutions = answers(self._state.queries, rule, frame)
            except RunError:  # its tree tells of the error
                continue
            found += listall_frames(rule, frame, solutions) if rule.kind == "listall" else solutions
        return found

    def condition(self, rule: Rule, frame: Frame) -> Failure:
        parts = [part for literal in rule.literals for part in parts_of(literal, self._agent.program)]
        return failure_of(self._subject, parts, rule.outer, frame, self._origins)

    def failed_condition(self, rule: Rule, frame: Frame) -> Explanation:
        if rule.selects and not self._state.goals.stack[-1]:
            return note("No such goal: there are no goals.", rule.at)
        failure = self.condition(rule, frame)
        text, part = failure.literal.text, failure.part
        if part is None or failure.literal.kind == "error" or (part.operator == "bel" and not part.is_negated):
            reason = f"Its condition does not hold: {failure.sentence()}."
        elif part.query and part.operator in ("a-goal", "goal-a"):
            goal, state = text.partition("bel(")[2][: -1 - part.is_negated], "already" if part.is_negated else "not yet"
            reason = f"{part.operator}({goal}) fails: that goal is {state} believed."
        elif part.is_negated:
            reason = f"{text} fails, because {text[4:-1]} holds."
        elif part.operator == "goal":
            reason = f"No such goal: no goal matches {text}."
        else:
            reason = f"Its condition does not hold: nothing in this cycle matches {text}."
        return failure.verdict(reason, rule.at)

    def _blocked_action(self, rule: Rule, frames: list[Frame]) -> Explanation | None:
        action = rule.actions[0] if rule.actions else None
        if action and action.kind == "adopt":
            queries = self._state.queries
            if all(queries.solve(action.believed, each) or queries.solutions(action.wanted, each) for each in frames):
                text = (
                    f"Its condition holds, but {show_action(action, frames[0])} has its goal already, or believes it."
                )
                return note(text, rule.at)
        if not action or action.kind != "specified":
            return None
        reasons = [self._failed_precondition(rule, each, frames) for each in (action, *action.alternatives)]
        return reasons[0] if all(reasons) else None

    def _failed_precondition(self, rule: Rule, action: Action, frames: list[Frame]) -> Explanation | None:
        precondition = action.specification.precondition
        calls = [frame[: action.specification.inherited] + build_each(action.terms, frame) for frame in frames]
        with suppress(RunError):
            if precondition is None or any(self._state.queries.solve(precondition, call) is not None for call in calls):
                return None
        assert precondition
        failure = failure_of_query(self._subject, precondition, calls[0], self._origins)
        text = f"Its condition holds, but the precondition of {show_action(action, frames[0])} does not"
        return failure.verdict(f"{text}: {failure.sentence()}.", rule.at)
