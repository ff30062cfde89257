"""Terms. An atom is a str and an integer is an int, so most terms cross to Prolog as they are.

Lists and conjunctions nest in their last argument. Every walk over a term loops there and recurses elsewhere, so that
length costs no stack. Compiled code has no check on recursion, so depth has a limit of its own.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Final, TypeAlias

from agentlang.errors import RunError
from agentlang.limits import MAX_DEPTH, MAX_SIZE, NESTING_SIZE, TOO_DEEP, TOO_LONG

CONS: Final = "[|]"

_DEPTH_FOR_C: Final = 100
"""Deep walks call methods by name. Through `hash` or `==` they would fill the small C stack of Windows."""


class Var:
    """A variable. Only a plan's test or action gives it a value, and that is for good."""

    def __init__(self, name: str = "_") -> None:
        self.name = name
        self.value: Term | None = None

    def __repr__(self) -> str:
        return self.name


class Float:
    """A float that compares as in Prolog, as a cache key must: 2.0 differs from 2, and NaN equals itself."""

    def __init__(self, value: float) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Float):
            return False
        if math.isnan(self.value):
            return math.isnan(other.value)
        return self.value == other.value and math.copysign(1.0, self.value) == math.copysign(1.0, other.value)

    def __hash__(self) -> int:
        return 0 if math.isnan(self.value) else hash(self.value)

    def __repr__(self) -> str:
        return repr(self.value)


class Struct:
    """An immutable compound term."""

    def __init__(self, name: str, args: tuple[Term, ...]) -> None:
        ground, depth, remaining = True, 0, len(args)
        size, nesting = (1, 0) if name == CONS else (len(name) + remaining + 1, NESTING_SIZE)
        for arg in args:
            remaining -= 1
            if isinstance(arg, Struct):
                ground = ground and arg.ground
                depth = max(depth, arg.depth + 1 if remaining else arg.depth)
                size += arg.size + nesting
            elif isinstance(arg, str):
                size += len(arg)
            else:
                ground = ground and not isinstance(arg, Var)
                size += 1
        if size > MAX_SIZE:  # shared parts take no memory here, but each walk over the term would copy them out
            raise RunError(TOO_LONG)
        self.name = name
        self.args = args
        self.ground: bool = ground
        self.is_written_sum = False
        """Whether the term is arithmetic that a 2APL plan wrote as a list element, and so is not worked out yet."""
        self.depth: int = depth
        """How deeply a walk over the term recurses."""
        self.size: int = size
        """The size of the term, as MAX_SIZE counts it."""
        self.wire: list[object] | None = None
        """A list keeps its Prolog form here, so that a long one is converted once."""
        self._hash = 0
        self._equal_args = args
        """The arguments of a term that was found equal to this one. `args` stay, since they may hold written sums."""

    def __hash__(self) -> int:
        if not self._hash:
            deeper(self.depth)
            unhashed = []
            term: Term = self
            while isinstance(term, Struct) and not term._hash:
                unhashed.append(term)
                term = term.args[-1] if term.args else 0
            for cell in reversed(unhashed):
                for arg in cell.args if cell.depth > _DEPTH_FOR_C else ():
                    if isinstance(arg, Struct):
                        arg.__hash__()
                cell._hash = (hash((cell.name, cell.args)) >> 2) or 1  # short enough for a machine word
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Struct):
            return False
        deeper(min(self.depth, other.depth))
        left: Term = self
        right: Term = other
        while isinstance(left, Struct) and isinstance(right, Struct):
            if left.name != right.name or len(left.args) != len(right.args):
                return False
            if left._equal_args is right._equal_args:
                break
            for place in range(len(left.args) - 1):
                arg = left.args[place]
                if not arg.__eq__(right.args[place]) if isinstance(arg, Struct) else arg != right.args[place]:
                    return False
            left, right = left.args[-1], right.args[-1]
        else:
            if left != right:
                return False
        # A large key is compared with its equal at every look-up, and is then walked only once.
        other._equal_args = self._equal_args
        return True

    def __repr__(self) -> str:
        return f"{self.name}{self.args!r}"


Term: TypeAlias = str | int | Struct | Var | Float
Numbers: TypeAlias = Callable[[float], Term]
"""How a language holds a float."""

NIL: Final = Struct("[]", ())


def one_number_type(value: float) -> Term:
    """2APL's view of a float: a whole value is an integer."""
    return int(value) if value.is_integer() else Float(value)


def two_number_types(value: float) -> Term:
    """Prolog's and GOAL's view of a float: it stays one."""
    return Float(value)


def deeper(depth: int) -> int:
    """The depth of the next level of a walk over a term, if that is within the limit."""
    if depth >= 2 * MAX_DEPTH:  # the compiler wraps a term of the greatest depth in a few more
        raise RunError(TOO_DEEP)
    return depth + 1


def compound(name: str, args: Sequence[Term]) -> Term:
    return Struct(name, tuple(args)) if args else name


def chain(name: str, items: Sequence[Term], last: Term) -> Term:
    for item in reversed(items):
        last = Struct(name, (item, last))
    return last


def unchain(name: str, term: Term) -> tuple[list[Term], Term]:
    items = []
    while isinstance(term, Struct) and term.name == name and len(term.args) == 2:
        items.append(term.args[0])
        term = term.args[1]
    return items, term


def make_list(items: Sequence[Term]) -> Term:
    return chain(CONS, items, NIL)


def list_items(term: Term) -> list[Term] | None:
    items, tail = unchain(CONS, term)
    return items if tail is NIL else None


def conjunction(terms: Sequence[Term]) -> Term:
    return chain(",", terms[:-1], terms[-1]) if terms else "true"


def conjuncts(term: Term) -> list[Term]:
    found, pending = [], [term]
    while pending:
        term = pending.pop()
        if isinstance(term, Struct) and term.name == "," and len(term.args) == 2:
            pending += (term.args[1], term.args[0])
        else:
            found.append(term)
    return found


def arguments(term: Term) -> tuple[Term, ...]:
    return term.args if isinstance(term, Struct) else ()


def is_callable(term: Term) -> bool:
    return isinstance(term, str) or (isinstance(term, Struct) and term.name != CONS and term is not NIL)


def is_ground(term: object) -> bool:
    return term.ground if isinstance(term, Struct) else not isinstance(term, Var)


def all_ground(terms: tuple[Term, ...]) -> bool:
    return all(is_ground(term) for term in terms)


def variables(term: Term) -> list[Var]:
    """Every occurrence of a variable, from left to right."""
    found, pending = [], [term]
    while pending:
        term = pending.pop()
        if isinstance(term, Var):
            found.append(term)
        elif isinstance(term, Struct) and not term.ground:
            pending.extend(reversed(term.args))
    return found


def signed(literal: Term) -> tuple[bool, Term]:
    """Whether the literal is positive, and its atom."""
    if isinstance(literal, Struct) and literal.name in ("not", "\\+") and len(literal.args) == 1:
        return False, literal.args[0]
    return True, literal
