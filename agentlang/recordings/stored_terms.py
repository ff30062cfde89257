"""Terms as a recording holds them: a flat list of their parts in prefix order, so that depth costs no stack.

An atom, an integer and a float stand for themselves, and null for the empty list. A compound term is [name, arity], a
variable [number], and a long integer ["", sign and hexadecimal digits].
"""

from __future__ import annotations

from typing import Any, Final

from agentlang.terms.model import NIL, Float, Struct, Term, Var
from agentlang.terms.unify import placeholder

_LONGEST_BITS: Final = 1000


def stored(term: Term) -> list[Any]:
    parts: list[Any] = []
    numbers: dict[Var, int] = {}
    pending = [term]
    while pending:
        part = pending.pop()
        if isinstance(part, str):
            parts.append(part)
        elif isinstance(part, Struct):
            parts.append(None if part is NIL else [part.name, len(part.args)])
            pending.extend(reversed(part.args))
        elif isinstance(part, int):
            parts.append(part if part.bit_length() < _LONGEST_BITS else ["", hex(part)])
        elif isinstance(part, Float):
            parts.append(part.value)
        elif part.value is None:
            parts.append([numbers.setdefault(part, len(numbers))])
        else:
            pending.append(part.value)
    return parts


def restored(parts: list[Any], *, is_percept: bool = False) -> Term:
    """A percept has placeholders for its variables. Any other term gets new ones, which a plan may bind."""
    stack: list[Term] = []
    variables: dict[int, Var] = {}
    for part in parts[::-1]:
        if isinstance(part, str | int):
            stack.append(part)
        elif part is None or isinstance(part, float):
            stack.append(NIL if part is None else Float(part))
        elif len(part) == 1:
            number = min(int(part[0]), len(parts))
            stack.append(placeholder(number) if is_percept else variables.setdefault(number, Var()))
        elif isinstance(part[1], str):
            stack.append(int(part[1], 16))
        else:
            stack.append(Struct(str(part[0]), tuple([stack.pop() for _ in range(part[1])])))
    [term] = stack
    return term
