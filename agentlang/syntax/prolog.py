"""Reads Prolog text."""

from __future__ import annotations

import re
from functools import partial
from sys import intern
from typing import Any

from lark import Token

from agentlang.errors import Position, Source
from agentlang.syntax.nodes import Compound, Node, Number, PlainFacts, Variable, list_node
from agentlang.syntax.parser import Builder, parse
from agentlang.syntax.precedence import Brackets, Glued, group, may_be_infix, split_at_commas
from agentlang.syntax.recovery import cut_clause, with_further_errors
from agentlang.syntax.scanner import Scanned, read_with
from agentlang.terms.model import Struct

_PLAIN_FACT = re.compile(r"\w[^)]+")


class PrologBuilder(Builder):
    """Double-quoted text is an atom, as in GOAL."""

    grammar = "prolog"
    starts: tuple[str, ...] = ("clauses", "term")

    def clauses(self, parts: list[Node | list[PlainFacts]]) -> list[Node | PlainFacts]:
        return [clause for part in parts for clause in (part if isinstance(part, list) else (part,))]

    def plain_facts(self, children: list[Token]) -> list[PlainFacts]:
        [token] = children
        runs: list[PlainFacts] = []
        indicator, (source, start) = None, self.at(token)
        for match in _PLAIN_FACT.finditer(token):
            name, *words = match.group().replace("(", ",").replace(" ", "").split(",")
            args = tuple([int(word) if word.isdigit() else intern(word) for word in words])
            if indicator != (name, len(args)):
                indicator = (name, len(args))
                runs.append(PlainFacts([], Position(source, start + match.start())))
            runs[-1].terms.append(Struct(intern(name), args))
        return runs

    def term(self, items: list[Any]) -> Node:
        if len(items) == 1 and not isinstance(items[0], Token | Brackets | Glued):
            return items[0]  # type: ignore[no-any-return]
        return group(items, self.source)

    argument = term

    def brackets(self, items: list[Any]) -> Brackets:
        return Brackets(items, self.term(items))

    def arguments(self, children: list[Node]) -> tuple[Node, ...]:
        return tuple(children[::2])

    def compound(self, children: list[Any]) -> Node | Glued:
        functor, *items = children
        name = self.unquote(functor, functor[:-1]) if functor[0] == "'" else functor[:-1]
        node = Compound(name, tuple(map(self.term, split_at_commas(items))) if items else (), self.at(functor))
        return Glued(node, items) if len(node.args) > 1 and may_be_infix(name) else node

    def braces(self, children: list[Any]) -> Node:
        return Compound("{}", () if children[1] is None else (children[1],), self.at(children[0]))

    def constant(self, children: list[Token]) -> Node:
        [token] = children
        first, at = token[0], self.at(token)
        if first in '"`':
            return self.string(token)
        if first == "'":
            return Compound(self.unquote(token, token), (), at)
        if not first.isdigit():
            return Variable(str(token), at)
        if token.startswith("0'"):
            return Number(ord(self.unquote(token, f"'{token[2:]}'")[:1] or "\n"), at)
        return Number(int(token, 0), at) if token[1:2] in ("x", "o", "b") else self.numeral(token)

    def string(self, token: Token) -> Node:
        return Compound(self.unquote(token, token), (), self.at(token))

    def list(self, children: list[Any]) -> Node:
        return list_node(children[1] or (), children[-1], self.at(children[0]))


class _CodesBuilder(PrologBuilder):
    """Double-quoted text is a list of character codes, as in 2APL."""

    def string(self, token: Token) -> Node:
        at = self.at(token)
        return list_node([Number(ord(char), at) for char in self.unquote(token, token)], None, at)


def parse_2apl_clauses(scanned: Scanned, span: tuple[int, int] | None = None) -> list[Node | PlainFacts]:
    clauses: list[Node | PlainFacts] = parse(_CodesBuilder, "clauses", scanned, span)
    return clauses


def parse_goal_clauses(source: Source) -> list[Node | PlainFacts]:
    read = partial(read_with, partial(parse, PrologBuilder, "clauses"), slash_comments=False, has_facts=True)
    clauses: list[Node | PlainFacts] = with_further_errors(read, source, cut_clause, slash_comments=False)
    return clauses


def parse_term(source: Source) -> Node:
    term: Node = read_with(partial(parse, PrologBuilder, "term"), source, slash_comments=False)
    return term
