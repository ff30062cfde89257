"""Rules are compiled once and never substituted into. The values of a rule's variables lie in a frame: a tuple that
grows as the head, the guard and each enclosing test bind more. This module has what reads and fills frames.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Final, TypeAlias

from agentlang.errors import RunError
from agentlang.limits import MAX_INTEGER_BITS, TOO_LARGE
from agentlang.terms.model import Float, Struct, Term, Var, chain, one_number_type
from agentlang.terms.unify import Substitution, resolve, substitute, unify

Frame: TypeAlias = tuple[Any, ...]
"""The values of a rule's variables: terms, and in a 2APL repair rule also the steps of a plan variable."""


AS_WRITTEN: Final = "#written"
"""Ends the name of the slot that holds a list element with its arithmetic not worked out."""


class Reader:
    """Picks some values from a frame."""

    def __init__(self, slots: list[int]) -> None:
        self._slots = slots

    def read(self, frame: Frame) -> Frame:
        return tuple(frame[slot] for slot in self._slots) if self._slots else ()


class Scope:
    """Which slot of the frame holds each variable.

    Each step of a plan has a scope of its own. So a large scope is shared, and later ones hold only their changes.
    """

    def __init__(self, names: Sequence[str] = ()) -> None:
        self._names = tuple(names)
        self._slots = {name: slot for slot, name in enumerate(names)}
        self._later_names: tuple[str, ...] = ()
        self._changes: dict[str, int | None] = {}
        self.size = len(names)
        """The length of the frame."""
        self.has_written_elements = any(name.endswith(AS_WRITTEN) for name in names)
        self.mentioned: tuple[str, ...] = ()
        """The variables of the enclosing conditions. One that stands only under a negation has no slot."""

    def __contains__(self, name: str) -> bool:
        return self.find(name) is not None

    def find(self, name: str) -> int | None:
        return self._changes[name] if name in self._changes else self._slots.get(name)

    def slot(self, name: str) -> int:
        slot = self.find(name)
        if slot is None:
            raise KeyError(name)
        return slot

    def slots(self) -> dict[str, int]:
        return {name: slot for name, slot in {**self._slots, **self._changes}.items() if slot is not None}

    def names(self, first_slot: int = 0) -> tuple[str, ...]:
        """Gives the name of each slot from `first_slot` on."""
        return self._names[first_slot:] + self._later_names[max(0, first_slot - len(self._names)) :]

    def extended(self, names: Sequence[str]) -> Scope:
        return self._changed({name: slot for slot, name in enumerate(names, self.size)}, names) if names else self

    def mentioning(self, names: Sequence[str]) -> Scope:
        scope = self._changed({}, ())
        scope.mentioned += tuple(names)
        return scope

    def without(self, names: Iterable[str]) -> Scope:
        return self._changed(dict.fromkeys(names), ())

    def reader(self, names: Sequence[str]) -> Reader:
        return Reader([self.slot(name) for name in names])

    def _changed(self, changes: dict[str, int | None], new_names: Sequence[str]) -> Scope:
        scope = Scope()
        scope._names, scope._later_names = self._names, (*self._later_names, *new_names)
        scope._slots, scope._changes = self._slots, self._changes | changes
        scope.size, scope.mentioned = self.size + len(new_names), self.mentioned
        scope.has_written_elements = self.has_written_elements
        if len(scope._changes) > len(self._slots) // 16:
            scope._names, scope._slots, scope._later_names, scope._changes = scope.names(), scope.slots(), (), {}
        return scope


def with_new_variables(frame: Frame, names: tuple[str, ...]) -> Frame:
    return frame + tuple(Var(name) for name in names) if names else frame


class Builder:
    """Makes a term from a frame."""

    def build(self, frame: Frame) -> Term:
        raise NotImplementedError


def build_each(builders: tuple[Builder, ...], frame: Frame) -> tuple[Term, ...]:
    return tuple(builder.build(frame) for builder in builders)


class Constant(Builder):
    """Builds a term that is the same for every frame."""

    def __init__(self, term: Term) -> None:
        self._term = term

    def build(self, frame: Frame) -> Term:
        return self._term


class Anonymous(Builder):
    """Builds a new variable each time, for `_`."""

    def build(self, frame: Frame) -> Term:
        return Var()


class Slot(Builder):
    """Builds the value that a variable has in the frame."""

    def __init__(self, slot: int) -> None:
        self._slot = slot

    def build(self, frame: Frame) -> Term:
        return resolve(frame[self._slot])


class WithNewVariables(Builder):
    """Builds a term in which the variables that are not in scope are new each time."""

    def __init__(self, names: tuple[str, ...], inner: Builder) -> None:
        self._names = names
        self._inner = inner

    def build(self, frame: Frame) -> Term:
        return self._inner.build(with_new_variables(frame, self._names))


class Structure(Builder):
    """Builds a compound term from the builders of its arguments."""

    def __init__(self, name: str, arguments: list[Builder]) -> None:
        self._name = name
        self._arguments = arguments

    def build(self, frame: Frame) -> Term:
        return Struct(self._name, tuple(argument.build(frame) for argument in self._arguments))


