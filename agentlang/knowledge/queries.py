"""One site as one agent asks it: the crossing to Prolog, and its counts."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from agentlang.compiler.sites import GOAL_STORES, Predicate, Site, Store
from agentlang.errors import Position
from agentlang.knowledge.engine import PrologError, apply_once, state
from agentlang.knowledge.flags import Invalidated
from agentlang.knowledge.wire import COMPOUND, decode_row, encode_each
from agentlang.terms.model import NIL, Numbers, Term, arguments, list_items

if TYPE_CHECKING:
    from agentlang.knowledge.mind import Mind

Key: TypeAlias = tuple[Term, ...]
Answer: TypeAlias = Any
"""A row of outputs or None; for a site that wants all answers, a tuple of distinct rows."""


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
        self.rules: tuple[int, ...] = ()
        """The numbers of the rules that wait for its flag."""

    def mark_impure(self) -> None:
        self.impurities += 1
        self.mind.owner.impurities += 1
        self.mind.flags.wake(self.rules)


class Query(Work):
    __slots__ = (
        *("enter", "_module", "_name", "plain_row", "unpack", "_on_goals", "_outputs"),
        *(
            "ask",
            "cache",
            "cause",
            "flagged",
            "hits",
            "is_keyless",
            "reads",
            "review",
            "review_at",
            "site",
            "volatile",
            "watched",
        ),
    )

    def __init__(self, mind: Mind, site: Site) -> None:
        super().__init__(mind, site.at)
        self.site = site
        self._on_goals = site.store in GOAL_STORES
        self._module = mind.schema.goal_module if self._on_goals else mind.module
        self._name = mind.schema.name(site)
        self.plain_row = None if site.many else list
        """The type of a raw answer that needs no unpacking."""
        self.unpack = partial(_rows if site.many else _first_row, mind.theory.dialect.numbers)
        enter = partial(apply_once, self._module, f"ask_{self._name}")
        self.enter: Callable[..., Any] = enter
        """The crossing, for inputs that need no encoding."""
        if self._on_goals:
            self.enter = lambda *key: enter(mind.goals.numbers(site.store), *key)
        self.is_keyless = arguments(site.template)[0] is NIL and site.store is not Store.ACHIEVED
        self._outputs = len(list_items(arguments(site.template)[2]) or ())
        self.rules = tuple(mind.theory.sites.watchers.get(site, ()))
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
        self.review_at = 0
        """The count of evaluations at which its choice of cache is looked at again."""

    def evaluate(self, key: Key) -> Answer:
        self.evaluated += 1
        if self.review and self.evaluated >= self.review_at:
            self.review()
        state.running = self
        try:
            for value in key:
                if type(value) in COMPOUND:
                    raw = self._call("ask", key)
                    break
            else:
                raw = self.enter(*key)
        except PrologError as error:
            raise self.mind.fault(error) from None
        if raw == 0:
            return None
        return tuple(raw) if type(raw) is self.plain_row else self.unpack(raw)

    def evaluate_volatile(self, key: Key) -> Answer:
        self.mind.flags.wake(self.rules)
        return self.evaluate(key)

    def measure(self, key: Key, how: str = "ask_measured") -> list[Any]:
        """The answer and its cost in inferences; `ask_traced` adds the call patterns that it read."""
        self.evaluated += 1
        if self.review and self.evaluated >= self.review_at:
            self.review()
        state.running = self
        try:
            result: list[Any] = self._call(how, key)
        except PrologError as error:
            raise self.mind.fault(error) from None
        result[0] = self.unpack(result[0])
        return result

    def _call(self, how: str, key: Key) -> Any:
        wires = encode_each(key)
        if self._on_goals:
            wires.insert(0, [0, *self.mind.goals.numbers(self.site.store)])
        limit = self.mind.schema.max_inferences
        return apply_once("agentlang", how, self._module, self._name, int(self.site.many), self._outputs, limit, wires)


def _first_row(numbers: Numbers, raw: Any) -> Answer:
    return tuple(raw) if type(raw) is list else decode_row(raw, numbers) if raw else None


def _rows(numbers: Numbers, raw: Any) -> Answer:
    rows = [tuple(row) if type(row) is list else decode_row(row, numbers) for row in raw]
    return tuple(dict.fromkeys(rows) if len(rows) > 1 else rows)
