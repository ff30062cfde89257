"""Reads a question that a person puts to a GOAL agent. Its literals are compiled as those of a rule are."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from agentlang import files
from agentlang.compiler.dialects import GOAL
from agentlang.compiler.frames import Scope
from agentlang.compiler.goal.conditions import GOAL_OPERATORS, MOODS, ConditionCompiler
from agentlang.compiler.goal.joining import asked, goal_of
from agentlang.compiler.goal.program import GoalProgram
from agentlang.compiler.goal.rules import SELF, Literal
from agentlang.compiler.loading import nesting_guard, parse_query
from agentlang.compiler.questions import Part, Question, plain_part
from agentlang.compiler.site_table import SiteTable
from agentlang.errors import LoadError, Position
from agentlang.syntax.goal import tree
from agentlang.syntax.goal.reading import parse_condition
from agentlang.syntax.nodes import Compound, Node, joined, list_node, negated, operands

_OPERATORS = ("bel", *GOAL_OPERATORS, "percept", *(f"sent{mark}" for mark in MOODS))


def goal_question(text: str, program: GoalProgram, agent: str) -> Question:
    """Reads a condition, a Prolog query or a mix of both. A predicate of the program's own keeps its meaning."""
    reader, source = _Reader(program), files.source_from_text("<query>", text.strip().removesuffix("."))
    with nesting_guard(at := Position(source, 0)):
        calls = []
        with suppress(LoadError):
            calls = parse_condition(source)
        if any(map(reader.is_literal, calls)):
            return Question([part for call in calls for part in reader.parts_of_call(call)], {SELF: agent}, at)
        query = parse_query(text, GOAL)
        parts = reader.parts_of_query(query) if reader.has_literal(query) else [plain_part(query)]
        return Question(parts, {SELF: agent}, at)


def parts_of(literal: Literal, program: GoalProgram) -> list[Part]:
    """Gives a literal as one part. An a-goal or a goal-a gives two, so that an explanation can tell which fails."""
    call, condition = literal.node, literal.condition
    term, at = joined(",", call.args), call.at
    if literal.believed and not call.negated:
        believed = plain_part(term)._replace(operator=call.name, wording="bel({})")
        goal = Part(asked(condition), None, "goal", "goal({})", (term,))
        return [goal, _negation([believed], at) if call.name == "a-goal" else believed]
    senders = call.selector if isinstance(call.selector, tuple) else ()
    selector = f"({', '.join(['{}'] * len(senders))})." if senders else f"{call.selector}." * bool(call.selector)
    wording = f"{selector}{call.name}({{}})"
    query = None if call.name != "bel" else Compound("not", (term,), at) if call.negated else term
    form = goal_of(literal, program.theory.graph, is_last=True)
    return [
        Part(form, query, call.name, f"not({wording})" if call.negated else wording, (*senders, term), call.negated)
    ]


def _negation(parts: list[Part], at: Position) -> Part:
    queries = [part.query for part in parts if part.query]
    return Part(
        Compound("not", (list_node([part.form for part in parts], None, at),), at),
        Compound("not", (joined(",", queries),), at) if len(queries) == len(parts) else None,
        parts[0].operator,
        f"not({', '.join(part.wording for part in parts)})",
        tuple(term for part in parts for term in part.terms),
        is_negated=True,
    )


class _Reader:
    """Finds the literals in a question. The macros of all the agent's modules count."""

    def __init__(self, program: GoalProgram) -> None:
        self._program = program
        macros = [macro for module in reversed(program.modules) for macro in module.syntax.macros]
        self._macros = {(macro.head.name, len(macro.head.args)) for macro in macros}
        self._compiler = ConditionCompiler(SiteTable(GOAL), macros, program.semantics, program.theory.own)

    def is_literal(self, call: tree.Call) -> bool:
        indicator = (call.name, len(call.args))
        if call.selector is not None:
            return True
        is_operator = call.name in _OPERATORS and bool(call.args)
        return (is_operator or indicator in self._macros) and not self._program.theory.knows(indicator)

    def has_literal(self, query: Node) -> bool:
        return any(
            self.has_literal(inner) if (inner := negated(part)) else self._as_literal(part) is not None
            for part in operands(",", query)
        )

    def parts_of_call(self, call: tree.Call) -> Iterator[Part]:
        if not self.is_literal(call):
            part = plain_part(Compound(call.name, call.args, call.at))
            yield _negation([part], call.at) if call.negated else part
            return
        rule = tree.Rule("if", [call], [], None, None, call.at)
        for literal in self._compiler.literals(rule, Scope([SELF]), selects=False)[0]:
            yield from parts_of(literal, self._program)

    def parts_of_query(self, query: Node) -> list[Part]:
        parts: list[Part] = []
        for part in operands(",", query):
            if inner := negated(part):
                parts.append(_negation(self.parts_of_query(inner), part.at))
            else:
                parts += self.parts_of_call(call) if (call := self._as_literal(part)) else [plain_part(part)]
        return parts

    def _as_literal(self, node: Node) -> tree.Call | None:
        match node:
            case Compound("-", (Compound("a" | "goal" as first, ()), Compound("goal" | "a" as second, args))):
                call = tree.Call(f"{first}-{second}", args, None, node.at)
            case Compound(name, args):
                call = tree.Call(name, args, None, node.at)
            case _:
                return None
        return call if self.is_literal(call) else None
