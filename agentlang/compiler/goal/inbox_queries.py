"""What stands inside percept(...) and sent(...): each part matches a stored term, unless it is a built-in."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

from agentlang.compiler.builtins import GIVING_WAY, TESTS, TYPE_TESTS, Indicator, Kind
from agentlang.compiler.called_goals import goals_in
from agentlang.compiler.dependencies import INBOX
from agentlang.compiler.dialects import GOAL
from agentlang.syntax.nodes import Compound, Node, joined, operands

_UNKNOWN_TO_GOAL = ("assert", "asserta", "assertz", "retract", "retractall", "throw", "repeat", "prove", "clumped")
"""Prolog built-ins that the original GOAL lacks, so that a world may use these words for percepts."""


def inbox_query(query: Node, mood: Node, sender: Node, own_names: Collection[Indicator]) -> Node:
    matched = matched_parts(query, own_names)
    return _replaced(query, lambda part: Compound(INBOX, (part, mood, sender), part.at) if part in matched else part)


def matched_parts(query: Node, own_names: Collection[Indicator]) -> list[Node]:
    """Gives the parts of a query that are matched against percepts or messages.

    A query that would match nothing, such as percept(length(Rope, L)), means a term of that name.
    """
    parts = list(_parts(query))
    matched = [part for part in parts if not _only_calls_built_ins(part, own_names)]
    return matched or [part for part in parts if not _is_test(part)]


def _only_calls_built_ins(part: Node, own_names: Collection[Indicator]) -> bool:
    for goal in goals_in(part, GOAL.builtins):
        if not isinstance(goal, Compound) or goal.name in _UNKNOWN_TO_GOAL:
            return False
        builtin = GOAL.builtins.get(indicator := (goal.name, len(goal.args)))
        if builtin is None or builtin.kind is Kind.REFUSED or indicator in own_names or indicator in GIVING_WAY:
            return False
    return isinstance(part, Compound)


def _is_test(part: Node) -> bool:
    return isinstance(part, Compound) and ((key := (part.name, len(part.args))) in TESTS or key in TYPE_TESTS)


def _is_connective(query: Compound) -> bool:
    return query.name in (",", ";", "|") and len(query.args) == 2


def _parts(query: Node) -> Iterator[Node]:
    if isinstance(query, Compound) and _is_connective(query):
        for operand in operands(query.name, query):
            yield from _parts(operand)
    else:
        yield query


def _replaced(query: Node, replacement: Callable[[Node], Node]) -> Node:
    if isinstance(query, Compound) and _is_connective(query):
        parts = [_replaced(operand, replacement) for operand in operands(query.name, query)]
        return joined(query.name.replace("|", ";"), parts)
    return replacement(query)
