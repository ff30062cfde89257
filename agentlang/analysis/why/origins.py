"""Where each fact came from: its round, the action and rule that added it, and the message or percept behind those."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from agentlang.compiler.dialects import GOAL
from agentlang.compiler.goal.program import GoalProgram
from agentlang.compiler.goal.rules import Literal, Module, Rule
from agentlang.compiler.loading import parse_query
from agentlang.compiler.templates import Numbering
from agentlang.errors import LoadError, Position
from agentlang.runtime.apl.module import Module as AplModule
from agentlang.runtime.apl.plan import Plan
from agentlang.runtime.goal.agent import GoalAgent
from agentlang.runtime.reporting.trace import TraceEvent, source_line
from agentlang.runtime.run import Run
from agentlang.syntax.nodes import Compound, Node, joined, operands
from agentlang.terms.model import Term, Var
from agentlang.terms.predicates import predicate_of
from agentlang.terms.printing import quote, readable
from agentlang.terms.unify import replace_variables, unify

_MOST_REMOVED = 2000


class Origin(NamedTuple):
    """How a fact came or went."""

    round: int
    action: str = ""
    at: Position | None = None
    rule: Position | None = None
    trigger: str = ""
    """The message, event or percept that the rule acted on."""

    def cause(self) -> str:
        return f" by {self.action}" * bool(self.action) + f", on {self.trigger}" * bool(self.trigger)

    def as_dict(self) -> dict[str, Any]:
        rule = self.rule and {"text": source_line(self.rule), "file": self.rule.file, "line": self.rule.line}
        return {"round": self.round, "action": self.action or None, "rule": rule, "on": self.trigger or None}


class _History:
    """What is kept for one agent or 2APL module."""

    def __init__(self) -> None:
        self.present: dict[tuple[str, str], Origin] = {}
        self.removed: dict[tuple[str, str], Origin] = {}
        self.pending: list[tuple[dict[tuple[str, str], Origin], tuple[str, str]]] = []
        """The changes whose action has yet to be reported."""
        self.bindings: dict[Position, dict[str, str]] = {}
        """Those of each GOAL rule, when it last fired."""
        self.callers: dict[Module, Rule] = {}
        self.plan: Plan | None = None
        self.triggers: dict[Plan, str] = {}


class Origins:
    """Listens to a run's trace from its start. It keeps the facts that are believed, and the last ones that went."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._histories: dict[str, _History] = defaultdict(_History)
        run.reporter.visit_listeners.append(self._visit)

    def of(self, agent: str, fact: str, store: str = "bel") -> Origin | None:
        return self._histories[agent].present.get(("belief" if store == "bel" else store, fact))

    def removed(self, agent: str, pattern: Term) -> list[tuple[str, Origin]]:
        """Gives the beliefs that matched the pattern and have gone, oldest first."""
        name = quote(predicate_of(pattern).name)
        named = [(text, each) for (_, text), each in self._histories[agent].removed.items() if text.startswith(name)]
        return [(text, each) for text, each in named[-200:] if (fact := term_of(text)) and unify(pattern, fact, {})]

    def hear(self, event: TraceEvent) -> None:
        history, kind = self._histories[event.agent], event.kind
        if kind in ("belief", "percept", "goal"):
            self._changed(history, event)
        elif kind == "action":
            self._acted(history, event)
        elif kind == "rule" and event.position:
            history.pending.clear()
            history.bindings[event.position] = event.details["bindings"]
        elif kind in ("receive", "event") and isinstance(
            module := self._run.platform.mail.mailboxes.get(event.agent), AplModule
        ):
            if event.details["handled"]:
                what, source = ("message", "sender") if kind == "receive" else ("event", "environment")
                history.triggers[module.plans[-1]] = f"the {what} {event.text} from {event.details[source]}"
            if len(history.triggers) > 2 * len(module.plans):
                history.triggers = {plan: each for plan, each in history.triggers.items() if plan.code}

    def _visit(self, agent: str, at: Position, plan: object) -> None:
        if isinstance(plan, Plan):
            self._histories[agent].plan = plan
            self._histories[agent].pending.clear()

    def _changed(self, history: _History, event: TraceEvent) -> None:
        key, has_come = (event.kind, event.text), event.details["change"] in ("added", "adopted")
        history.removed.pop(key, None)
        history.present.pop(key, None)
        table = history.present if has_come else history.removed
        if has_come or event.kind == "belief":
            table[key] = Origin(event.round)
            history.pending += [(table, key)] * (event.kind != "percept")
        if len(history.removed) > 2 * _MOST_REMOVED:
            history.removed = dict(list(history.removed.items())[-_MOST_REMOVED:])

    def _acted(self, history: _History, event: TraceEvent) -> None:
        agent, at = self._run.agents.get(event.agent), event.position
        rule, trigger = None, ""
        if isinstance(agent, GoalAgent) and at and (own := agent.program.rule_of_action.get(at)):
            history.callers.update(
                {each.module: own for each in own.actions if each.at == at and each.kind == "module"}
            )
            rule, trigger = own.at, _trigger(agent.program, own, history) if history.pending else ""
        elif history.plan:
            rule, trigger = history.plan.at, history.triggers.get(history.plan, "")
        for table, key in history.pending:
            if key in table and table[key].round == event.round:
                table[key] = Origin(event.round, event.text, at, rule, trigger)
        history.pending.clear()


def term_of(text: str) -> Term | None:
    """Reads a term of a trace event back."""
    with suppress(LoadError):
        return Numbering(GOAL.numbers, keep_names=True).term(parse_query(text + " .", GOAL))
    return None


def _trigger(program: GoalProgram, rule: Rule, history: _History) -> str:
    """Gives the nearest percept or message that was asked on the way to a rule: by it, an outer rule or a caller."""
    seen: set[Rule] = set()
    while rule not in seen:
        seen.add(rule)
        module, path = program.path_to[rule]
        for each in reversed(path):
            for wording, nodes in (arrival for literal in each.literals for arrival in _arrivals(literal)):
                values, numbering = history.bindings.get(each.at, {}), Numbering(GOAL.numbers, keep_names=True)
                terms = [replace_variables(numbering.term(node), partial(_shown, values)) for node in nodes]
                return wording.format(*map(readable, terms))
        rule = history.callers.get(module, rule)
    return ""


def _shown(values: dict[str, str], variable: Var) -> Term:
    return Var(values.get(variable.name, variable.name))  # a variable prints as its name


def _arrivals(literal: Literal) -> Iterator[tuple[str, tuple[Node, ...]]]:
    call = literal.node
    term = joined(",", call.args)
    if call.negated:
        return
    if call.name == "percept":
        yield "the percept {}", (term,)
    elif call.name.startswith("sent"):
        senders = call.selector if isinstance(call.selector, tuple) else ()
        yield ("the message {} from {}", (term, senders[0])) if len(senders) == 1 else ("the message {}", (term,))
    for part in operands(",", term) if call.name == "bel" else ():  # the single-file dialect
        match part:
            case Compound("percept", (percept,)):
                yield "the percept {}", (percept,)
            case Compound("received", (sender, content)):
                yield "the message {} from {}", (content, sender)
