"""Why a question holds, fails or raises an error: its tree of calls, clauses and facts."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import NamedTuple, TypeAlias

from agentlang.analysis.why.explanation import Explanation, note
from agentlang.analysis.why.following import (
    MOST_TRIES,
    QUESTION,
    Attempt,
    Frame,
    Listener,
    Outcome,
    Outcomes,
    Place,
    follow,
)
from agentlang.analysis.why.leaves import Leaves
from agentlang.analysis.why.origins import Origins
from agentlang.analysis.why.subject import Subject
from agentlang.compiler.frames import OPERATIONS
from agentlang.compiler.questions import Part, Question
from agentlang.compiler.site_table import show_query
from agentlang.compiler.templates import Numbering
from agentlang.errors import Position, RunawayError, RunError
from agentlang.knowledge.inspection import ask
from agentlang.prolog import engine
from agentlang.prolog.errors import described
from agentlang.prolog.wire import Wire, decode_or_elide
from agentlang.runtime.reporting.trace import source_line
from agentlang.syntax.nodes import Compound, Node, variable_names
from agentlang.terms.model import Float, Struct, Term, Var, arguments, list_items
from agentlang.terms.printing import readable
from agentlang.terms.unify import replace_variables

Access: TypeAlias = Callable[[], AbstractContextManager[None]]
"""Gives the use of Prolog, and of the agent."""

_MOST_STEPS = 50
_MOST_UNMATCHED = 10
_LONGEST_VALUE = 60
_LONGEST_BINDING = 30
"""A longer value is not repeated beside the call that shows it."""


class _Scope(NamedTuple):
    """The clause in which a call is made."""

    names: tuple[str, ...]
    body: Node | None


class _Call(NamedTuple):
    """What is needed to open a node."""

    frame: int
    number: int
    solution: int
    kind: str
    goal: Term
    scope: _Scope
    prefix: int
    """How much of a place leads to the scope's body. In a question, the first number is that of a part."""


