"""Why agents have come to a stop: their errors, and for each goal that is left, its rules and what those wait for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from agentlang.analysis.why.asking import rules_for, rules_of, why_not
from agentlang.analysis.why.conditions import FindOrigins
from agentlang.analysis.why.explanation import Explanation, note
from agentlang.analysis.why.waiting import waits_of
from agentlang.errors import Position, RunawayError
from agentlang.runtime.agent import Agent
from agentlang.runtime.goal.agent import GoalAgent
from agentlang.runtime.reporting.trace import source_line

_MOST_AGENTS = 5
_MOST_GOALS = 3
_MOST_RULES = 12
_LONGEST_PLAN = 200


def why_idle(
    agents: Sequence[Agent], everyone: Sequence[Agent], origins: FindOrigins, *, is_stuck: bool
) -> Explanation:
    """Speaks of the agents that have failed, are stuck or have goals; or else of those that have not ended."""
    troubled = [
        agent for agent in agents if agent.error or agent.state.goals.by_number or (is_stuck and agent.blocked_steps())
    ]
    chosen = troubled or [agent for agent in agents if not agent.ended]
    root = note("Some agents have not done their job." if troubled else "No agent has failed, or has a goal left.")
    root.holds = not troubled
    root._children = [
        note(
            f"{agent.name} is {agent.status()}.".replace("is failed", "has failed"),
            None,
            list(_reasons(agent, everyone, origins, is_stuck)),
        )
        for agent in chosen[:_MOST_AGENTS]
    ]
    root._children += [note(f"and {len(chosen) - _MOST_AGENTS:,} more agents")] * (len(chosen) > _MOST_AGENTS)
    return root


def _reasons(agent: Agent, everyone: Sequence[Agent], origins: FindOrigins, is_stuck: bool) -> Iterator[Explanation]:
    if error := agent.error:
        rules = error.rules if isinstance(error, RunawayError) else ()
        clauses = [Explanation("clause", source_line(at), None, at) for at in rules]
        yield Explanation("error", error.message, False, error.position, clauses)
        return
    if is_stuck:
        complaints = [step.complaint for step in agent.blocked_steps()[:_MOST_RULES]]
        yield from (note(each.message, each.position) for each in complaints)
    elif not isinstance(agent, GoalAgent):
        yield from (note(f"It has the plan {plan[:_LONGEST_PLAN]}") for plan in agent.intentions()[:_MOST_GOALS])
    goals = agent.state.goals.all()
    by_goal = {goal: [] if agent.ended else rules_for(agent, goal) for goal in goals[:_MOST_GOALS]}
    rules = [at for own in by_goal.values() for at in own] or _running_rules(agent)
    yield from (note(f"It {wait.wording(agent, everyone)}") for wait in waits_of(agent, rules)[:_MOST_GOALS])
    told: set[object] = set()
    for goal, own in by_goal.items():
        verdicts = [_of_rule(at, why_not(agent, at, goal, origins)) for at in own[:_MOST_RULES]]
        new = [each for each in verdicts if (each.position, each.note) not in told]
        told.update((each.position, each.note) for each in new)
        ending = "." if new else ", for which the same holds." if own else ", which no rule is for."
        yield note(f"It has the goal {goal}{ending}", None, new)
    yield from [note(f"and {len(goals) - _MOST_GOALS:,} more goals")] * (len(goals) > _MOST_GOALS)
    if not told:
        yield from (_of_rule(at, why_not(agent, at, None, origins)) for at in rules[:_MOST_RULES])


def _running_rules(agent: Agent) -> list[Position]:
    if isinstance(agent, GoalAgent):
        return [rule.at for module, _ in agent.calls[-1:] for rule in module.block.rules]
    return [] if agent.ended else rules_of(agent)


def _of_rule(at: Position, verdict: Explanation) -> Explanation:
    return Explanation("rule", source_line(at), None, at, verdict.children, verdict.text.removesuffix("."))
