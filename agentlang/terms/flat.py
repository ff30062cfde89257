"""A term as a flat list, which can be pickled however long or deep the term is."""

from __future__ import annotations

from typing import Any

from agentlang.terms.model import NIL, Float, Struct, Term, Var
from agentlang.terms.unify import placeholder


def flattened(term: Term) -> list[Any]:
    """Lists a term's parts in prefix order. A compound is its name, arity and mark; a variable its name and number.

    A placeholder has no name here, and comes back as itself, so that a question still equals its repetition.
    """
    items: list[Any] = []
    numbers: dict[Var, int] = {}
    pending = [term]
    while pending:
        part = pending.pop()
        if isinstance(part, Struct):
            items.append(None if part is NIL else (part.name, len(part.args), part.is_written_sum))
            pending.extend(reversed(part.args))
        elif isinstance(part, Var):
            number = numbers.setdefault(part, len(numbers))
            items.append(("" if part is placeholder(number) else part.name, number))
        else:
            items.append(part.value if isinstance(part, Float) else part)
    return items


def rebuilt(items: list[Any]) -> Term:
    stack: list[Term] = []
    variables: dict[int, Var] = {}
    for item in items[::-1]:
        if isinstance(item, tuple) and len(item) == 3:
            compound = Struct(item[0], tuple([stack.pop() for _ in range(item[1])]))
            compound.is_written_sum = item[2]
            stack.append(compound)
        elif isinstance(item, tuple):
            stack.append(variables.setdefault(item[1], Var(item[0]) if item[0] else placeholder(item[1])))
        elif isinstance(item, float):
            stack.append(Float(item))
        else:
            stack.append(NIL if item is None else item)
    return stack[0]
