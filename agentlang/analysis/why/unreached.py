"""What a run that has ended leaves undone, and why."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from agentlang.errors import RunError
from agentlang.knowledge.goal_checks import Goal
from agentlang.prolog import engine
from agentlang.runtime.agent import Agent
from agentlang.runtime.platform import Platform
from agentlang.runtime.results import Results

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
    waiting: list[str]
    """What agents wait for."""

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
        yield from self.waiting


def unreached(run: Results) -> Unreached:
    """Gives the goals that are left. A run that was cut short gets no reasons, since it was not done."""
    parts = run.everywhere(partial(_unreached, explains=run.stopped in ("idle", "stuck")))
    examples, waiting = (
        [each for part in parts for each in part.examples],
        [each for part in parts for each in part.waiting],
    )
    return Unreached(sum(part.total for part in parts), examples, waiting)


def _unreached(platform: Platform, *, explains: bool) -> Unreached:
    agents = list(platform.scheduler.agents.values())
    goals = [(agent, goal) for agent in agents if not agent.error for goal in agent.state.goals.all()]
    examples = []
    for place in _chosen([goal.predicates for _, goal in goals], len(goals)):
        agent, goal = goals[place]
        text = str(goal)[:_LONGEST_GOAL] + "..." * (len(str(goal)) > _LONGEST_GOAL)
        with engine.locked():
            reasons = list(_reasons(agent, goal)) if explains else []
        examples.append(Example(goal.predicates, f"{agent.name}: {text}", reasons))
    with engine.locked():  # who could send a message is known only in a process that has all the agents
        waiting = list(_waiting(agents)) if explains and not platform.peers and _may_wait(agents) else []
    return Unreached(len(goals), examples, waiting)


def _may_wait(agents: list[Agent]) -> bool:
    living = [agent for agent in agents if not agent.ended]
    return any(agent.state.goals.by_number for agent in living) or sum(not agent.has_sent() for agent in living) > 1


def _waiting(agents: list[Agent]) -> Iterator[str]:
    """Tells what the first agents with goals wait for, and of those without goals that wait for each other."""
    from agentlang.analysis.why.asking import rules_for  # slow to import, and most runs end well
    from agentlang.analysis.why.waiting import deadlocked, waits_of

    living = [agent for agent in agents if not agent.ended]
    with suppress(RunError, RecursionError):
        waits = deadlocked([agent for agent in living if not agent.state.goals.by_number])
        for agent in [agent for agent in living if agent.state.goals.by_number][:_MOST_NAMED]:
            rules = [at for goal in agent.state.goals.all()[:_MOST_EXPLAINED] for at in rules_for(agent, goal)]
            if found := waits_of(agent, rules):
                waits[agent] = found[0]
        yield from (f"{agent.name} {wait.wording(agent, agents)}" for agent, wait in list(waits.items())[:_MOST_NAMED])


def _chosen(kinds: Sequence[object], total: int) -> list[int]:
    """Gives the places of the goals to show: all if there are few, else the first of each of the first few kinds."""
    if total <= _MOST_NAMED:
        return list(range(len(kinds)))
    first: dict[object, int] = {}
    for place, kind in enumerate(kinds):
        first.setdefault(kind, place)
    return list(first.values())[:_MOST_NAMED]


def _reasons(agent: Agent, goal: Goal) -> Iterator[str]:
    from agentlang.analysis.why.asking import rules_for, why_not  # slow to import, and most runs end well

    rules = [] if agent.ended else rules_for(agent, goal)
    if not rules:
        yield "The agent has ended." if agent.ended else "No rule is for this goal."
    try:
        yield from (f"{at.file}:{at.line}: {why_not(agent, at, goal).text[:300]}" for at in rules[:_MOST_RULES])
        if len(rules) > _MOST_RULES:
            yield f"It has {len(rules)} rules in all; agentlang why explains each."
    except (RunError, RecursionError) as error:
        yield f"Its rules cannot be tried: {getattr(error, 'message', error)}."
