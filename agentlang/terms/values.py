"""Terms as ordinary Python values: `on(a, [1, 2])` is `("on", "a", [1, 2])`, and an unbound variable is None."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

from agentlang.terms.model import CONS, NIL, Numbers, Struct, Term, Var, compound, make_list, unchain

Value: TypeAlias = str | int | float | list[Any] | tuple[Any, ...] | None


def to_value(term: Term) -> Value:
    if isinstance(term, Var):
        return None if term.value is None else to_value(term.value)
    if isinstance(term, Struct):
        items, tail = unchain(CONS, term)
        if tail is NIL:
            return [to_value(item) for item in items]
        return (term.name, *[to_value(arg) for arg in term.args])
    return float(term) if isinstance(term, float) else term


def to_term(value: object, numbers: Numbers) -> Term:
    if isinstance(value, str):
        return value.encode(errors="replace").decode()  # a lone surrogate can be neither stored nor printed
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return int(value)
    if isinstance(value, float) and math.isfinite(value):
        return numbers(float(value))
    if isinstance(value, list):
        return make_list([to_term(item, numbers) for item in value])
    if isinstance(value, tuple) and value and isinstance(value[0], str):
        return compound(str(value[0]), [to_term(arg, numbers) for arg in value[1:]])
    if value is None:
        return Var()
    raise TypeError(f"{value!r} is not a term: use a str, a finite number, a list, or a tuple that starts with a name")