class WrittenSum(Structure):
    """Builds 2APL arithmetic that stays a term, as in a list element, and marks it as not worked out."""

    def build(self, frame: Frame) -> Term:
        term = super().build(frame)
        assert isinstance(term, Struct)
        term.is_written_sum = True
        return term


class Chain(Builder):
    """Builds a list or a conjunction."""

    def __init__(self, name: str, items: list[Builder], last: Builder) -> None:
        self._name = name
        self._items = items
        self._last = last

    def build(self, frame: Frame) -> Term:
        return chain(self._name, [item.build(frame) for item in self._items], self._last.build(frame))


class Operation(Builder):
    """2APL's arithmetic in an argument: its value if both operands are numbers, and else the expression."""

    def __init__(self, name: str, left: Builder, right: Builder) -> None:
        self._name = name
        self._left = left
        self._right = right

    def build(self, frame: Frame) -> Term:
        return _worked_out(self._name, self._left.build(frame), self._right.build(frame))


def _worked_out(name: str, left: Term, right: Term) -> Term:
    first, second = _number(left), _number(right)
    if first is None or second is None:
        return Struct(name, (left, right))
    value = OPERATIONS[name](first, second)
    if isinstance(value, int):
        if value.bit_length() > MAX_INTEGER_BITS:
            raise RunError(TOO_LARGE)
        return value
    if not math.isfinite(value):
        raise OverflowError("the result is too large")
    return one_number_type(value)


def _as_argument(term: Term) -> Term:
    """The value of a list element where a rule uses it as an argument."""
    if not (isinstance(term, Struct) and term.is_written_sum):
        return term
    try:
        return _worked_out(term.name, _as_argument(term.args[0]), _as_argument(term.args[1]))
    except ZeroDivisionError:  # the rule may well take it as a pair, such as 3/0
        return term


def _number(term: Term) -> object:
    return term if isinstance(term, int) else term.value if isinstance(term, Float) else None


def _divide(left: Any, right: Any) -> Any:
    return left // right if isinstance(left, int) and isinstance(right, int) and not left % right else left / right


OPERATIONS: Final[dict[str, Callable[[Any, Any], Any]]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
}


class Matcher:
    """Matches a ground term, and appends the values of the variables that it meets first. This one matches anything."""

    def match(self, term: Term, values: list[Term]) -> bool:
        return True


class FirstOccurrence(Matcher):
    """Matches a variable that the head has not mentioned before, and notes its value."""

    def match(self, term: Term, values: list[Term]) -> bool:
        values.append(term)
        return True


class LaterOccurrence(Matcher):
    """Matches a repeated variable of the head, which must have the same value as before."""

    def __init__(self, slot: int) -> None:
        self._slot = slot

    def match(self, term: Term, values: list[Term]) -> bool:
        return values[self._slot] == term


class SameTerm(Matcher):
    """Matches only one ground term."""

    def __init__(self, term: Term) -> None:
        self._term = term

    def match(self, term: Term, values: list[Term]) -> bool:
        return self._term == term


class SameFunctor(Matcher):
    """Matches a compound term with the same name and arity, if all its arguments match."""

    def __init__(self, name: str, arguments: list[Matcher]) -> None:
        self._name = name
        self._arguments = arguments

    def match(self, term: Term, values: list[Term]) -> bool:
        return isinstance(term, Struct) and term.name == self._name and self.match_arguments(term.args, values)

    def match_arguments(self, args: tuple[Term, ...], values: list[Term]) -> bool:
        matchers = self._arguments
        return len(args) == len(matchers) and all(matchers[at].match(args[at], values) for at in range(len(args)))


class Pattern:
    """The head of a rule. Matching a call against it gives the rule's first frame."""

    def __init__(
        self,
        names: tuple[str, ...],
        elements: list[str],
        head: Builder,
        matcher: SameFunctor,
        first_argument: Term | None,
    ) -> None:
        self.scope = Scope((*names, *[name + AS_WRITTEN for name in elements]))
        self._names = names
        self._element_slots = [names.index(name) for name in elements]
        self.first_argument = first_argument
        self._head = head
        self._matcher = matcher

    def match(self, ground_args: tuple[Term, ...]) -> Frame | None:
        values: list[Term] = []
        return self._frame(values) if self._matcher.match_arguments(ground_args, values) else None

    def unify(self, call: Term) -> Frame | None:
        """Gives the rule's first frame for a call with variables. What this binds reaches the new frame only."""
        frame = with_new_variables((), self._names)
        substitution: Substitution = {}
        if not unify(self._head.build(frame), call, substitution):
            return None
        return self._frame([substitute(value, substitution) for value in frame])

    def _frame(self, values: list[Term]) -> Frame:
        """Makes the frame. A variable that is a list element gets two slots: as an argument, and as written."""
        for slot in self._element_slots:
            values.append(values[slot])
            values[slot] = _as_argument(values[slot])
        return tuple(values)
