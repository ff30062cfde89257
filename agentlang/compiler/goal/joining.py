"""Joins the literals of a condition into one site, so that Prolog solves it in one call. conditions.pl runs it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from agentlang.compiler.dependencies import Graph
from agentlang.compiler.goal.rules import Literal, Rule
from agentlang.compiler.site_table import SiteTable
from agentlang.compiler.sites import Condition
from agentlang.errors import Position
from agentlang.syntax.nodes import Compound, Node, Number, Variable, is_compound, list_node, variable_names, walk


def join_literals(rule: Rule, sites: SiteTable, graph: Graph) -> None:
    if rule.literals:
        rule.condition = _joined(rule.literals, sites, graph)
        rule.condition.is_part = False
        if rule.closed:
            sites.watch(rule.condition, rule.number)
        if _first_answer_may_do(rule, rule.condition, graph):
            rule.first_answer = sites.first_answer_of(rule.condition)
            if rule.closed:
                sites.watch(rule.first_answer, rule.number)


def _first_answer_may_do(rule: Rule, condition: Condition, graph: Graph) -> bool:
    """Whether nobody could tell if the later answers are computed only when the first one has not acted."""
    if rule.kind != "if" or not condition.outputs or not rule.actions or rule.actions[0].kind in ("module", "adopt"):
        return False
    action = rule.actions[0]
    precondition = action.specification.precondition if action.kind == "specified" else None
    if precondition and graph.of_site(precondition.site).may_write():
        return False
    return not graph.of_site(condition.site).may_raise


def _joined(literals: Sequence[Literal], sites: SiteTable, graph: Graph) -> Condition:
    first = literals[0]
    if len(literals) == 1 and _is_plain(first):
        return first.condition
    in_stages = len(literals) > 1 and any(_may_be_impure(literal, graph) for literal in literals)
    goals = _in_stages(literals, graph) if in_stages else _depth_first(literals, graph)
    outputs = [name for literal in literals if not literal.node.negated for name in literal.condition.outputs]
    parts = [part.site for literal in literals for part in (literal.condition, literal.believed) if part]
    text = ", ".join(literal.text for literal in literals)
    condition = sites.joined(list_node(goals, None, first.condition.at), first.condition.scope, outputs, parts, text)
    condition.literal_positions = tuple(literal.condition.at for literal in literals)
    return condition


def _is_plain(literal: Literal) -> bool:
    return not (literal.node.negated or literal.believed)


def _may_be_impure(literal: Literal, graph: Graph) -> bool:
    dependencies = graph.of_site(literal.condition.site)
    return bool(dependencies.impure) or graph.of_query(literal.condition.query).calls_unknown()


def _depth_first(literals: Sequence[Literal], graph: Graph) -> list[Node]:
    goals: list[Node] = []
    for number, literal in enumerate(literals):
        goals += [*_marker(number, literal, graph), goal_of(literal, graph, is_last=literal is literals[-1])]
    return goals


def _in_stages(literals: Sequence[Literal], graph: Graph) -> list[Node]:
    """Gives goals that find all the answers of one literal before they ask the next, as GOAL does.

    That order shows only if one of the literals is impure.
    """
    goals: list[Node] = []
    names: dict[str, None] = {}
    for number, literal in enumerate(literals):
        condition, at = literal.condition, literal.condition.at
        if goals:
            goals = [Compound("distinct", (_variables(names, at), list_node(goals, None, at)), at)]
        wants_all = _is_plain(literal) and condition.site.many
        goal = asked(condition) if wants_all else goal_of(literal, graph, is_last=True)
        goals += [*_marker(number, literal, graph), goal]
        names |= dict.fromkeys(() if literal.node.negated else _named(condition))
    return goals


def _marker(number: int, literal: Literal, graph: Graph) -> list[Node]:
    """Gives the goal that lets an error name the literal. Looking up facts raises no error, and needs none."""
    dependencies, at = graph.of_query(literal.condition.query), literal.condition.at
    may_raise = dependencies.may_raise or not dependencies.reads.isdisjoint(graph.rules)
    return [Compound("literal", (Number(number, at),), at)] if number and may_raise else []


def goal_of(literal: Literal, graph: Graph, *, is_last: bool) -> Node:
    condition = literal.condition
    at = condition.at

    def term(name: str, *args: Node) -> Node:
        return Compound(name, args, at)

    goal, variables = asked(condition), _variables(_named(condition), at)
    if not condition.outputs:
        goal = term("once_if_ground", variables, goal)
    elif (literal.believed or not (is_last or literal.node.negated)) and _may_repeat(condition, graph):
        goal = term("distinct", variables, goal)
    if literal.believed:
        believed = term("not", asked(literal.believed))
        goal = list_node([goal, believed if literal.node.name == "a-goal" else term("not", believed)], None, at)
    return term("not", goal) if literal.node.negated else goal


def asked(condition: Condition) -> Node:
    at, in_goal = condition.at, condition.site.keyed_by_goal or "$goal" in condition.outputs
    store = Compound(condition.site.store.value, (), at)
    return Compound("ask", (store, Variable("$goal" if in_goal else "_", at), condition.query), at)


def _named(condition: Condition) -> list[str]:
    """Gives the variables of a condition that have a meaning outside it."""
    return [name for name in variable_names(asked(condition)) if name in condition.scope or name in condition.outputs]


def _variables(names: Iterable[str], at: Position) -> Node:
    return list_node([Variable(name, at) for name in names], None, at)


def _may_repeat(condition: Condition, graph: Graph) -> bool:
    """Whether a condition may repeat an answer, so that the later literals would be solved again each time."""
    dependencies = graph.of_query(condition.query)
    hides_values = any(
        is_compound(node, ";", 2) or is_compound(node, "|", 2) or (isinstance(node, Variable) and node.name == "_")
        for node in walk(condition.query)
    )
    return hides_values or not dependencies.logical or not dependencies.reads.isdisjoint(graph.rules)
