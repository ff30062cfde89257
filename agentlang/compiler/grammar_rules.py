"""Turns a grammar rule (`-->`) into a clause with two more arguments, as Prolog does."""

from __future__ import annotations

from itertools import count

from agentlang.errors import LoadError
from agentlang.syntax.nodes import Compound, Node, Number, Variable, is_compound, joined, list_node, unjoined
from agentlang.terms.model import CONS

_numbers = count()


def clause_of(rule: Compound) -> Compound:
    head, body = rule.args
    before, after = _new_variable(rule), _new_variable(rule)
    if isinstance(head, Compound) and is_compound(head, ",", 2):  # Head, Pushback --> Body
        head, pushback = head.args
        rest = _new_variable(rule)
        goal = joined(",", [goal_of(body, before, rest), goal_of(pushback, after, rest)])
    else:
        goal = goal_of(body, before, after)
    if not isinstance(head, Compound) or head.name in (CONS, "[]"):
        raise LoadError("the head of a grammar rule is a name, with or without arguments", head.at)
    return Compound(":-", (head._replace(args=(*head.args, before, after)), goal), rule.at)


def goal_of(body: Node, before: Node, after: Node) -> Node:
    """The goal that holds if the body describes the difference between the two lists."""
    at = body.at
    if isinstance(body, Number):
        raise LoadError("a number cannot stand in a grammar rule; a terminal is written in a list", at)
    if isinstance(body, Variable):
        return Compound("phrase", (body, before, after), at)
    nothing_read = Compound("=", (before, after), at)
    match body.name, body.args:
        case "," | "->" | "*->", (first, second):
            middle = _new_variable(body)
            return body._replace(args=(goal_of(first, before, middle), goal_of(second, middle, after)))
        case ";" | "|", (first, second):
            return body._replace(args=(goal_of(first, before, after), goal_of(second, before, after)))
        case "\\+", (inner,):
            return joined(",", [body._replace(args=(goal_of(inner, before, _new_variable(body)),)), nothing_read])
        case "{}", goals if len(goals) < 2:
            return joined(",", [*goals, nothing_read])
        case "!", ():
            return joined(",", [body, nothing_read])
        case ("[]", ()) | ("[|]", (_, _)):
            terminals, end = unjoined(CONS, body)
            if not is_compound(end, "[]", 0):
                return Compound("phrase", (body, before, after), at)
            return Compound("=", (before, list_node(terminals, after, at)), at)
    return body._replace(args=(*body.args, before, after))


def _new_variable(near: Node) -> Variable:
    return Variable(f"S#{next(_numbers)}", near.at)
