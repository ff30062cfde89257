"""All that one agent knows and wants, and the ways to ask it."""

from __future__ import annotations

from random import Random
from typing import Protocol

from agentlang.caching.settings import CacheSettings
from agentlang.compiler.dependencies import Graph
from agentlang.compiler.frames import Frame
from agentlang.compiler.sites import Condition, Site
from agentlang.compiler.templates import to_node
from agentlang.errors import CacheMismatchError, Position, RunError, Source
from agentlang.knowledge import engine
from agentlang.knowledge.answers import extended, open_key
from agentlang.knowledge.door import Door
from agentlang.knowledge.faults import fault
from agentlang.knowledge.flags import Flags
from agentlang.knowledge.goals import Goals
from agentlang.knowledge.modes import equip
from agentlang.knowledge.observing import Observer
from agentlang.knowledge.prover import ProverCache
from agentlang.knowledge.queries import Query
from agentlang.knowledge.schema import Schema, numbers
from agentlang.knowledge.wire import COMPOUND, decode
from agentlang.knowledge.writers import Writers
from agentlang.terms.model import Term, Var


class Owner(Protocol):
    """Where a mind's impure built-ins lead."""

    impurities: int

    @property
    def random(self) -> Random: ...

    def now(self) -> int: ...

    def write(self, text: str) -> None: ...


class _Queries(dict[Site, Query]):
    __slots__ = ("mind",)
    mind: Mind

    def __missing__(self, site: Site) -> Query:
        query = self[site] = self.mind.new_query(site)
        return query


class Mind:
    __slots__ = (
        "door",
        "flags",
        "goals",
        "graph",
        "module",
        "observer",
        "owner",
        "prover",
        "queries",
        "schema",
        "settings",
        "theory",
        "writers",
    )

    def __init__(self, schema: Schema, settings: CacheSettings, owner: Owner, rules: int) -> None:
        self.schema = schema
        self.theory = schema.theory
        self.graph = schema.theory.graph
        self.settings = settings
        self.owner = owner
        self.observer: Observer | None = None
        self.prover: ProverCache | None = None
        self.module = f"agentlang_{next(numbers)}"
        self.writers = Writers(self)
        self.flags = Flags(rules, self.writers, remember=settings.mode != "off")
        self.door = Door(self)
        self.goals = Goals(self)
        self.queries = _Queries()
        self.queries.mind = self
        engine.call("new_module", self.module, schema.number)

    def new_query(self, site: Site) -> Query:
        query = Query(self, site)
        equip(query)
        return query

    def solve(self, condition: Condition, frame: Frame) -> Frame | None:
        """The frame under the first answer, extended by the outputs."""
        key = condition.key(frame)
        unbound: tuple[Var, ...] = ()
        for value in key:
            if type(value) in COMPOUND:
                key, unbound = open_key(key)
                break
        try:
            row = self.queries[condition.site].ask(key)
        except RunError as error:
            error.position = condition.at
            raise
        if row is None:
            return None
        return frame + row if type(row) is tuple and not unbound else extended(frame, row, condition, unbound)

    def solutions(self, condition: Condition, frame: Frame) -> list[Frame]:
        """The same for each answer of a site that wants them all."""
        key = condition.key(frame)
        unbound: tuple[Var, ...] = ()
        for value in key:
            if type(value) in COMPOUND:
                key, unbound = open_key(key)
                break
        try:
            rows = self.queries[condition.site].ask(key)
        except RunError as error:
            error.position = condition.at
            raise
        return [
            frame + row if type(row) is tuple and not unbound else extended(frame, row, condition, unbound)
            for row in rows
        ]

    def start_proof(self, goal: object, at: Position | None, *, usable: bool) -> list[int]:
        self.prover = self.prover or ProverCache(self)
        node = to_node(decode(goal, self.theory.dialect.numbers), at or Position(Source("", ""), 0))
        return self.prover.start(node, usable=usable)

    def beliefs(self) -> list[Term]:
        """The facts that are not hidden, by predicate and then in the order of the database."""
        return [decode(wire, self.theory.dialect.numbers) for wire in engine.call("facts", self.module)]

    def copy_from(self, other: Mind) -> None:
        engine.call("copy_module", other.module, self.module)
        self.graph = other.graph
        self.goals.stack = [{} for _ in other.goals.stack]
        for level, goals in enumerate(other.goals.stack):
            for goal in goals.values():
                self.goals.adopt(goal.atoms, goal.at, level=level)

    def use_graph(self, graph: Graph) -> None:
        if graph is not self.graph:
            self.graph = graph
            if self.prover:
                self.prover.clear()
            self._equip_again()

    def observe(self, observer: Observer | None) -> None:
        self.observer = observer
        self._equip_again()

    def _equip_again(self) -> None:
        self.writers.clear()
        for query in self.queries.values():
            equip(query)

    def fault(self, error: Exception, at: Position | None = None) -> BaseException:
        """What to raise for a Prolog exception, which may have cut a write short."""
        self.flags.set_all()
        return fault(error, self.theory, at)

    def skipped_wrongly(self, what: str, at: Position) -> CacheMismatchError:
        return CacheMismatchError(f"the cache skipped {what}: it has 'does not apply', but Prolog gives 'applies'", at)

    def close(self) -> None:
        self.goals.close()
        engine.call("free_module", self.module)
