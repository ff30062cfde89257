"""Compiles a term of the program into a builder, and the head of a rule into a pattern."""

from __future__ import annotations

from agentlang.compiler import frames
from agentlang.compiler.dialects import Dialect
from agentlang.compiler.frames import Builder, Matcher, Pattern, Scope
from agentlang.compiler.templates import Numbering
from agentlang.syntax.nodes import Compound, Node, Variable, is_compound, joined, unjoined, variable_names, walk
from agentlang.terms.model import CONS


def is_operation(node: Node) -> bool:
    return isinstance(node, Compound) and node.name in frames.OPERATIONS and len(node.args) == 2


def has_variables(*nodes: Node) -> bool:
    return any(isinstance(part, Variable) for part in walk(*nodes))


def builder(node: Node, scope: Scope, dialect: Dialect) -> Builder:
    """Compiles a term. A variable that is not in scope is a new one each time that the term is built."""
    node = as_written(node, scope)
    if loose := [name for name in variable_names(node) if name not in scope]:
        return frames.WithNewVariables(tuple(loose), builder(node, scope.extended(loose), dialect))
    term = Numbering(dialect.numbers).term(node)  # which also checks its depth
    if has_variables(node) or (dialect.reduces_arguments and any(map(is_operation, walk(node)))):
        return _builder(node, scope, dialect, reduce=False)
    return frames.Constant(term)


def _builder(node: Node, scope: Scope, dialect: Dialect, *, reduce: bool) -> Builder:
    if isinstance(node, Variable):
        return frames.Anonymous() if node.name == "_" else frames.Slot(scope.slot(node.name))
    if not isinstance(node, Compound) or not node.args:
        return frames.Constant(Numbering(dialect.numbers).term(node))
    if len(node.args) == 2 and node.name in (CONS, ","):
        items, rest = unjoined(node.name, node)
        *parts, last = (_builder(part, scope, dialect, reduce=False) for part in (*items, rest))
        return frames.Chain(node.name, parts, last)
    # The operands of an expression that stays a term stay terms too.
    inner = dialect.reduces_arguments and (reduce or not is_operation(node))
    parts = [_builder(arg, scope, dialect, reduce=inner) for arg in node.args]
    if dialect.reduces_arguments and is_operation(node):
        return frames.Operation(node.name, *parts) if reduce else frames.WrittenSum(node.name, parts)
    return frames.Structure(node.name, parts)


def as_written(node: Node, scope: Scope) -> Node:
    """Makes a variable that a head took out of a list stand for the element as written, where it is no argument."""

    def renamed(part: Node, *, is_argument: bool) -> Node:
        if isinstance(part, Variable) and not is_argument and part.name + frames.AS_WRITTEN in scope:
            return part._replace(name=part.name + frames.AS_WRITTEN)
        if not isinstance(part, Compound) or not part.args:
            return part
        if len(part.args) == 2 and part.name in (CONS, ","):
            items, rest = unjoined(part.name, part)
            return joined(part.name, [renamed(each, is_argument=False) for each in (*items, rest)])._replace(at=part.at)
        return part._replace(args=tuple([renamed(arg, is_argument=True) for arg in part.args]))

    return renamed(node, is_argument=False) if scope.has_written_elements else node


def pattern(head: Compound, dialect: Dialect) -> Pattern:
    scope, seen = Scope(variable_names(head)), list[str]()
    term = builder(head, scope, dialect._replace(reduces_arguments=False))
    elements = [node.args[0] for node in walk(head) if isinstance(node, Compound) and is_compound(node, CONS, 2)]
    names = variable_names(*(element for element in elements if isinstance(element, Variable)))
    matcher = frames.SameFunctor(head.name, [_matcher(arg, seen, dialect) for arg in head.args])
    return Pattern(
        scope.names(), names, term, matcher, Numbering(dialect.numbers).term(head.args[0]) if head.args else None
    )


def _matcher(node: Node, seen: list[str], dialect: Dialect) -> Matcher:
    if isinstance(node, Variable):
        if node.name == "_":
            return Matcher()
        if node.name in seen:
            return frames.LaterOccurrence(seen.index(node.name))
        seen.append(node.name)
        return frames.FirstOccurrence()
    if isinstance(node, Compound) and has_variables(node):
        return frames.SameFunctor(node.name, [_matcher(arg, seen, dialect) for arg in node.args])
    return frames.SameTerm(Numbering(dialect.numbers).term(node))
