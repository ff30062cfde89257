"""Questions from outside the program. Asking changes no belief, no cache and no random stream."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from random import Random

from agentlang.cache.settings import CacheSettings
from agentlang.compiler.dependencies import INBOX
from agentlang.compiler.dialects import GOAL
from agentlang.compiler.goal.questions import as_condition
from agentlang.compiler.site_table import site_template
from agentlang.errors import RunError
from agentlang.knowledge.callbacks import SideEffects
from agentlang.knowledge.mental_state import MentalState
from agentlang.prolog import engine
from agentlang.prolog.database import Database
from agentlang.prolog.wire import decode_row, encode, encode_each
from agentlang.syntax.nodes import Node, joined, variable_names
from agentlang.terms.model import Term
from agentlang.terms.predicates import Predicate, Store


class _NoSideEffects:
    """Stands in for the agent: it draws from a copy of its stream, and prints nothing."""

    def __init__(self, agent: SideEffects) -> None:
        self._agent = agent
        self._random: Random | None = None
        self.impurities = 0

    def random(self) -> Random:
        self._random = self._random or copy.copy(self._agent.random())
        return self._random

    def now(self) -> int:
        return self._agent.now()

    def write(self, text: str) -> None:
        pass


@contextmanager
def scratch_copy(state: MentalState) -> Iterator[MentalState]:
    """A mental state with the same contents and no cache, to which anything may be done."""
    with engine.locked():
        effects = _NoSideEffects(state.callbacks.effects)
        scratch = MentalState(Database(state.database.program), CacheSettings("off"), effects)
        try:
            scratch.copy_from(state)
            yield scratch
        finally:
            scratch.close()


def ask(
    state: MentalState, query: Node, most: int = 0, given: Mapping[str, Term] | None = None
) -> list[dict[str, Term]]:
    """The answers to a query or a GOAL condition: all, unless `most` is set. `given` binds variables."""
    condition = as_condition(query, state.theory) if state.theory.dialect is GOAL else None
    whole = joined(",", condition[1]) if condition else query
    state.theory.check(whole)
    dependencies = state.queries.memo.graph.of_query(whole)
    store, query = (Store.CONDITION, condition[0]) if condition else (Store.BELIEF, query)
    # An agent does not store the percepts and messages that no rule reads, but a copy does.
    if not dependencies.is_pure() or Predicate(INBOX, 3) in dependencies.reads:
        with scratch_copy(state) as scratch:
            return _answers(scratch, store, query, most, given or {})
    with engine.locked():
        effects = state.callbacks.effects
        state.callbacks.effects = _NoSideEffects(effects)  # random(10) can still arrive in a variable
        try:
            return _answers(state, store, query, most, given or {})
        finally:
            state.callbacks.effects = effects


def _answers(
    state: MentalState, store: Store, query: Node, most: int, given: Mapping[str, Term]
) -> list[dict[str, Term]]:
    names = [name for name in variable_names(query) if name[0] != "_" and name not in given]
    database, site = state.database, encode(site_template(query, list(given), names, state.theory.dialect))
    try:
        rows = database.query(
            database.shared("inspect", store.value, site, list(encode_each(tuple(given.values()))), most), query.at
        )
    except RunError as error:
        error.position = query.at
        raise
    answers = [decode_row(row, database.numbers) for row in rows]
    return [
        dict(zip(names, row, strict=True)) for row in (dict.fromkeys(answers) if store is Store.CONDITION else answers)
    ]
