"""Queries and answers that hold unbound variables. The cache sees only placeholders, so such answers can be shared."""

from __future__ import annotations

from typing import Protocol

from agentlang.compiler.frames import Frame
from agentlang.compiler.sites import Condition
from agentlang.compiler.templates import numbered
from agentlang.knowledge.queries import Key
from agentlang.terms.model import Struct, Term, Var, is_ground
from agentlang.terms.unify import Substitution, rename, resolve, substitute


class HoldsFrames(Protocol):
    """A value in a frame that is not a term: the steps that a plan variable stands for."""

    def substituted(self, substitution: Substitution) -> HoldsFrames: ...


def open_key(values: Frame) -> tuple[Key, tuple[Var, ...]]:
    """The key, and the variables that are still unbound in it."""
    values = tuple(map(resolve, values))
    if all(map(is_ground, values)):
        return values, ()
    seen: dict[Var, Var] = {}
    return tuple([numbered(value, seen) for value in values]), tuple(seen)


def extended(frame: Frame, row: Key, condition: Condition, unbound: tuple[Var, ...]) -> Frame:
    """A row holds the outputs, and then the values of the key's unbound variables."""
    count = len(condition.outputs)
    meaning: Substitution = {}
    for variable, value in zip(unbound, row[count:], strict=True):
        if type(value) is Var:
            meaning.setdefault(value, variable)
    for name, value in zip(condition.outputs, row, strict=False):
        if type(value) is Var:
            meaning.setdefault(value, Var(name))
    values = [rename(value, meaning, name="_") for value in row]
    bound = {variable: value for variable, value in zip(unbound, values[count:], strict=True) if value is not variable}
    return (substituted(frame, bound) if bound else frame) + tuple(values[:count])


def substituted(frame: Frame, substitution: Substitution) -> Frame:
    return tuple([_substituted(value, substitution) for value in frame])


def _substituted(value: Term | HoldsFrames, substitution: Substitution) -> object:
    if isinstance(value, str | int | float | Struct | Var):
        return substitute(value, substitution)
    return value.substituted(substitution)
