"""Terms in the form that crosses janus, which passes no compound terms and leaks what it returns in a tuple or a dict.

Atoms and numbers go as they are, and the empty list as []. Anything else is a list that starts with a tag:

    [name, *arguments]          a compound term
    [0, *items]                 a list of atoms and integers
    [1, name, last, *items]     a chain such as a list or a conjunction, flat so that its length costs no stack
    [2, number]                 a variable
    [3, name, *arguments]       a compound term of atoms and integers, which Prolog need not walk
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Final, TypeAlias

from agentlang.errors import RunError
from agentlang.limits import MAX_DEPTH, TOO_DEEP
from agentlang.terms.model import CONS, NIL, Float, Numbers, Struct, Term, Var, chain, compound, unchain
from agentlang.terms.unify import placeholder

Wire: TypeAlias = Any

_PLAIN_LIST: Final = 0
_CHAIN: Final = 1
_VARIABLE: Final = 2
_PLAIN_COMPOUND: Final = 3


def encode(term: Term) -> Wire:
    return _encode(term, {}, MAX_DEPTH)


def encode_each(terms: tuple[Term, ...]) -> tuple[Wire, ...]:
    """Encodes terms that share their variables."""
    if _all_plain(terms):
        return terms
    variables: dict[Var, int] = {}
    return tuple([_encode(term, variables, MAX_DEPTH) for term in terms])


def _all_plain(terms: tuple[Term, ...]) -> bool:
    return all(isinstance(term, (str, int)) for term in terms)


def _encode(term: Term, variables: dict[Var, int], depth: int) -> Wire:
    if isinstance(term, Var):
        return [_VARIABLE, variables.setdefault(term, len(variables))]
    if isinstance(term, Float):
        return term.value
    if not isinstance(term, Struct):
        return term
    if term.wire is not None:
        return term.wire
    if term is NIL:
        return []
    if not depth:
        raise RunError(TOO_DEEP)
    if _all_plain(term.args):
        wire: list[Wire] = [_PLAIN_COMPOUND, term.name]
        wire.extend(term.args)
        return wire
    if len(term.args) != 2:
        return [term.name, *[_encode(arg, variables, depth - 1) for arg in term.args]]
    items, last = unchain(term.name, term)
    if last is NIL and term.name == CONS and all(isinstance(item, (str, int)) for item in items):
        term.wire = [_PLAIN_LIST, *items]
        return term.wire
    wires = [_encode(item, variables, depth - 1) for item in items]
    end = _encode(last, variables, depth - 1)
    return [term.name, wires[0], end] if len(wires) == 1 else [_CHAIN, term.name, end, *wires]


def decode(wire: Wire, numbers: Numbers) -> Term:
    """Gives the term, with placeholders for its variables. Prolog has checked its depth."""
    if not isinstance(wire, list):
        return numbers(wire) if isinstance(wire, float) else wire
    if not wire:
        return NIL
    tag = wire[0]
    if isinstance(tag, str):
        return compound(tag, _decode_each(wire[1:], numbers))
    if tag == _CHAIN:
        return chain(wire[1], _decode_each(wire[3:], numbers), decode(wire[2], numbers))
    if tag == _PLAIN_COMPOUND:
        return compound(wire[1], wire[2:])
    if tag == _VARIABLE:
        return placeholder(wire[1])
    term = chain(CONS, wire[1:], NIL)
    assert isinstance(term, Struct)
    term.wire = wire
    return term


def decode_or_elide(wire: Wire, numbers: Numbers) -> Term:
    """Decodes a term that is only shown, or gives "..." if it is too large here. Prolog measures more roughly."""
    try:
        return decode(wire, numbers)
    except RunError:
        return "..."


def _decode_each(wires: list[Wire], numbers: Numbers) -> Sequence[Term]:
    return [decode(wire, numbers) for wire in wires]


def is_marked_row(wire: Wire) -> bool:
    """A row of atoms and integers is a list of those. Any other row starts with the mark [], and then has wires."""
    return isinstance(wire, list) and len(wire) > 0 and isinstance(wire[0], list) and len(wire[0]) == 0


def decode_row(row: list[Wire], numbers: Numbers) -> tuple[Term, ...]:
    return tuple(_decode_each(row[1:], numbers)) if is_marked_row(row) else tuple(row)
