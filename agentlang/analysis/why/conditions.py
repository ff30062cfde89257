"""Why the condition of a rule fails, in one sentence and as a tree. Both languages use it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from agentlang.analysis.why.explanation import Explanation, note
from agentlang.analysis.why.origins import Origins
from agentlang.analysis.why.proofs import Proof
from agentlang.analysis.why.subject import Subject
from agentlang.compiler.frames import Frame, Scope
from agentlang.compiler.questions import Part, Question, plain_part
from agentlang.compiler.sites import Condition
from agentlang.errors import Position
from agentlang.syntax.nodes import operands, variable_names
from agentlang.terms.unify import resolve

FindOrigins: TypeAlias = Callable[[], Origins | None]


class Failure(NamedTuple):
    """The tree of a condition, and the first of its literals that no solution gets past."""

    tree: Explanation
    literal: Explanation
    part: Part | None

    def sentence(self) -> str:
        """Names the goal that is to blame, with its bindings."""
        goal = self.literal
        if goal.kind == "error":
            return f"{goal.text} raises an error: {goal.note}"
        if goal.holds:
            return f"{goal.text} failed by chance, and may hold next time"
        if self.part and self.part.query and len(operands(",", self.part.query)) > 1:
            goal = next(iter(goal.children), goal)
        text = (
            goal.text.removeprefix("bel(")[:-1] if goal is self.literal and goal.text.startswith("bel(") else goal.text
        )
        return f"{text} fails" + ", with " * bool(goal.bindings) + ", ".join(map(" = ".join, goal.bindings.items()))

    def verdict(self, text: str, at: Position) -> Explanation:
        return note(text, at, [self.tree])


def failure_of(subject: Subject, parts: Sequence[Part], scope: Scope, frame: Frame, origins: FindOrigins) -> Failure:
    names = [name for name in variable_names(*(part.form for part in parts)) if name in scope]
    given = {name: resolve(frame[scope.slot(name)]) for name in names}
    proof = Proof(subject, Question(list(parts), given, parts[0].form.at), origins)
    tree = proof.root
    literal = tree if tree in proof.parts or tree.holds or tree.note else next(iter(tree.children), tree)
    return Failure(tree, literal, proof.parts.get(literal))


def failure_of_query(subject: Subject, query: Condition, frame: Frame, origins: FindOrigins) -> Failure:
    return failure_of(subject, [plain_part(query.query)], query.scope, frame, origins)
