"""A check: a condition on the mental state, and on the last action."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from agentlang.compiler.builders import builder
from agentlang.compiler.dialects import GOAL
from agentlang.compiler.frames import Builder, Frame, Scope, build_each, with_new_variables
from agentlang.compiler.goal.rules import Action, Module
from agentlang.knowledge.open_terms import open_key, substituted
from agentlang.runtime.goal.conditions import answers
from agentlang.runtime.goal.state import GoalAgentState
from agentlang.syntax.goal import tree
from agentlang.syntax.nodes import Compound, Node, joined, variable_names
from agentlang.terms.model import Term, Var, compound
from agentlang.terms.unify import Substitution, rename, unify
from agentlang.test2g import syntax

REMEMBERED = ("send", "print", "log", "sleep", "starttimer", "canceltimer", "subscribe", "unsubscribe")
"""The built-in actions that become the last action, as a specified one does."""
NEVER_LAST = ("insert", "delete", "adopt", "drop", "exit-module")

Bindings = tuple[Term, ...]
"""The values of a check's names."""


class Check:
    module: Module
    """Its one rule has the literals, and its parameters are the given variables."""

    def __init__(self, written: syntax.Check, outer: Sequence[str]) -> None:
        first, *others = written.parts
        self._first = first if isinstance(first, syntax.Done) else None
        self._later = [part for part in others if isinstance(part, syntax.Done)]
        binding = [_pattern(first.action)] if isinstance(first, syntax.Done) and not first.negated else []
        self.given = tuple(dict.fromkeys([*outer, *variable_names(*binding)]))
        """The variables that have values before its literals are asked."""
        positive = [part for part in written.parts if isinstance(part, tree.Call) and not part.negated]
        terms = [node for call in positive for node in (*_senders(call), *call.args)]
        self.names = tuple(dict.fromkeys([*self.given, *variable_names(*terms)]))
        self.at = written.at

    def answers(self, agent: GoalAgentState, last_action: Term | None, outer: Bindings = ()) -> list[Bindings]:
        [rule] = self.module.block.rules
        fresh: Substitution = {}
        start = (agent.name, *[rename(value, fresh) for value in outer])
        frame: Frame | None = with_new_variables(start, self.given[len(outer) :])
        if self._first and frame:
            frame = _under_done(self._first, self._builders[0], frame, last_action)
        found = [] if frame is None else answers(agent.state.queries, rule, frame)
        for done, action in zip(self._later, self._builders[bool(self._first) :], strict=True):
            found = [each for each in found if _under_done(done, action, each, last_action) is not None]
        slots = [rule.scope.find(name) for name in self.names]
        rows = [open_key(tuple([Var() if slot is None else each[slot] for slot in slots]))[0] for each in found]
        return list(dict.fromkeys(rows))

    @cached_property
    def _builders(self) -> list[Builder]:
        [rule] = self.module.block.rules
        placed: list[tuple[syntax.Done, Scope]] = [(self._first, rule.outer)] if self._first else []
        placed += [(done, rule.scope) for done in self._later]
        return [builder(_pattern(done.action), scope, GOAL) for done, scope in placed]


def as_last_action(action: Action, frame: Frame) -> Term | None:
    """The term that done is matched against, unless this kind of action leaves the last one as it is."""
    if action.kind != "specified" and action.kind not in REMEMBERED:
        return None
    return compound(action.node.name.removesuffix(":"), build_each(action.terms, frame))


def _under_done(done: syntax.Done, action: Builder, frame: Frame, last_action: Term | None) -> Frame | None:
    substitution: Substitution = {}
    matches = last_action is not None and unify(action.build(frame), rename(last_action, {}), substitution)
    if matches == done.negated:
        return None
    return substituted(frame, substitution) if matches else frame


def _pattern(call: tree.Call) -> Node:
    is_message = call.name.rstrip(":?!") == "send" and call.args
    return Compound(call.name.removesuffix(":"), (joined(",", call.args),) if is_message else call.args, call.at)


def _senders(call: tree.Call) -> tuple[Node, ...]:
    return call.selector if isinstance(call.selector, tuple) else ()
