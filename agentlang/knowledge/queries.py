"""One agent's queries: each site gets a cache and a place among the readers of its flags when it is first asked."""

from __future__ import annotations

from agentlang.cache.answers import AnswerCache, Key, Row
from agentlang.cache.flag_cache import PermanentCache
from agentlang.cache.flags import ChangedFlags, DueRules
from agentlang.cache.modes import MODES, CacheNeeds, flag_cache
from agentlang.cache.query import Query
from agentlang.cache.settings import CacheSettings
from agentlang.compiler.dependencies import Graph
from agentlang.compiler.frames import Frame
from agentlang.compiler.sites import Condition, Site
from agentlang.errors import CacheMismatchError, Position, RunError
from agentlang.knowledge.memo import Memo
from agentlang.knowledge.observing import Observer, QueryReporter
from agentlang.knowledge.open_terms import extended, open_key, resolved
from agentlang.knowledge.solver import PrologSolver
from agentlang.prolog.database import Database
from agentlang.terms.model import all_ground
from agentlang.terms.predicates import GOAL_STORES, Predicate, Store, anything_in

_EVERYTHING = frozenset(anything_in(store) for store in (Store.BELIEF, Store.GOAL, Store.PERCEPT, Store.MESSAGE))


class Queries:
    """One agent's queries, with its flags and the rules that are due."""

    def __init__(self, database: Database, memo: Memo, settings: CacheSettings) -> None:
        self._database = database
        self.memo = memo
        self._mode = MODES[settings.mode]
        self.settings = settings
        self.verifies = settings.verify
        self.flags = ChangedFlags()
        self.due = DueRules(1 + database.program.theory.sites.rule_count, skips=self._mode.remembers)
        self.by_site: dict[Site, Query] = {}
        self.observer: Observer | None = None
        self._uncached: Queries | None = None

    def of(self, site: Site) -> Query:
        query = self.by_site.get(site)
        return self._add(site) if query is None else query

    def solutions(self, condition: Condition, frame: Frame) -> list[Frame]:
        """Gives the frame under each answer, extended by the outputs."""
        values = resolved(condition.key.read(frame))
        return [extended(frame, row, condition.outputs, values) for row in self._rows(condition, values)]

    def solve(self, condition: Condition | None, frame: Frame) -> Frame | None:
        """Gives the frame under the first answer. A rule without a guard has no condition, which always holds."""
        if condition is None:
            return frame
        values = resolved(condition.key.read(frame))
        rows = self._rows(condition, values)
        return extended(frame, rows[0], condition.outputs, values) if rows else None

    def _rows(self, condition: Condition, values: Key) -> list[Row]:
        try:
            return self.of(condition.site).ask(values if all_ground(values) else open_key(values)[0]).rows
        except RunError as error:
            positions = condition.literal_positions
            error.position = positions[error.literal] if error.literal < len(positions) else condition.at
            raise

    def reads(self, site: Site) -> frozenset[Predicate]:
        if not self._mode.remembers:
            return frozenset()
        return self.memo.graph.of_site(site).reads if self._mode.uses_dependencies else _EVERYTHING

    def use_graph(self, graph: Graph) -> None:
        """Takes the graph after a rule was asserted. Queries may then read more, and may have become volatile."""
        before = {site: self.reads(site) for site in self.by_site}
        self.memo.use_graph(graph)
        self._uncached = None
        for site, query in self.by_site.items():
            self.flags.register(query, self.reads(site) - before[site])
            self._choose_cache(site, query)

    def observe(self, observer: Observer | None) -> None:
        self.observer = observer
        for site, query in self.by_site.items():
            self._listen(site, query)

    def uncached(self) -> Queries:
        """Gives queries with which --verify-cache tries what was skipped, and which no count includes."""
        if self._uncached is None:
            self._uncached = Queries(self._database, self.memo, CacheSettings("off"))
        return self._uncached

    def _add(self, site: Site) -> Query:
        rules = self._database.program.theory.sites.watchers.get(site, [])
        query = self.by_site[site] = Query(
            PrologSolver(self._database, self.memo, site), self.due, rules, verifies=self.verifies
        )
        query.unread_flags = [self.flags.of(predicate) for predicate in self.reads(site)]
        if rules:  # a rule may wait for a flag without having asked
            query.read_flags()
        self._choose_cache(site, query)
        self._listen(site, query)
        if self._mode.has_memo:
            self.memo.start_site(site)
        return query

    def _choose_cache(self, site: Site, query: Query) -> None:
        graph = self.memo.graph
        dependencies = graph.of_site(site)
        # A joined condition often fails before its impure literal, and such an answer is kept.
        query.is_volatile = bool(dependencies.impure) and len(site.parts) < 2
        needs = CacheNeeds(self.settings, site.has_inputs, graph.is_cheap(site), self.memo.readers)
        if query.is_volatile or site.store is Store.PLANS or not self._mode.remembers:
            query.cache = AnswerCache()
        elif site.store not in GOAL_STORES:
            query.cache = self._mode.new_cache(needs)
        elif site.keyed_by_goal:
            query.cache = PermanentCache(self.settings.new_table())
        else:  # a goal comes and goes whole, so there is nothing finer to record
            query.cache = flag_cache(needs)

    def _listen(self, site: Site, query: Query) -> None:
        query.listener = None
        if self.observer and self.observer.hears_queries:
            query.listener = QueryReporter(site, query, self.observer)
            query.read_flags()  # a trace names the cause of each miss


def skipped_wrongly(what: str, at: Position) -> CacheMismatchError:
    return CacheMismatchError(f"the cache skipped {what}: it has 'does not apply', but Prolog gives 'applies'", at)
