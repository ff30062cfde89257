"""Groups a flat run of Prolog operands and operators into one term, without recursion."""

from __future__ import annotations

import re
from collections.abc import Sequence

from lark import Token

from agentlang.errors import LoadError, Position, Source
from agentlang.syntax.nodes import Compound, Node, Number, joined
from agentlang.terms.operators import INFIX, PREFIX, Operator

_PREFIX = {**PREFIX, "not": PREFIX["\\+"]}


def group(items: Sequence[Token | Node], source: Source) -> Node:
    return _Grouping(source).of(items)


class _Grouping:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._operands: list[Node] = []
        self._waiting: list[tuple[str, Operator, Position | None]] = []

    def of(self, items: Sequence[Token | Node]) -> Node:
        wants_operand = True
        for item, following in zip(items, [*items[1:], None], strict=True):
            wants_operand = self._operand(item, following) if wants_operand else self._operator(item)
        if wants_operand:
            raise LoadError(f"something must follow this '{items[-1]}'", self._at(items[-1]))
        self._reduce(1200)
        return self._operands[0]

    def _at(self, item: Token | Node) -> Position:
        return Position(self._source, item.start_pos or 0) if isinstance(item, Token) else item.at

    def _operand(self, item: Token | Node, following: Token | Node | None) -> bool:
        if not isinstance(item, Token):
            self._operands.append(self._signed(item))
            return False
        if item in (",", "|"):
            raise LoadError(f"something must come before this '{item}'", self._at(item))
        only_infix = isinstance(following, Token) and following in INFIX and following not in _PREFIX
        if item in _PREFIX and following is not None and not only_infix:
            self._waiting.append((str(item), _PREFIX[item], self._at(item)))
            return True
        self._operands.append(Compound(str(item), (), self._at(item)))
        return False

    def _signed(self, node: Node) -> Node:
        """A sign that touches a number is part of it."""
        if isinstance(node, Number) and self._waiting:
            name, _, at = self._waiting[-1]
            if at and name in ("-", "+") and at.offset + 1 == node.at.offset:
                self._waiting.pop()
                return Number(-node.value if name == "-" else node.value, at)
        return node

    def _operator(self, item: Token | Node) -> bool:
        if isinstance(item, Token) and item in INFIX:
            self._infix(";" if item == "|" else str(item), self._at(item))
            return True
        text, at = self._source.text, self._at(item)
        if (
            isinstance(item, Compound)
            and item.name in INFIX
            and item.args
            and text.startswith(item.name + "(", at.offset)
        ):
            self._infix(item.name, at)  # as in X is(Y)
            self._operands.append(joined(",", item.args))
            return False
        if item in ("<=", "!="):
            raise LoadError(f"Prolog has no {item}; write " + ("=<" if item == "<=" else "\\="), at)
        if item in ("and", "or"):
            raise LoadError(f"in Prolog, '{item}' is written '{',' if item == 'and' else ';'}'", at)
        if at.line > 1 and re.search(r"\bis\b[^%.]*[\w)]\s*//", at.source.lines[self._operands[-1].at.line - 1]):
            raise LoadError(
                "// starts a comment, so this clause has no end; integer division is div", self._operands[-1].at
            )
        if text[at.offset - at.column + 1 : at.offset].strip():
            raise LoadError("a '.', a comma or an operator is missing before this", at)
        raise LoadError("a '.' is missing before this, at the end of the clause above (or a comma inside it)", at)

    def _infix(self, name: str, at: Position) -> None:
        operator = INFIX[name]
        self._reduce(operator.left)
        if self._waiting and self._waiting[-1][1].right < operator.priority == self._waiting[-1][1].priority:
            raise LoadError(f"'{name}' cannot follow '{self._waiting[-1][0]}' without brackets", at)
        self._waiting.append((name, operator, None))

    def _reduce(self, priority: int) -> None:
        while self._waiting and self._waiting[-1][1].priority <= priority:
            name, _, prefix_at = self._waiting.pop()
            right = self._operands.pop()
            args = (right,) if prefix_at else (self._operands.pop(), right)
            self._operands.append(Compound(name, args, prefix_at or args[0].at))
