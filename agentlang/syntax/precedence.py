"""Groups a flat run of Prolog operands and operators into one term, without recursion."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from lark import Token

from agentlang.errors import LoadError, Position, Source
from agentlang.syntax.nodes import Compound, Node, Number, Variable
from agentlang.terms.operators import INFIX, PREFIX, RARE_INFIX, Operator

_PREFIX = {**PREFIX, "not": PREFIX["\\+"]}
_INFIX = INFIX | RARE_INFIX
_SIGNS = re.compile(r"\\\+|[-+\\]")
_DECLARATION = PREFIX["dynamic"]


class Brackets(NamedTuple):
    """What stands in round brackets: a term, or after a name and a space, its arguments."""

    items: Sequence[Item | Glued]
    term: Node


class Glued(NamedTuple):
    """An operator that touches its brackets, as in p:-(a, b ; c). After an operand, they hold one term."""

    compound: Compound
    items: Sequence[Item | Glued]


Item: TypeAlias = Token | Node | Brackets


def group(items: Sequence[Item | Glued], source: Source) -> Node:
    return _Grouping(items, source).term()


def may_be_infix(name: str) -> bool:
    return name in _INFIX or not name[:1].isalpha()


def split_at_commas(items: Sequence[Item | Glued]) -> list[list[Item | Glued]]:
    runs: list[list[Item | Glued]] = [[]]
    for item in items:
        if isinstance(item, Token) and item == ",":
            runs.append([])
        else:
            runs[-1].append(item)
    return runs


def arguments_in(brackets: Brackets, source: Source) -> tuple[Node, ...]:
    return tuple(group(run, source) for run in split_at_commas(brackets.items))


class _Grouping:
    def __init__(self, items: Sequence[Item | Glued], source: Source) -> None:
        self._items = deque([item.compound if isinstance(item, Glued) else item for item in items])
        self._glued = {item.compound.args[0].at: item.items for item in items if isinstance(item, Glued)}
        """By the place of the first argument, which stays when touching operators are split."""
        self._source = source
        self._operands: list[Node] = []
        self._waiting: list[tuple[str, Operator, Position | None]] = []

    def term(self) -> Node:
        wants_operand, last = True, self._items[-1]
        while self._items:
            item = self._items.popleft()
            wants_operand = self._operand(item) if wants_operand else self._operator(item)
        if wants_operand:
            raise LoadError(f"something must follow this '{last}'", self._at(last))
        self._reduce(1200)
        return self._operands[0]

    def _at(self, item: Item) -> Position:
        if isinstance(item, Token):
            return Position(self._source, item.start_pos or 0)
        return item.term.at if isinstance(item, Brackets) else item.at

    def _operand(self, item: Item) -> bool:
        following = self._items[0] if self._items else None
        if isinstance(item, Token):
            if item in (",", "|"):
                raise LoadError(f"something must come before this '{item}'", self._at(item))
            if following is not None and self._is_prefix(item, following):
                self._waiting.append((str(item), _PREFIX[item], self._at(item)))
                return True
            if following is not None and self._starts_operand(following) and self._split(item, _PREFIX):
                return True
            # The grammar knows only the capitals of Latin-1.
            item = Variable(str(item), self._at(item)) if item[0].isupper() else Compound(str(item), (), self._at(item))
        elif isinstance(item, Compound) and item.name.startswith("\\+") and self._split(item, _PREFIX):
            return True
        if isinstance(item, Compound) and not item.args and isinstance(following, Brackets):  # f (x)
            item = item._replace(args=arguments_in(following, self._source))
            self._items.popleft()
        self._operands.append(item.term if isinstance(item, Brackets) else self._signed(item))
        return False

    def _is_prefix(self, item: Token, following: Item) -> bool:
        if item not in _PREFIX:
            return False
        if _PREFIX[item] == _DECLARATION and item != "dynamic":  # in GOAL, table is a name like any other
            return bool(self._waiting) and self._waiting[-1][0] == ":-" and self._waiting[-1][2] is not None
        return self._starts_operand(following)

    def _starts_operand(self, item: Item) -> bool:
        return not isinstance(item, Token) or item in _PREFIX or item not in INFIX

    def _split(self, item: Token | Compound, operators: dict[str, Operator]) -> bool:
        """Takes apart operators that touch, as in X==-4, if the first is one of these and the rest are signs."""
        name, at = str(item) if isinstance(item, Token) else item.name, self._at(item)
        if name in operators or name[:1].isalpha() or not self._source.text.startswith(name, at.offset):
            return False
        for length in range(len(name) - 1, 0, -1):
            signs = _SIGNS.findall(name, length)
            if name[:length] in operators and "".join(signs) == name[length:]:
                pieces: list[Item] = []
                for piece in (name[:length], *signs):
                    pieces.append(Token("ATOM", piece, at.offset))
                    at = Position(at.source, at.offset + len(piece))
                if isinstance(item, Compound):  # the last sign has the brackets
                    pieces[-1] = item._replace(name=signs[-1], at=self._at(pieces[-1]))
                self._items.extendleft(reversed(pieces))
                return True
        return False

    def _signed(self, node: Node) -> Node:
        """A sign that touches a number is part of it."""
        if isinstance(node, Number) and self._waiting:
            name, _, at = self._waiting[-1]
            if at and name in ("-", "+") and at.offset + 1 == node.at.offset:
                self._waiting.pop()
                return Number(-node.value if name == "-" else node.value, at)
        return node

    def _operator(self, item: Item) -> bool:
        if isinstance(item, Token) and item in _INFIX:
            self._infix(str(item), self._at(item))
            return True
        if isinstance(item, Token | Compound) and self._split(item, _INFIX):
            return False
        text, at = self._source.text, self._at(item)
        if (
            isinstance(item, Compound)
            and item.name in _INFIX
            and item.args
            and text.startswith(item.name + "(", at.offset)
        ):
            self._infix(item.name, at)  # as in X is(Y)
            written = self._glued.get(item.args[0].at)
            self._operands.append(group(written, self._source) if written else item.args[0])
            return False
        if isinstance(item, Token) and item in ("<=", "!="):
            raise LoadError(f"Prolog has no {item}; write " + ("=<" if item == "<=" else "\\="), at)
        if isinstance(item, Token) and item in ("and", "or"):
            raise LoadError(f"in Prolog, '{item}' is written '{',' if item == 'and' else ';'}'", at)
        if text[at.offset - at.column + 1 : at.offset].strip():
            raise LoadError("a '.', a comma or an operator is missing before this", at)
        raise LoadError("a '.' is missing before this, at the end of the clause above (or a comma inside it)", at)

    def _infix(self, name: str, at: Position) -> None:
        operator = _INFIX[name]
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
