"""Terms with numbered variables: the form in which clauses, sites and cache keys are compared and sent to Prolog."""

from __future__ import annotations

from agentlang.errors import LoadError, Position
from agentlang.limits import MAX_DEPTH
from agentlang.syntax.nodes import Compound, Node, Number, Variable
from agentlang.terms.model import NIL, Float, Numbers, Struct, Term, Var
from agentlang.terms.unify import placeholder


class Numbering:
    """Turns nodes into terms, numbering their variables as they come."""

    def __init__(self, numbers: Numbers, *, keep_names: bool = False) -> None:
        self._numbers = numbers
        self._keep_names = keep_names
        self._variables: dict[object, Var] = {}

    def variable(self, name: str) -> Var:
        key = object() if name == "_" else name
        if key not in self._variables:
            self._variables[key] = Var(name) if self._keep_names else placeholder(len(self._variables))
        return self._variables[key]

    def names(self) -> tuple[str, ...]:
        return tuple(key if isinstance(key, str) else "_" for key in self._variables)

    def term(self, node: Node, depth: int = 0) -> Term:
        spine: list[tuple[str, list[Term]]] = []
        while isinstance(node, Compound) and node.args:
            depth += not (spine and spine[-1][0] == node.name and len(node.args) == 2)  # a list is long, not deep
            if depth > MAX_DEPTH:
                raise LoadError(f"this term nests deeper than the limit of {MAX_DEPTH}", node.at)
            spine.append((node.name, [self.term(arg, depth) for arg in node.args[:-1]]))
            node = node.args[-1]
        term = self._leaf(node)
        for name, leading in reversed(spine):
            term = Struct(name, (*leading, term))
        return term

    def _leaf(self, node: Node) -> Term:
        if isinstance(node, Variable):
            return self.variable(node.name)
        if isinstance(node, Number):
            return self._numbers(node.value) if isinstance(node.value, float) else node.value
        return NIL if node.name == "[]" else node.name


def to_node(term: Term, at: Position) -> Node:
    """A term that arose at run time, in the form that the compiler reads."""
    spine = []
    while isinstance(term, Struct) and term.args:
        spine.append((term.name, [to_node(arg, at) for arg in term.args[:-1]]))
        term = term.args[-1]
    node: Node
    if isinstance(term, Var):
        node = Variable(term.name, at)
    elif isinstance(term, str | Struct):
        node = Compound(term if isinstance(term, str) else term.name, (), at)
    else:
        node = Number(term.value if isinstance(term, Float) else term, at)
    for name, leading in reversed(spine):
        node = Compound(name, (*leading, node), at)
    return node
