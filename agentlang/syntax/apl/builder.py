"""Builds the 2APL syntax tree, one method per rule of grammars/2apl.lark."""

from __future__ import annotations

import re
from typing import Any, TypeAlias

from agentlang.errors import LoadError, Position
from agentlang.syntax.apl.tree import Block, RepairRule, Rule, Step, Test, Update
from agentlang.syntax.nodes import Compound, Node, Number, Variable, joined, list_node, operands
from agentlang.syntax.parser import Builder

Children: TypeAlias = list[Any]
Tests: TypeAlias = tuple[Test, ...]

GOAL_ACTIONS = ("adopta", "adoptz", "dropgoal", "dropsubgoals", "dropsupergoals")
_SECTIONS = ("include", "goals", "plans", "pgrules", "pcrules", "prrules")
_ARITIES = {"print": (1,), "send": (3, 5), "create": (2,), "clone": (2,), "release": (1,)}
_QUOTED_PATH = re.compile(r"'[^']*+(?<!\\)'(?!')")


class AplBuilder(Builder):
    grammar = "2apl"
    starts = ("beliefupdates", *_SECTIONS, *(f"old_{section}" for section in _SECTIONS), "queries")

    # Sections

    def _section(self, children: Children) -> Children:
        return [child for child in children if child is not None]

    beliefupdates = goals = old_goals = old_plans = _section
    pgrules = pcrules = prrules = old_pgrules = old_pcrules = old_prrules = _section

    def include(self, names: Children) -> Children:
        return [_as_written(name, self.at(name)) for name in names]

    old_include = include

    def plans(self, steps: Children) -> Children:
        return [tuple(steps)] if steps else []

    def update(self, children: Children) -> Update:
        brace, precondition, name, args, postcondition = children
        literals = operands(",", postcondition) if postcondition else []
        head = Compound(str(name), args, self.at(name))
        return Update(head, precondition or Compound("true", (), self.at(brace)), literals, self.at(brace))

    def rule(self, children: Children) -> Rule | RepairRule:
        head, arrow, guard, body = children
        if type(head) is tuple:
            return RepairRule(head, guard, body, head[0].at)
        return Rule(head, guard, body, head.at if head else self.at(arrow))

    # Steps

    def steps(self, steps: Children) -> Block:
        return tuple(steps)

    def chunk(self, children: Children) -> Step:
        return Step("chunk", self.at(children[0]), blocks=(children[1],))

    def branch(self, children: Children) -> Step:
        keyword, tests, then, otherwise = children
        return Step("if", self.at(keyword), tests=tests, blocks=(then, otherwise or ()))

    def loop(self, children: Children) -> Step:
        return Step("while", self.at(children[0]), tests=children[1], blocks=(children[2],))

    def skip(self, children: Children) -> Step:
        return Step("skip", self.at(children[0]))

    def change(self, children: Children) -> Step:
        return Step(str(children[0]), self.at(children[0]), (children[1],))

    def test_action(self, children: Children) -> Step:
        return Step("test", children[0][0].at, tests=children[0])

    def query_action(self, children: Children) -> Step:
        return self.test_action([(Test("B", children[0], children[0].at),)])

    def call(self, children: Children) -> Step:
        return Step("call", children[0].at, (children[0],))

    def update_action(self, children: Children) -> Step:
        return Step("update", self.at(children[0]), (self.invocation(children),))

    def plan_variable(self, children: Children) -> Step:
        return Step("variable", self.at(children[0]), (self.variable(children),))

    def built_in(self, children: Children) -> Step:
        kind, args, at = str(children[0]), children[1], self.at(children[0])
        if kind == "updateBB":
            raise LoadError("updateBB acts on a module, as in m.updateBB(fact); an agent's own is +fact", at)
        _check_arity(kind, args, _ARITIES.get(kind, (1,)), at)
        if kind == "send" and len(args) == 3:
            args = (*args[:2], Compound("prolog", (), at), Compound("aplFunction", (), at), args[2])
        if kind == "create" and isinstance(file := args[0], Compound) and not file.args:
            quoted = _QUOTED_PATH.match(self.source.text, file.at.offset)
            args = (_as_written(quoted.group(), file.at) if quoted else file, args[1])
        return Step(kind, at, args)

    def module_action(self, children: Children) -> Step:
        module, kind, args = children
        if kind == "updateBB" and args:
            args = (joined(",", args),)
        elif kind != "updateBB" and kind not in GOAL_ACTIONS:
            raise LoadError(f"{kind} cannot be applied to a module", self.at(kind))
        _check_arity(kind, args, (1,), self.at(kind))
        return Step(str(kind), self.at(module), args, str(module))

    def execute(self, children: Children) -> Step:
        return Step("execute", self.at(children[0]), module=str(children[0]), tests=children[1])

    def external(self, children: Children) -> Step:
        sign, environment, args = children
        at = self.at(sign)
        _check_arity(f"@{environment}", args, (1, 2, 3), at)
        action, *rest = args
        if isinstance(action, Number):
            raise LoadError("an external action is a name with arguments, as in @world(move(a, b), R)", action.at)
        timeout = rest.pop() if rest and (len(rest) == 2 or isinstance(rest[0], Number)) else Number(0, at)
        result = rest[0] if rest else Variable("_", at)
        if not isinstance(result, Variable):
            raise LoadError("the result of an external action must be a variable", result.at)
        return Step("@", at, (self.atom([environment]), action, result, timeout))

    # Tests

    def test(self, parts: Children) -> Tests:
        tests, module = [], None
        for test in (test for part in parts for test in part):
            module = test.module or module  # a prefix also covers the unprefixed tests after it
            tests.append(test._replace(module=module))
        return tuple(tests)

    def simple_test(self, children: Children) -> Tests:
        kind, query = children
        return (Test("B" if kind == "(" else str(kind), query, self.at(kind)),)

    def module_test(self, children: Children) -> Tests:
        return self.prefixed_test([children[0], self.simple_test(children[1:])])

    def prefixed_test(self, children: Children) -> Tests:
        module, tests = children
        return tuple(test._replace(module=test.module or str(module), at=self.at(module)) for test in tests)

    def nested_test(self, children: Children) -> Tests:
        return self.test(children[1:])

    # Terms

    def conjunction(self, children: Children) -> Node:
        return joined(",", children)

    def disjunction(self, children: Children) -> Node:
        return joined(";", children)

    def negation(self, children: Children) -> Node:
        return Compound("not", (children[1],), self.at(children[0]))

    def infix(self, children: Children) -> Node:
        left, operator, right = children
        return Compound("=<" if operator == "<=" else str(operator), (left, right), left.at)

    def signed(self, children: Children) -> Node:
        sign, operand = children
        if isinstance(operand, Number):
            return Number(-operand.value if sign == "-" else operand.value, self.at(sign))
        return Compound(str(sign), (operand,), self.at(sign))

    def variable(self, children: Children) -> Node:
        return Variable(str(children[0]), self.at(children[0]))

    def number(self, children: Children) -> Node:
        return self.numeral(children[0])

    def name(self, children: Children) -> Node:
        """The grammar knows only the capitals of Latin-1."""
        return self.variable(children) if children[0][0].isupper() else self.atom(children)

    def atom(self, children: Children) -> Compound:
        """Single quotes are read as among the beliefs. Double quotes have no escapes, as in the original."""
        [token] = children
        at = self.at(token)
        return Compound(self.unquote(token, token), (), at) if token[0] == "'" else _as_written(token, at)

    def invocation(self, children: Children) -> Node:
        return self.atom(children[:1])._replace(args=children[1])

    def arguments(self, children: Children) -> tuple[Node, ...]:
        return children[1] or ()

    def items(self, children: Children) -> tuple[Node, ...]:
        return tuple(children)

    def brackets(self, children: Children) -> Any:
        return children[1]

    def list(self, children: Children) -> Node:
        return list_node(children[1] or (), children[2], self.at(children[0]))


def _as_written(text: str, at: Position) -> Compound:
    """An atom that keeps its backslashes, as a path from Windows must."""
    return Compound(text[1:-1] if text[0] in "'\"" else str(text), (), at)


def _check_arity(name: str, args: tuple[Node, ...], allowed: tuple[int, ...], at: Position) -> None:
    if len(args) not in allowed:
        counts = " or ".join(map(str, allowed))
        hint = "; join the atoms of a goal with 'and'" if name in GOAL_ACTIONS and args else ""
        raise LoadError(f"{name} takes {counts} argument{'s' * (allowed != (1,))}, not {len(args)}{hint}", at)
