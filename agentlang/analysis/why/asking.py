"""The questions that can be put to an agent of either language."""

from __future__ import annotations

from agentlang.analysis.why import apl_rules, goal_rules
from agentlang.analysis.why.conditions import FindOrigins
from agentlang.analysis.why.explanation import Explanation, note
from agentlang.analysis.why.leaves import Leaves
from agentlang.analysis.why.proofs import Access, Proof
from agentlang.analysis.why.subject import Subject
from agentlang.compiler.questions import Question
from agentlang.errors import Position
from agentlang.knowledge.goal_checks import Goal
from agentlang.prolog import engine
from agentlang.runtime.agent import Agent
from agentlang.runtime.apl.agent import AplAgent
from agentlang.runtime.goal.agent import GoalAgent
from agentlang.terms.printing import readable

_MOST_FACTS = 1000


def _no_origins() -> None:
    return None


def why(
    subject: Subject, question: Question, origins: FindOrigins = _no_origins, access: Access = engine.locked
) -> Explanation:
    root = Proof(subject, question, origins, access).root
    if root.kind != "error" and (misspelt := "; ".join(subject.misspellings(question))):
        root.note = misspelt
    return root


def why_believed(subject: Subject, origins: FindOrigins) -> Explanation:
    """Gives the agent's facts, each with where it came from."""
    leaves, facts = Leaves(subject, origins), subject.state.beliefs.all_facts()
    nodes = [Explanation("fact", readable(fact), True) for fact in facts[:_MOST_FACTS]]
    for node, fact in zip(nodes, facts, strict=False):
        leaves.describe_fact(node, fact)
    more = [note(f"and {len(facts) - _MOST_FACTS:,} more, which a query can reach")] * (len(facts) > _MOST_FACTS)
    return note(f"What {subject.name} believes, and since when", None, nodes + more)


def rules_of(agent: Agent) -> list[Position]:
    """Where the rules stand that `why_not` can speak about."""
    if isinstance(agent, GoalAgent):
        return sorted([rule.at for rule in agent.program.rules], key=lambda at: (at.file, at.offset))
    assert isinstance(agent, AplAgent)
    return list(apl_rules.rules_of(agent.active.program))


def rules_for(agent: Agent, goal: Goal) -> list[Position]:
    if isinstance(agent, GoalAgent):
        return [rule.at for rule in goal_rules.rules_for(agent, goal)]
    assert isinstance(agent, AplAgent)
    return [rule.at for rule in apl_rules.rules_for(agent.top, goal)]


def why_not(agent: Agent, at: Position, goal: Goal | None = None, origins: FindOrigins = _no_origins) -> Explanation:
    """Says why a rule does not apply. With a goal, it speaks of that goal alone where the language allows."""
    if isinstance(agent, GoalAgent):
        return goal_rules.why_not(agent, next(rule for rule in agent.program.rules if rule.at == at), origins)
    assert isinstance(agent, AplAgent)
    rule = apl_rules.rules_of(agent.active.program).get(at)
    if rule is None or (goal is not None and agent.active is not agent.top):
        return note(f"The agent is in its module {agent.active.name}.", at)
    return apl_rules.why_not(Subject(agent), rule, goal, origins)
