"""Questions from outside the program. Asking changes no belief, no cache and no random stream."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from random import Random

from agentlang.cache.settings import CacheSettings
from agentlang.compiler.dependencies import INBOX
from agentlang.compiler.questions import Question, queries_in
from agentlang.errors import RunError
from agentlang.knowledge.callbacks import SideEffects
from agentlang.knowledge.mental_state import MentalState
from agentlang.prolog import engine
from agentlang.prolog.database import Database
from agentlang.prolog.wire import decode_row, encode, encode_each
from agentlang.syntax.nodes import joined
from agentlang.terms.model import Term
from agentlang.terms.predicates import Predicate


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
        return self._agent.last_now()

    last_now = now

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


@contextmanager
def questioned(state: MentalState, question: Question) -> Iterator[MentalState]:
    """Gives the state in which to ask the question: the agent's own if that cannot change it, and else a copy."""
    queries = joined(",", list(queries_in(question.parts)))
    state.theory.check(queries)
    dependencies = state.queries.memo.graph.of_query(queries)
    # An agent does not store the percepts and messages that no rule reads, but a copy does.
    if not dependencies.is_pure() or Predicate(INBOX, 3) in dependencies.reads:
        with scratch_copy(state) as scratch:
            yield scratch
        return
    with engine.locked():
        effects = state.callbacks.effects
        state.callbacks.effects = _NoSideEffects(effects)  # random(10) can still arrive in a variable
        try:
            yield state
        finally:
            state.callbacks.effects = effects


def ask(state: MentalState, question: Question, most: int = 0) -> list[dict[str, Term]]:
    """Gives the answers to a question: all, unless `most` is set."""
    names = [name for name in question.unknowns() if name[0] not in "_$" and "#" not in name]
    site = encode(question.template([part.form for part in question.parts], names, state.theory.dialect))
    with questioned(state, question) as asked:
        database, key = asked.database, list(encode_each(tuple(question.given.values())))
        try:
            rows = database.query(database.shared("inspect", site, key, most), question.at)
        except RunError as error:
            error.position = question.at
            raise
    answers = [decode_row(row, database.numbers) for row in rows]
    is_condition = any(part.operator for part in question.parts)  # the answers of a condition are distinct
    return [dict(zip(names, row, strict=True)) for row in (dict.fromkeys(answers) if is_condition else answers)]
