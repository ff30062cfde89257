"""One site as one agent asks it: the crossing to Prolog, and its counts."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from agentlang.compiler.sites import GOAL_STORES, Predicate, Site
from agentlang.errors import Position
from agentlang.knowledge.engine import PrologError, apply_once, state
from agentlang.knowledge.flags import Invalidated
from agentlang.knowledge.wire import decode_row, encode_each
from agentlang.terms.model import Struct, Term, Var, arguments, list_items

if TYPE_CHECKING:
    from agentlang.knowledge.mind import Mind

Key: TypeAlias = tuple[Term, ...]
Answer: TypeAlias = Any
"""A row of outputs or None; for a site that wants all answers, a tuple of distinct rows."""


NEVER = sys.maxsize


class Cache(Invalidated, Protocol):
    """How the answers of one query are kept."""

    def ask(self, key: Key, /) -> Answer: ...


class Work:
    """Anything that is run in Prolog for an agent."""

    __slots__ = ("at", "evaluated", "impurities", "mind", "rules")

    def __init__(self, mind: Mind, at: Position | None = None) -> None:
        self.mind = mind
        self.at = at
        self.evaluated = 0
        self.impurities = 0
        self.rules = 0
        """The bits of the rules that wait for its flag."""

    def mark_impure(self) -> None:
        self.impurities += 1
        self.mind.owner.impurities += 1
        self.mind.flags.due |= self.rules


class Query(Work):
    __slots__ = (
        *("_entry", "_module", "_name", "_numbers", "_on_goals", "_outputs"),
        *("ask", "cache", "cause", "flagged", "hits", "reads", "review", "review_at", "site", "volatile", "watched"),
    )

    def __init__(self, mind: Mind, site: Site) -> None:
        super().__init__(mind, site.at)
        self.site = site
        self._on_goals = site.store in GOAL_STORES
        self._module = mind.schema.goal_module if self._on_goals else mind.module
        self._name = mind.schema.name(site)
        self._entry = f"ask_{self._name}"
        self._numbers = mind.theory.dialect.numbers
        self._outputs = len(list_items(arguments(site.template)[2]) or ())
        for rule in mind.theory.sites.watchers.get(site, ()):
            self.rules |= 1 << rule
        self.ask: Callable[[Key], Answer] = self.evaluate
        """The way in, which the cache mode chooses."""
        self.cache: Cache | None = None
        self.reads: frozenset[Predicate] = frozenset()
        self.watched = self.reads
        self.volatile = False
        self.hits = 0
        self.flagged = 0
        self.cause: str | None = None
        self.review: Callable[[], None] | None = None
        self.review_at = NEVER
        """The count of evaluations at which the auto mode looks at it again."""

    def evaluate(self, key: Key) -> Answer:
        self.evaluated += 1
        if self.evaluated >= self.review_at and self.review:
            self.review()
        state.running = self
        try:
            for value in key:
                if type(value) is Struct or type(value) is Var:
                    raw = self._call("ask", key)
                    break
            else:
                if self._on_goals:
                    raw = apply_once(self._module, self._entry, self.mind.goals.numbers(self.site.store), *key)
                else:
                    raw = apply_once(self._module, self._entry, *key)
        except PrologError as error:
            raise self.mind.fault(error) from None
        if self.site.many:
            return self._unpack(raw)
        return tuple(raw) if type(raw) is list else self._unpack(raw) if raw else None

    def evaluate_volatile(self, key: Key) -> Answer:
        self.mind.flags.due |= self.rules
        return self.evaluate(key)

    def measure(self, key: Key, how: str = "ask_measured") -> list[Any]:
        """The answer and its cost in inferences; `ask_traced` adds the call patterns that it read."""
        self.evaluated += 1
        if self.evaluated >= self.review_at and self.review:
            self.review()
        if self.evaluated >= self.review_at and self.review:
            self.review()
        state.running = self
        try:
            result: list[Any] = self._call(how, key)
        except PrologError as error:
            raise self.mind.fault(error) from None
        result[0] = self._unpack(result[0])
        return result

    def _call(self, how: str, key: Key) -> Any:
        wires = encode_each(key)
        if self._on_goals:
            wires.insert(0, [0, *self.mind.goals.numbers(self.site.store)])
        limit = self.mind.schema.max_inferences
        return apply_once("agentlang", how, self._module, self._name, int(self.site.many), self._outputs, limit, wires)

    def _unpack(self, raw: Any) -> Answer:
        if not self.site.many:
            return None if raw == 0 else decode_row(raw, self._numbers)
        rows = [tuple(row) if type(row) is list else decode_row(row, self._numbers) for row in raw]
        return tuple(dict.fromkeys(rows) if len(rows) > 1 else rows)
