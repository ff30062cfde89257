"""Builds GOAL's syntax trees, one method per rule of grammars/goal.lark."""

from __future__ import annotations

import re
from typing import Any, TypeAlias

from lark import Token

from agentlang.errors import LoadError
from agentlang.syntax.goal import tree
from agentlang.syntax.nodes import Compound, Node, operands
from agentlang.syntax.precedence import Brackets, arguments_in
from agentlang.syntax.prolog import PrologBuilder
from agentlang.syntax.systems import EnvironmentDeclaration, Setting
from agentlang.terms.values import Value

Children: TypeAlias = list[Any]

ENVIRONMENT_NAME = "world"
_QUERIES = ("bel", "goal", "a-goal", "goal-a", "percept", "sent")


def without_commas(children: Children) -> Children:
    return [child for child in children if not (isinstance(child, Token) and child == ",")]


class GoalBuilder(PrologBuilder):
    grammar = "goal"
    starts: tuple[str, ...] = ("system", "module", "actions_file", "condition")

    def _listed(self, children: Children) -> Children:
        return without_commas(children)

    settings = values = agents = launches = condition = _listed

    # .mas2g

    def system(self, children: Children) -> tree.Mas:
        return tree.Mas(*children)

    def environment(self, children: Children) -> EnvironmentDeclaration:
        reference, settings = children
        return EnvironmentDeclaration(ENVIRONMENT_NAME, reference.path, settings or [], reference.at)

    def setting(self, children: Children) -> Setting:
        key, value = children
        return Setting(str(key), _value(value), self.at(key))

    def limit(self, children: Children) -> Setting:
        return self.setting([children[0], self.word(children[1:])])

    option = setting

    def word(self, children: Children) -> Value:
        return self.numeral(children[0]).value if children[0].type == "SIGNED" else str(children[0])

    def function(self, children: Children) -> Value:
        return (str(children[0]), *map(_value, children[1]))

    def value_list(self, children: Children) -> Value:
        return [_value(item) for item in children[0] or []]

    def agent(self, children: Children) -> tree.AgentDefinition:
        return tree.AgentDefinition(str(children[0]), children[1:], self.at(children[0]))

    def role(self, children: Children) -> Any:
        return children[0]._replace(kind=str(children[1]))

    def launch(self, children: Children) -> tree.Launch:
        when, *starts = without_commas(children)
        if isinstance(when, Setting) and when.key not in ("type", "name"):
            raise LoadError("after when comes *, type = ... or name = ...", when.at)
        return tree.Launch(None if when is None else [when] * isinstance(when, Setting), starts)

    def launched(self, children: Children) -> tree.Start:
        return tree.Start(str(children[0]), without_commas(children[1:]), self.at(children[0]))

    def text(self, pieces: Children) -> Token:
        return Token.new_borrow_pos("TEXT", "".join(piece[1:-1] for piece in pieces), pieces[0])

    def reference(self, children: Children) -> tree.Reference:
        [token] = children
        path = token.replace(".", "/") if token.type == "PATH" else re.sub(r"(?i)\.(pl|mod2g|act2g)$", "", token)
        return tree.Reference(path, None, self.at(token))

    # .mod2g

    def module(self, children: Children) -> tree.Module:
        *preamble, head, rules = children
        options = [item for item in preamble if isinstance(item, Setting)]
        macros = [item for item in preamble if isinstance(item, tree.Macro)]
        return tree.Module(head, _uses(preamble), options, macros, rules)

    def use(self, children: Children) -> Children:
        *references, kind = without_commas(children)
        return [reference._replace(kind=kind and str(kind)) for reference in references]

    def macro(self, children: Children) -> tree.Macro:
        return tree.Macro(*children)

    def head(self, children: Children) -> Compound:
        return Compound(str(children[0]), self._arguments(children[1]), self.at(children[0]))

    def block(self, rules: Children) -> Children:
        return rules

    def actions(self, calls: Children) -> tuple[tree.Call, ...]:
        return tuple(calls)

    def rule(self, children: Children) -> tree.Rule:
        keyword, condition, body = children
        actions, block = (list(body), None) if isinstance(body, tuple) else ([], body)
        return tree.Rule(str(keyword), condition, actions, block, None, self.at(keyword))

    def listall(self, children: Children) -> tree.Rule:
        variable = children.pop(1)
        if not (variable[0].isupper() or variable[0] == "_"):
            raise LoadError("listall collects into a variable, which starts with a capital", self.at(variable))
        return self.rule(children)._replace(list_variable=str(variable))

    def negated(self, children: Children) -> Any:
        return children[0]._replace(negated=True)

    def call(self, children: Children) -> tree.Call:
        selector, word, args = children
        if isinstance(selector, Token):
            selector = selector[:-1].strip()
        elif selector is not None:
            selector = self._arguments(selector)
        # A query is one term, in which a comma binds more tightly than ; and ->.
        is_query = args and word.rstrip(":?!") in _QUERIES
        return tree.Call(
            str(word), tuple(operands(",", args.term)) if is_query else self._arguments(args), selector, self.at(word)
        )

    def no_arguments(self, children: Children) -> tuple[()]:
        return ()

    def _arguments(self, brackets: Brackets | tuple[()] | None) -> tuple[Node, ...]:
        return arguments_in(brackets, self.source) if brackets else ()

    # .act2g

    def actions_file(self, children: Children) -> tree.ActionFile:
        return tree.ActionFile(_uses(children), [item for item in children if isinstance(item, tree.Specification)])

    def specification(self, children: Children) -> tree.Specification:
        head, kind, precondition, after_pre, postcondition, after_post = children
        if kind not in (None, "internal", "external"):
            raise LoadError(f"an action is internal or external, not {kind}", self.at(kind))
        true = Compound("true", (), head.at)
        spare = tuple(self.at(bracket) for bracket in (after_pre, after_post) if bracket)
        return tree.Specification(head, kind != "internal", precondition or true, postcondition or true, spare)


def _value(value: Value) -> Value:
    return str(value) if isinstance(value, Token) else value


def _uses(items: Children) -> list[tree.Reference]:
    return [reference for item in items if type(item) is list for reference in item]