class Proof:
    """The tree of one question. It can be opened only while the agent's state is as it was."""

    def __init__(
        self,
        subject: Subject,
        question: Question,
        origins: Callable[[], Origins | None],
        access: Access = engine.locked,
    ) -> None:
        self._access = access
        self._state = subject.state
        self._theory = subject.state.theory
        self._question = question
        self._leaves = Leaves(subject, origins)
        self._ids: dict[tuple[int, int], int] = {}
        self._parents: dict[int, int] = {}
        self._calls: dict[Explanation, _Call] = {}
        self.parts: dict[Explanation, Part] = {}
        """The literal that each node directly under the question stands for."""
        with engine.locked():
            self.root = self._answer()

    def _answer(self) -> Explanation:
        question = self._question
        text = ", ".join(self._worded(part, self._as_given(part)) for part in question.parts)
        try:
            answers = ask(self._state, question, most=1)
        except RunawayError as error:  # following it would take as long again for each level
            rules = [
                Explanation("clause", source_line(at), None, at, note="the query was here when it met the limit")
                for at in error.rules
            ]
            return Explanation("error", text, False, None, rules, error.message)
        except RunError as error:
            root = Explanation("error", text, False, note=error.message)
        else:
            root = Explanation("call", text, bool(answers))
            values = {name: self._value(value) for name, value in (answers or [{}])[0].items()}
            root.bindings = {name: value for name, value in values.items() if value}
        scope = _Scope((*question.given, *question.unknowns()), None)
        self._calls[root] = _Call(QUESTION, 0, int(bool(root.holds)), "body", "", scope, 1)
        self.open([root])
        if len(question.parts) > 1 or len(root.children) != 1:
            return root
        [only] = root.children
        only.bindings = root.bindings or only.bindings
        return only

    def _as_given(self, part: Part) -> list[Term]:
        numbering, given = Numbering(self._theory.dialect.numbers, keep_names=True), self._question.given
        return [replace_variables(numbering.term(each), lambda name: given.get(name.name, name)) for each in part.terms]

    def open(self, nodes: list[Explanation]) -> int:
        calls = {node: self._calls[node] for node in nodes}
        late: dict[int, set[Outcome]] = {}
        work = 0
        with self._access():
            for _ in range(2):
                frames = self._frames_for(list(calls.values()), late)
                work += follow(self._state, self._question, Listener(self._ids, frames))
                for call in calls.values():
                    frame = frames[self._id_of(call)]
                    if missing := set(_needed(call, frame)) - frame.shown.keys():
                        late.setdefault(self._id_of(call), set()).update(missing)
                if not late:
                    break
            for node, call in calls.items():
                node._children = list(self._children(node, call, frames[self._id_of(call)]))
                node._opener = None
        return work

    def _id_of(self, call: _Call) -> int:
        if not call.number:
            return QUESTION
        known = self._ids.setdefault((call.frame, call.number), len(self._ids) + 1)
        self._parents[known] = call.frame
        return known

    def _frames_for(self, calls: list[_Call], late: dict[int, set[Outcome]]) -> dict[int, Frame]:
        frames: dict[int, Frame] = {}
        for call in calls:
            each = own = self._id_of(call)
            while each not in frames:
                frames[each] = Frame(set(), late.get(each, set()))
                each = self._parents.get(each, QUESTION)
            frames[own].wanted.add(call.solution)
        return frames

    # The children of one node.

    def _children(self, node: Explanation, call: _Call, frame: Frame) -> Iterator[Explanation]:
        proof = frame.proofs.get(call.solution)
        if call.solution and not proof:
            yield note("this cannot be followed further")
        elif proof and call.kind == "predicate":
            clause, at, scope = self._clause(proof.clause)
            if scope is None:
                self._leaves.describe_fact(node, clause)
            else:
                node.position = at
                yield from self._steps(call._replace(scope=scope, prefix=0), frame, proof.steps)
        elif proof and (proof.steps or call.kind == "body"):
            yield from self._steps(call, frame, proof.steps)
        elif call.kind == "meta":
            yield from self._outcomes(call, frame, proof.outcomes if proof else frame.outcomes())
        elif call.kind == "body":
            yield from self._blamed(call, frame, frame.attempts[0], raises=node.kind == "error")
        else:
            yield from self._clauses(node, call, frame)

    def _steps(self, call: _Call, frame: Frame, steps: list[Outcome]) -> Iterator[Explanation]:
        yield from (self._node(call, frame, step) for step in steps[:_MOST_STEPS])
        if len(steps) > _MOST_STEPS:
            yield note(f"and {len(steps) - _MOST_STEPS:,} more")

    def _outcomes(self, call: _Call, frame: Frame, outcomes: Outcomes) -> Iterator[Explanation]:
        first, last = _chosen(call, outcomes)
        for place, outcome in enumerate(first):
            child = self._node(call, frame, outcome)
            child._opens_unasked = place < 3
            yield child
        if first and (others := outcomes.total - len(first) - len(last)):
            yield note(f"and {others:,} more")
        yield from (self._node(call, frame, outcome) for outcome in last)

    def _blamed(self, call: _Call, frame: Frame, attempt: Attempt, *, raises: bool) -> Iterator[Explanation]:
        """Gives the calls that no solution gets past. Each goal shows its first few tries."""
        if raises:
            yield from (self._node(call, frame, (number, 0)) for number in frame.errors)
            return
        for place, numbers in attempt.blamed().items():
            tries: dict[str, Explanation] = {}
            for number in numbers:
                child = self._node(call, frame, (number, 0))
                child._opens_unasked = not tries
                tries.setdefault(child.text, child)
            yield from tries.values()
            if (others := attempt.calls[place] - MOST_TRIES) > 0:
                yield note(f"and {others:,} more tries of that goal")

    def _clauses(self, node: Explanation, call: _Call, frame: Frame) -> Iterator[Explanation]:
        attempts, unmatched = frame.attempts[:0:-1], 0
        for wire, matches, differing in frame.clauses:
            clause, at, scope = self._clause(wire)
            text = source_line(at) if at else self._leaves.as_written(clause)
            child = Explanation("clause", text, False, at or self._leaves.place_of(clause))
            if not matches:
                head = arguments(clause)[0] if scope else clause
                _describe_mismatch(child, node, call.goal, head, differing)
                unmatched += bool(scope)
            elif not (attempts and scope):
                child.holds, child.note = None, "not tried, because of a cut" * (node.kind != "error")
            else:
                attempt = attempts.pop()
                raises = node.kind == "error" and not attempts
                child._children = list(
                    self._blamed(call._replace(scope=scope, prefix=0), frame, attempt, raises=raises)
                )
            if (matches or unmatched <= _MOST_UNMATCHED) and (node.kind != "error" or child._children):
                yield child
        if node.kind != "error":
            listed = sum(self._clause(wire)[2] is None for wire, _, _ in frame.clauses)
            if (others := frame.fact_count - listed + max(0, unmatched - _MOST_UNMATCHED)) > 0:
                yield note(f"and {others:,} more that do not match")
            yield from self._leaves.describe_absence(node, call.goal, has_clauses=bool(frame.clauses))

    def _clause(self, wire: Wire) -> tuple[Term, Position | None, _Scope | None]:
        """Gives a clause with its place, if it is a rule of the program's text, and its scope, unless it is a fact."""
        if isinstance(wire, int):
            rule = self._theory.rules[wire]
            return rule.term, rule.at, _Scope(rule.variables, rule.body)
        term = self._decoded(wire[0])
        is_rule = isinstance(term, Struct) and term.name == ":-" and len(term.args) == 2
        return term, None, _Scope((), None) if is_rule else None

    def _node(self, parent: _Call, frame: Frame, outcome: Outcome) -> Explanation:
        if outcome not in frame.shown:
            return note("this cannot be followed further")
        (number, solution), (kind, place, wire), scope = outcome, frame.shown[outcome], parent.scope
        terms, values = self._named(wire, scope.names)
        part = self._question.parts[place[0] - 1] if not parent.number else None
        scope = scope._replace(body=part.query) if part else scope
        written = _at_place(scope.body, place[parent.prefix :])
        text = self._worded(part, terms) if part else show_query(terms[0], self._theory.dialect)
        at = part.terms[-1].at if part else written and written.at
        node = Explanation("call", text, solution > 0, at if at and at.file != "<query>" else None)
        if not solution and number in frame.errors:
            error = described(frame.errors[number], self._theory, 0)
            node.kind, node.note = "error", re.sub(r" \(in the rule for .*", "", str(error))
        if not solution:
            used = variable_names(*(part.terms if part else [written] if written else []))
            shown = {name.partition("#")[0]: self._value(values[name]) for name in used if name in values}
            node.bindings = {
                name: value
                for name, value in shown.items()
                if 0 < len(value) < _LONGEST_BINDING and name[0] not in "$_"
            }
        if part:
            self.parts[node] = part
        if part and not part.query:
            self._leaves.describe_literal(node, part, terms[-1])
        elif kind != "builtin":
            goal = Struct("not", (terms[-1],)) if part and part.is_negated else terms[-1]
            self._calls[node] = _Call(self._id_of(parent), number, solution, kind, goal, scope, parent.prefix)
            node._opener = self
        return node

    # Terms as text.

    def _decoded(self, wire: Wire) -> Term:
        return decode_or_elide(wire, self._theory.dialect.numbers)

    def _named(self, wire: Wire, names: tuple[str, ...]) -> tuple[list[Term], dict[str, Term]]:
        """Gives the terms of a step and the values of its clause's variables. An unbound one has its own name."""
        pair = self._decoded(wire)
        if not isinstance(pair, Struct):
            return ["..."] * 4, {}
        unbound = zip(list_items(pair.args[1]) or (), names, strict=False)
        named = {value: Var(name) for value, name in reversed(list(unbound)) if isinstance(value, Var)}
        terms, values = arguments(replace_variables(pair, lambda each: named.get(each) or Var()))
        return list_items(terms) or [], dict(zip(names, list_items(values) or (), strict=False))

    def _worded(self, part: Part, terms: list[Term]) -> str:
        return part.wording.format(*(show_query(term, self._theory.dialect) for term in terms))

    def _value(self, value: Term) -> str:
        text = "" if isinstance(value, Var) else readable(value)
        return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "..."


