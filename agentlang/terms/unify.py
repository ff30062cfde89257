"""Substitutions and unification."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from agentlang.terms.model import Struct, Term, Var, variables

Substitution: TypeAlias = "dict[Var, Term]"


def replace_variables(term: Term, replacement: Callable[[Var], Term]) -> Term:
    """The term with each variable that has a value filled in, and each other one replaced."""
    spine: list[tuple[str, list[Term]]] = []
    while True:
        if type(term) is Var:
            if term.value is None:
                term = replacement(term)
                break
            term = term.value
        elif type(term) is Struct and not term.ground:
            spine.append((term.name, [replace_variables(arg, replacement) for arg in term.args[:-1]]))
            term = term.args[-1]
        else:
            break
    for name, leading in reversed(spine):
        term = Struct(name, (*leading, term))
    return term


def resolve(term: Term) -> Term:
    """The term as it stands now."""
    if type(term) is Var:
        return term if term.value is None else resolve(term.value)
    if type(term) is Struct and not term.ground:
        return replace_variables(term, _itself)
    return term


def _itself(variable: Var) -> Var:
    return variable


def substitute(term: Term, substitution: Substitution) -> Term:
    def replacement(variable: Var) -> Term:
        return substitute(substitution[variable], substitution) if variable in substitution else variable

    return replace_variables(term, replacement)


def rename(term: Term, renamed: Substitution, name: str | None = None) -> Term:
    """A copy with new variables, which are noted in `renamed`."""
    return replace_variables(term, lambda variable: renamed.setdefault(variable, Var(name or variable.name)))


def unify(pattern: Term, term: Term, substitution: Substitution) -> bool:
    """Extends the substitution so that both are equal. Of two variables, it binds the pattern's."""
    pending = [(pattern, term)]
    while pending:
        left, right = pending.pop()
        left, right = _walk(left, substitution), _walk(right, substitution)
        if left is right:
            continue
        if type(right) is Var and type(left) is not Var:
            left, right = right, left
        if type(left) is Var:
            if left in variables(substitute(right, substitution)):
                return False
            substitution[left] = right
        elif type(left) is Struct and type(right) is Struct:
            if left.name != right.name or len(left.args) != len(right.args):
                return False
            pending.extend(zip(reversed(left.args), reversed(right.args), strict=True))
        elif left != right:
            return False
    return True


def _walk(term: Term, substitution: Substitution) -> Term:
    while type(term) is Var:
        value = substitution.get(term) if term.value is None else term.value
        if value is None:
            break
        term = value
    return term
