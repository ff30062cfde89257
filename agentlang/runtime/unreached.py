"""What a run that has ended leaves undone, and why."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from agentlang.errors import RunError
from agentlang.knowledge.goal_checks import Goal
from agentlang.prolog import engine
from agentlang.runtime.agent import Agent

_MOST_EXPLAINED = 3
_MOST_NAMED = 5
_MOST_RULES = 2
_LONGEST_GOAL = 70


class Example(NamedTuple):
    """One goal that was not reached, as text, with the reasons why."""

    kind: object
    text: str
    reasons: list[str]


class Unreached(NamedTuple):
    """How many goals a run left unreached, with a few examples."""

    total: int
    examples: list[Example]

    def lines(self) -> Iterator[str]:
        """Gives the lines to show. They name only a few goals, however many agents there are."""
        if self.total:
            yield "1 goal was not reached:" if self.total == 1 else f"{self.total:,} goals were not reached:"
        shown = [self.examples[place] for place in _chosen([each.kind for each in self.examples], self.total)]
        for place, example in enumerate(shown):
            yield f"  {example.text}"
            yield from (f"    {reason}" for reason in example.reasons if place < _MOST_EXPLAINED)
        if self.total > len(shown):
            yield f"  and {self.total - len(shown):,} more"


def unreached_goals(agents: Sequence[Agent], *, explains: bool) -> Unreached:
    goals = [(agent, goal) for agent in agents if not agent.error for goal in agent.state.goals.all()]
    examples = []
    for place in _chosen([goal.predicates for _, goal in goals], len(goals)):
        agent, goal = goals[place]
        text = str(goal)[:_LONGEST_GOAL] + "..." * (len(str(goal)) > _LONGEST_GOAL)
        examples.append(
            Example(goal.predicates, f"{agent.name}: {text}", list(_reasons(agent, goal)) if explains else [])
        )
    return Unreached(len(goals), examples)


def _chosen(kinds: Sequence[object], total: int) -> list[int]:
    """Gives the places of the goals to show: all if there are few, else the first of each of the first few kinds."""
    if total <= _MOST_NAMED:
        return list(range(len(kinds)))
    first: dict[object, int] = {}
    for place, kind in enumerate(kinds):
        first.setdefault(kind, place)
    return list(first.values())[:_MOST_NAMED]


def _reasons(agent: Agent, goal: Goal) -> Iterator[str]:
    rules = [] if agent.ended else agent.rules_for(goal)
    if not rules:
        yield "The agent has ended." if agent.ended else "No rule is for this goal."
    for at in rules[:_MOST_RULES]:
        try:
            with engine.locked():
                reason = agent.why_not(at, goal)
        except (RunError, RecursionError) as error:
            reason = f"Its condition cannot be tried: {getattr(error, 'message', error)}."
        yield f"{at.file}:{at.line}: {reason.splitlines()[0][:300]}"
    if len(rules) > _MOST_RULES:
        yield f"It has {len(rules)} rules in all; the stepper's w key explains each."