def _needed(call: _Call, frame: Frame) -> Iterator[Outcome]:
    """Gives the steps that the children of a node show."""
    proof = frame.proofs.get(call.solution)
    if proof and (proof.steps or call.kind != "meta"):
        yield from proof.steps[:_MOST_STEPS]
    elif call.kind == "meta":
        yield from (each for part in _chosen(call, proof.outcomes if proof else frame.outcomes()) for each in part)
    else:
        tries = [number for attempt in frame.attempts for numbers in attempt.blamed().values() for number in numbers]
        yield from ((number, 0) for number in (*tries, *frame.errors))


def _chosen(call: _Call, outcomes: Outcomes) -> tuple[list[Outcome], list[Outcome]]:
    """Gives the first and the last outcomes to show. A forall that fails shows only the case that it fails for."""
    if not call.solution and isinstance(call.goal, Struct) and call.goal.name == "forall":
        return [], outcomes.last
    return outcomes.first, [each for each in outcomes.last if each not in outcomes.first]


def _at_place(body: Node | None, place: Place) -> Node | None:
    """Gives the goal as it is written. One that was built at run time stands where its variable does."""
    for number in place:
        if isinstance(body, Compound) and number <= len(body.args):
            body = body.args[number - 1]
    return body


def _describe_mismatch(node: Explanation, caller: Explanation, call: Term, head: Term, differing: list[int]) -> None:
    node.note = "it does not match"
    if differing and differing[0] <= min(len(arguments(call)), len(arguments(head))):
        given, wanted = arguments(call)[differing[0] - 1], arguments(head)[differing[0] - 1]
        node.note = f"argument {differing[0]} does not match {readable(given)[:_LONGEST_VALUE]}"
        if isinstance(given, Struct) and given.name in OPERATIONS and isinstance(wanted, int | Float):
            caller.note = f"{readable(given)[:_LONGEST_VALUE]} is not worked out: arithmetic needs is"
            caller._is_suspect = True
