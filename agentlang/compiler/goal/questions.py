"""Reads a question that a person puts to a GOAL agent as a condition, if it has bel, goal, percept or sent."""

from __future__ import annotations

from collections.abc import Iterator

from agentlang.compiler.goal.inbox_queries import inbox_query
from agentlang.compiler.theory import Theory
from agentlang.syntax.nodes import Compound, Node, Variable, is_compound, joined, list_node, negated, operands


def as_condition(question: Node, theory: Theory) -> tuple[Node, list[Node]] | None:
    """Gives the question in the form that conditions.pl runs, and the queries in it, if it is a condition.

    A predicate of the program's own, such as goal/1, keeps its meaning.
    """
    if not any(_literal(part, theory) for part in _parts(question)):
        return None
    queries: list[Node] = []

    def term(name: str, *args: Node) -> Node:
        return Compound(name, args, question.at)

    def asked(store: str, query: Node) -> Node:
        queries.append(query)
        return term("ask", term(store), Variable("_", query.at), query)

    def compiled(node: Node) -> Node:
        if is_compound(node, ",", 2):
            return list_node([compiled(part) for part in operands(",", node)], None, node.at)
        if inner := negated(node):
            return term("not", compiled(inner))
        operator, query = _literal(node, theory) or ("bel", node)
        if operator in ("percept", "sent"):
            origin = term("percept") if operator == "percept" else Variable("_", query.at)
            return asked(
                operator.replace("sent", "message"),
                inbox_query(query, term(":") if operator == "sent" else origin, origin, theory.own),
            )
        if operator in ("bel", "goal"):
            return asked(operator.replace("bel", "belief"), query)
        unbelieved = term("not", asked("belief", query))
        return list_node(
            [asked("goal", query), unbelieved if operator == "a-goal" else term("not", unbelieved)], None, node.at
        )

    return compiled(question), queries


def _parts(node: Node) -> Iterator[Node]:
    for part in operands(",", node):
        inner = negated(part)
        yield from _parts(inner) if inner else [part]


def _literal(node: Node, theory: Theory) -> tuple[str, Node] | None:
    match node:
        case Compound("-", (Compound("a", ()), Compound("goal", args))) if args:
            return "a-goal", joined(",", args)
        case Compound("-", (Compound("goal", ()), Compound("a", args))) if args:
            return "goal-a", joined(",", args)
        case Compound("bel" | "goal" | "percept" | "sent" as name, args) if args and not theory.knows(
            (name, len(args))
        ):
            return name, joined(",", args)
    return None
