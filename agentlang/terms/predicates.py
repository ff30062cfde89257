"""Predicates, and the stores that hold their facts."""

from __future__ import annotations

from enum import StrEnum
from functools import cache
from typing import NamedTuple

from agentlang.terms.model import Struct, Term, Var
from agentlang.terms.printing import quote


class Store(StrEnum):
    """What a site is solved against."""

    BELIEF = "belief"
    GOAL = "goal"
    """Each goal of the current set, on its own."""
    FIRST_GOALS = "first goals"
    """Each goal of the bottom set of GOAL's stack."""
    ALL_GOALS = "all goals"
    PLANS = "plans"
    ACHIEVED = "achieved"
    """The beliefs, where the query is a stored goal and the key is its number."""
    PERCEPT = "percept"
    MESSAGE = "message"
    CONDITION = "condition"
    """Several stores at once, for the literals of a GOAL rule."""


GOAL_STORES = frozenset((Store.GOAL, Store.FIRST_GOALS, Store.ALL_GOALS, Store.PLANS))


class Predicate(NamedTuple):
    """A name and an arity in one store, such as the beliefs. An arity of -1 stands for anything in that store."""

    name: str
    arity: int
    store: Store = Store.BELIEF

    def __str__(self) -> str:
        if self.arity < 0:
            return f"any {self.store}"
        return f"{'' if self.store is Store.BELIEF else self.store + ' '}{quote(self.name)}/{self.arity}"


PERCEPT = Predicate("percept", 1)
EVENT_PREDICATES = frozenset(
    (PERCEPT, Predicate("received", 2), Predicate("sent", 2), Predicate("me", 1), Predicate("agent", 1))
)
"""What GOAL's single-file dialect keeps among the beliefs."""


@cache
def anything_in(store: Store) -> Predicate:
    return Predicate("", -1, store)


def predicate_of(term: Term, store: Store = Store.BELIEF) -> Predicate:
    if isinstance(term, Var):
        return anything_in(store)
    return Predicate(term.name, len(term.args), store) if isinstance(term, Struct) else Predicate(str(term), 0, store)
