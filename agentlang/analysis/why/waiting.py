"""What an idle agent waits for: the messages and percepts that its rules need, and who could send those."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from agentlang.analysis.why.asking import why_not
from agentlang.analysis.why.explanation import Explanation, likely_cause, open_nodes, opened
from agentlang.analysis.why.programs import ProgramAction, actions_of
from agentlang.compiler.templates import Numbering
from agentlang.errors import Position
from agentlang.runtime.agent import Agent
from agentlang.runtime.apl.agent import AplAgent
from agentlang.syntax.nodes import Compound
from agentlang.terms.model import Struct, Term, conjuncts
from agentlang.terms.predicates import predicate_of
from agentlang.terms.printing import readable
from agentlang.terms.unify import rename, unify

_MOST_RULES = 30


class Wait(NamedTuple):
    """Something from outside that a rule needs."""

    what: str
    """A message, a percept or an event."""
    term: Term
    rule: Position

    def wording(self, agent: Agent, everyone: Sequence[Agent]) -> str:
        text = f"waits for the {self.what} {readable(self.term)} ({_place(self.rule)})"
        if self.what != "message":
            return f"{text}."
        senders = list(self.senders(agent, everyone))
        if not senders:
            return f"{text}, which no other agent can send."
        names = ", ".join(dict.fromkeys(other.name for other, _ in senders[:4]))
        return f"{text}, which {names} could send ({_place(senders[0][1].at)})."

    def senders(self, agent: Agent, everyone: Sequence[Agent]) -> Iterator[tuple[Agent, ProgramAction]]:
        for other in everyone:
            for action in actions_of(other) if other is not agent else ():
                if action.message is not None and unify(rename(action.message, {}), self.term, {}):
                    yield other, action


def waits_of(agent: Agent, rules: Iterable[Position]) -> list[Wait]:
    """Follows each rule's missing beliefs to the rules that add them, until those ask for a message or a percept.

    It gives none if a rule fails by a likely mistake, since the agent would then seem to wait for its own next step.
    """
    waits: dict[str, Wait] = {}
    pending = list(dict.fromkeys(rules))
    for rule in (each for place, each in enumerate(pending) if place < _MOST_RULES):  # the list grows meanwhile
        if likely_cause(verdict := opened(why_not(agent, rule))):
            return []
        for missing in _arrival_in_head(agent, rule) or _missing(verdict):
            if wait := _as_wait(missing, rule):
                waits.setdefault(readable(wait.term), wait)
            else:
                adders = [action.rule for action in actions_of(agent) if predicate_of(missing) in action.adds]
                pending += [each for each in dict.fromkeys(adders) if each not in pending]
    return sorted(waits.values(), key=lambda wait: wait.what != "message")


def deadlocked(agents: Sequence[Agent]) -> dict[Agent, Wait]:
    """Gives the agents that have sent nothing, since each can send only after a message from another of them."""
    sends = {agent: [action for action in actions_of(agent) if action.message is not None] for agent in agents}
    silent = [agent for agent in agents if sends[agent] and not (agent.ended or agent.has_sent())][:_MOST_RULES]
    waits = {agent: waits_of(agent, [action.rule for action in sends[agent]]) for agent in silent if len(silent) > 1}
    while True:
        mutual = {
            agent: [wait for wait in own if wait.what == "message" and any(wait.senders(agent, list(waits)))]
            for agent, own in waits.items()
        }
        if all(mutual.values()):
            return {agent: own[0] for agent, own in mutual.items()}
        waits = {agent: own for agent, own in mutual.items() if own}


def _missing(verdict: Explanation) -> list[Term]:
    return [node._missing for _, node in open_nodes(verdict) if node._missing is not None]


def _arrival_in_head(agent: Agent, at: Position) -> list[Term]:
    """A 2APL rule asks for a message or an event by its head."""
    if not isinstance(agent, AplAgent):
        return []
    numbering = Numbering(agent.state.theory.dialect.numbers, keep_names=True)
    for rule in agent.active.program.syntax.pcrules:
        match rule.head if rule.at == at else None:
            case Compound("message", (_, _, _, _, content)):
                return [Struct("sent", (numbering.term(content),))]
            case Compound("event", (event, _)):
                return [Struct("event", (numbering.term(event),))]
    return []


def _as_wait(missing: Term, rule: Position) -> Wait | None:
    what = {("sent", 1): "message", ("received", 2): "message", ("percept", 1): "percept", ("event", 1): "event"}
    if isinstance(missing, Struct) and (kind := what.get(predicate_of(missing)[:2])):
        return Wait(kind, conjuncts(missing.args[-1])[0], rule)
    return None


def _place(at: Position) -> str:
    return f"{PurePath(at.file).name}:{at.line}"
