"""What an explanation says where Prolog's rules end: of a fact, of a missing one, and of a percept, message or goal."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cached_property

from agentlang.analysis.why.explanation import Explanation, note
from agentlang.analysis.why.origins import Origin, Origins
from agentlang.analysis.why.subject import Subject
from agentlang.compiler.questions import Part
from agentlang.compiler.templates import to_node
from agentlang.errors import Position, Source
from agentlang.syntax.nodes import Compound
from agentlang.terms.model import Struct, Term, Var, conjuncts
from agentlang.terms.predicates import predicate_of
from agentlang.terms.printing import readable, writeq
from agentlang.terms.unify import placeholder, replace_variables

_MOST_LISTED = 5


class Leaves:
    """Describes the leaves of one agent's trees. `origins` may be slow, so it is called only for a fact."""

    def __init__(self, subject: Subject, origins: Callable[[], Origins | None]) -> None:
        self._subject = subject
        self._find_origins = origins

    @cached_property
    def _origins(self) -> Origins | None:
        return self._find_origins()

    def describe_fact(self, node: Explanation, fact: Term) -> None:
        node.kind, node.position = "fact", self.place_of(fact)
        origin = self._origins.of(self._subject.name, writeq(fact)) if self._origins else None
        if origin and (origin.action or not node.position):
            _give_origin(node, "added", origin)
        else:
            node.note = "in the program" if node.position else "added in the run"

    def as_written(self, fact: Term) -> str:
        clause = self._subject.written_facts.get(fact)
        names = {placeholder(number): Var(name) for number, name in enumerate(clause.variables if clause else ())}
        return readable(replace_variables(fact, lambda variable: names.get(variable) or Var()))

    def place_of(self, fact: Term) -> Position | None:
        """Where the program's files have the fact. Plain facts in a row share one position, so it is looked for."""
        if not (clause := self._subject.written_facts.get(fact)):
            return None
        source, offset = clause.at
        pattern = r"\s*".join(map(re.escape, re.findall(r"\w+|\S", writeq(fact))))
        found = re.compile(rf"\b{pattern}\s*\.").search(source.text, offset) if isinstance(fact, Struct) else None
        return Position(source, found.start()) if found else clause.at

    def describe_absence(self, node: Explanation, goal: Term, *, has_clauses: bool) -> Iterator[Explanation]:
        """Says of a call that fails whether its predicate is unknown, and which facts that matched have gone."""
        written = to_node(goal, Position(Source("", ""), 0))
        undefined = self._subject.undefined(written) if isinstance(written, Compound) and not has_clauses else ""
        node._missing = goal
        if not has_clauses:
            node.note, node._is_suspect = undefined or f"there is no fact of {predicate_of(goal)}", bool(undefined)
        removed = self._origins.removed(self._subject.name, goal) if self._origins and not undefined else []
        for text, origin in removed[-_MOST_LISTED:]:
            yield _give_origin(Explanation("fact", text, False), "removed", origin)

    def describe_literal(self, node: Explanation, part: Part, term: Term) -> None:
        """For a goal, a percept or a message: since when it holds, or what the agent has instead."""
        state = self._subject.state
        if node.kind == "error" or part.is_negated or not state.inbox:
            return
        if node.holds:
            origin = self._origins.of(self._subject.name, writeq(term), part.operator) if self._origins else None
            if origin:
                _give_origin(node, "adopted" if part.operator == "goal" else "perceived", origin)
            return
        node._missing = Struct(part.operator.rstrip(":?!"), (term,))
        names = {predicate_of(each).name for each in conjuncts(term)}
        if part.operator == "goal":
            what, present = "goal", [str(goal) for goal in state.goals.stack[-1]]
        elif part.operator == "percept":
            terms = [item.term for item in state.inbox.percepts]
            present = [readable(each) for each in terms if isinstance(term, Var) or predicate_of(each).name in names]
            what = "such percept"
        else:
            letters = state.inbox.messages
            what, present = (
                "message in this cycle",
                [f"({by}).sent{mood.strip(':')}({readable(each)})" for each, mood, by in letters],
            )
        node.note = "it has only these" if present else f"it has no {what}"
        node._children = [note(each) for each in present[:_MOST_LISTED]]
        node._children += [note(f"and {len(present) - _MOST_LISTED:,} more")] * (len(present) > _MOST_LISTED)


def _give_origin(node: Explanation, verb: str, origin: Origin) -> Explanation:
    node.origin, node.position = origin.as_dict(), origin.at or node.position
    node.note = f"{verb} in round {origin.round:,}{origin.cause()}"
    return node
