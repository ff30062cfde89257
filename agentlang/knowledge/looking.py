"""Questions from outside the program. Asking changes no belief, no cache and no random stream."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from random import Random

from agentlang.caching.settings import CacheSettings
from agentlang.compiler.sites import Store, anything_in, site_template
from agentlang.knowledge import engine
from agentlang.knowledge.faults import fault
from agentlang.knowledge.mind import Mind, Owner
from agentlang.knowledge.queries import Work
from agentlang.knowledge.wire import decode_row, encode, encode_each
from agentlang.syntax.nodes import Node, variable_names
from agentlang.terms.model import Term


class _Onlooker:
    """Stands in for the agent: it draws from a copy of its stream, and prints nothing."""

    def __init__(self, owner: Owner) -> None:
        self._owner = owner
        self._random: Random | None = None
        self.impurities = 0

    @property
    def random(self) -> Random:
        self._random = self._random or copy.copy(self._owner.random)
        return self._random

    def now(self) -> int:
        return self._owner.now()

    def write(self, text: str) -> None:
        pass


@contextmanager
def scratch_copy(mind: Mind) -> Iterator[Mind]:
    """A mind with the same contents and no cache, to which anything may be done."""
    with engine.turn():
        scratch = Mind(mind.schema, CacheSettings("off"), _Onlooker(mind.owner), len(mind.flags.due))
        try:
            scratch.copy_from(mind)
            yield scratch
        finally:
            scratch.close()


def look(mind: Mind, query: Node, most: int = 0, given: Mapping[str, Term] | None = None) -> list[dict[str, Term]]:
    """The answers to a query of the beliefs: all of them, unless `most` is set. `given` binds variables."""
    mind.theory.check(query)
    dependencies = mind.graph.of_query(query)
    if dependencies.impure or anything_in(Store.BELIEF) in dependencies.reads:
        with scratch_copy(mind) as scratch:
            return _answers(scratch, query, most, given or {})
    with engine.turn():
        owner, mind.owner = mind.owner, _Onlooker(mind.owner)  # random(10) can still arrive in a variable
        try:
            return _answers(mind, query, most, given or {})
        finally:
            mind.owner = owner


def _answers(mind: Mind, query: Node, most: int, given: Mapping[str, Term]) -> list[dict[str, Term]]:
    names, dialect = (
        [name for name in variable_names(query) if name[0] != "_" and name not in given],
        mind.theory.dialect,
    )
    engine.state.running = Work(mind, query.at)
    try:
        site = encode(site_template(query, list(given), names, dialect), {})
        rows = engine.call("look", mind.module, site, encode_each(list(given.values())), most)
    except engine.PrologError as error:
        raise fault(error, mind.theory, query.at) from None
    return [dict(zip(names, decode_row(row, dialect.numbers), strict=True)) for row in rows]
