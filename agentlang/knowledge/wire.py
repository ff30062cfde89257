"""Terms in the form that crosses janus, which passes no compound terms and leaks every tuple that it returns.

Atoms and numbers go as they are, and the empty list as []. Anything else is a list that starts with a tag:

    [name, *arguments]          a compound term
    [0, *items]                 a list of atoms and integers
    [1, name, last, *items]     a chain such as a list or a conjunction, flat so that its length costs no stack
    [2, number]                 a variable
"""

from __future__ import annotations

from typing import Any

from agentlang.compiler.templates import placeholder
from agentlang.errors import RunError
from agentlang.terms.model import CONS, MAX_DEPTH, NIL, Numbers, Struct, Term, Var, chain, compound, unchain

_PLAIN_LIST, _CHAIN, _VARIABLE = range(3)

COMPOUND = frozenset((Struct, Var))
"""The types of the terms that need encoding."""

TOO_DEEP = f"a term nests deeper than the limit of {MAX_DEPTH}"


def encode(term: Term, variables: dict[Var, int], depth: int = MAX_DEPTH) -> Any:
    """Terms that are encoded with the same `variables` share them."""
    if type(term) is not Struct:
        return [_VARIABLE, variables.setdefault(term, len(variables))] if type(term) is Var else term
    if term.wire is not None:
        return term.wire
    if term is NIL:
        return []
    if not depth:
        raise RunError(TOO_DEEP)
    if len(term.args) != 2:
        return [term.name, *[encode(arg, variables, depth - 1) for arg in term.args]]
    items, last = unchain(term.name, term)
    if last is NIL and term.name == CONS and all(type(item) is str or type(item) is int for item in items):
        term.wire = [_PLAIN_LIST, *items]
        return term.wire
    wires = [encode(item, variables, depth - 1) for item in items]
    end = encode(last, variables, depth - 1)
    return [term.name, *wires, end] if len(wires) == 1 else [_CHAIN, term.name, end, *wires]


def encode_each(terms: tuple[Term, ...] | list[Term]) -> list[Any]:
    variables: dict[Var, int] = {}
    return [encode(term, variables) for term in terms]


def decode(wire: Any, numbers: Numbers) -> Term:
    """Variables come back as placeholders."""
    if type(wire) is not list:
        return numbers(wire) if type(wire) is float else wire
    if not wire:
        return NIL
    tag = wire[0]
    if tag == _PLAIN_LIST:
        term = chain(CONS, wire[1:], NIL)
        assert isinstance(term, Struct)
        term.wire = wire
        return term
    if tag == _CHAIN:
        return chain(wire[1], [decode(item, numbers) for item in wire[3:]], decode(wire[2], numbers))
    if tag == _VARIABLE:
        return placeholder(wire[1])
    return compound(tag, [decode(arg, numbers) for arg in wire[1:]])


class OpenRow(tuple[Term, ...]):
    """An answer that holds placeholders, which each use must replace by new variables."""

    __slots__ = ()


def decode_row(row: Any, numbers: Numbers) -> tuple[Term, ...]:
    if type(row) is list:
        return tuple(row)
    values = [decode(wire, numbers) for wire in row["row"]]
    for value in values:
        if type(value) is Var or (type(value) is Struct and not value.ground):
            return OpenRow(values)
    return tuple(values)
