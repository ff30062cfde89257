"""Substitutions and unification."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, TypeAlias

from agentlang.terms.model import Struct, Term, Var, deeper, variables

Substitution: TypeAlias = dict[Var, Term]

_placeholders: Final[list[Var]] = []


def replace_variables(term: Term, replacement: Callable[[Var], Term], depth: int = 0) -> Term:
    """The term with each variable that has a value filled in, and each other one replaced."""
    spine: list[tuple[str, list[Term]]] = []
    while True:
        if isinstance(term, Var):
            if term.value is None:
                term = replacement(term)
                break
            term = term.value
        elif isinstance(term, Struct) and not term.ground:
            spine.append((term.name, [replace_variables(arg, replacement, deeper(depth)) for arg in term.args[:-1]]))
            term = term.args[-1]
        else:
            break
    for name, leading in reversed(spine):
        term = Struct(name, (*leading, term))
    return term


def resolve(term: Term) -> Term:
    """The term as it stands now."""
    while isinstance(term, Var) and term.value is not None:
        term = term.value
    return replace_variables(term, _itself) if isinstance(term, Struct) and not term.ground else term


def _itself(variable: Var) -> Var:
    return variable


def substitute(term: Term, substitution: Substitution, depth: int = 0) -> Term:
    def replacement(variable: Var) -> Term:
        return substitute(substitution[variable], substitution, deeper(depth)) if variable in substitution else variable

    return replace_variables(term, replacement, depth)


def rename(term: Term, renamed: Substitution, name: str | None = None) -> Term:
    """Gives a copy of the term with new variables, which are noted in `renamed`."""
    return replace_variables(term, lambda variable: renamed.setdefault(variable, Var(name or variable.name)))


def placeholder(number: int) -> Var:
    """Gives the one variable of this number, so that terms that differ only in their variables' names are equal."""
    while len(_placeholders) <= number:
        _placeholders.append(Var(f"_{len(_placeholders)}"))
    return _placeholders[number]


def numbered(term: Term, seen: dict[Var, Var]) -> Term:
    """The term with placeholders for its variables, which are noted in `seen`."""
    return replace_variables(term, lambda variable: seen.setdefault(variable, placeholder(len(seen))))


def unify(pattern: Term, term: Term, substitution: Substitution) -> bool:
    """Extends the substitution so that both are equal. Of two variables, it binds the pattern's."""
    pending = [(pattern, term)]
    while pending:
        first, second = pending.pop()
        left, right = _walk(first, substitution), _walk(second, substitution)
        if left is right:
            continue
        if isinstance(left, Var):
            if not _bind(left, right, substitution):
                return False
        elif isinstance(right, Var):
            if not _bind(right, left, substitution):
                return False
        elif isinstance(left, Struct) and isinstance(right, Struct):
            if left.name != right.name or len(left.args) != len(right.args):
                return False
            pending.extend(zip(reversed(left.args), reversed(right.args), strict=True))
        elif left != right:
            return False
    return True


def _bind(variable: Var, term: Term, substitution: Substitution) -> bool:
    if variable in variables(substitute(term, substitution)):
        return False
    substitution[variable] = term
    return True


def _walk(term: Term, substitution: Substitution) -> Term:
    while isinstance(term, Var):
        value = substitution.get(term) if term.value is None else term.value
        if value is None:
            break
        term = value
    return term
