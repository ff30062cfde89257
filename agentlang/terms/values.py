"""Terms as ordinary Python values: `on(a, [1, 2])` is `("on", "a", [1, 2])`, and an unbound variable is None."""

from __future__ import annotations

import math
from numbers import Integral, Real
from typing import Any, TypeAlias

from agentlang.terms.model import (
    CONS,
    NIL,
    Float,
    Numbers,
    Struct,
    Term,
    Var,
    compound,
    deeper,
    make_list,
    two_number_types,
    unchain,
)

Value: TypeAlias = str | int | float | list[Any] | tuple[Any, ...] | None


def to_value(term: Term, depth: int = 0) -> Value:
    while isinstance(term, Var):
        if term.value is None:
            return None
        term = term.value
    if isinstance(term, Struct):
        items, tail = unchain(CONS, term)
        if tail is NIL:
            return [to_value(item, deeper(depth)) for item in items]
        return (term.name, *[to_value(arg, deeper(depth)) for arg in term.args])
    return term.value if isinstance(term, Float) else term


def to_term(value: object, numbers: Numbers = two_number_types, depth: int = 0) -> Term:
    if isinstance(value, str):
        return _atom(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return int(value)
    if isinstance(value, float) and math.isfinite(value):
        return numbers(float(value))
    if isinstance(value, list):
        return make_list([to_term(item, numbers, deeper(depth)) for item in value])
    if isinstance(value, tuple) and value and isinstance(value[0], str):
        return compound(_atom(value[0]), [to_term(arg, numbers, deeper(depth)) for arg in value[1:]])
    if value is None:
        return Var()
    if isinstance(value, Real) and not isinstance(value, float):  # such as numpy's scalars
        return to_term(int(value) if isinstance(value, Integral) else float(value), numbers, depth)
    if type(value).__module__ == "numpy" and type(value).__name__ in ("bool", "bool_"):
        return "true" if value else "false"
    raise TypeError(f"{value!r} is not a term: use a str, a finite number, a list, or a tuple that starts with a name")


def copy_of(value: object, depth: int = 0) -> Any:
    """Copies a value that is to be kept, since whoever gave it may go on to change its lists."""
    if isinstance(value, list):
        return [copy_of(item, deeper(depth)) for item in value]
    return tuple([copy_of(part, deeper(depth)) for part in value]) if isinstance(value, tuple) else value


def is_plain(value: object, depth: int = 0) -> bool:
    """Whether a value cannot change, and equals just those plain values that are the same term.

    1.0 and True are not plain, since both equal 1.
    """
    if isinstance(value, str):
        return type(value) is str and value.isascii()
    if isinstance(value, tuple):
        inner = deeper(depth)
        return len(value) > 1 and isinstance(value[0], str) and all(is_plain(part, inner) for part in value)
    if type(value) is int:
        return True
    return type(value) is float and math.isfinite(value) and not value.is_integer()


def key_of(value: object, depth: int = 0) -> object:
    """Stands for the value as it is now, in a set. Two keys are equal only if the values are the same term."""
    if is_plain(value, depth):
        return value
    if isinstance(value, (list, tuple)):
        return (isinstance(value, list), *[key_of(part, deeper(depth)) for part in value])
    return type(value), repr(value)


def _atom(text: str) -> str:
    # A lone surrogate can be neither stored nor printed.
    return text if type(text) is str and text.isascii() else text.encode(errors="replace").decode()
