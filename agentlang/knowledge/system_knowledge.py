"""The mental states of one system and the programs that they share, which are counted and freed together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from agentlang.cache.modes import MODES
from agentlang.cache.settings import CacheSettings
from agentlang.compiler.sites import Site
from agentlang.compiler.theory import Theory
from agentlang.errors import AgentlangError, Position
from agentlang.knowledge.callbacks import SideEffects
from agentlang.knowledge.mental_state import MentalState
from agentlang.prolog import engine
from agentlang.prolog.database import Database
from agentlang.prolog.program import PrologProgram, Tuning, left_out
from agentlang.terms.predicates import Predicate, predicate_of
from agentlang.terms.printing import readable

TUNING = Tuning()
_WORDS_PER_ANSWER = 4000
"""--cache-size counts the answers of a site. The memo of a predicate may take this many words for each."""
_LEVELS = ("off", "by predicate", "by fact")


class QueryCount(NamedTuple):
    """How often something was answered from a cache, and how often it was computed."""

    at: Position | None
    """The place of the site. The prover's subgoals have none."""
    label: str
    hits: int
    computed: int
    volatile: bool = False
    nodes: int = 0

    def plus(self, other: QueryCount) -> QueryCount:
        sums = (self.hits + other.hits, self.computed + other.computed)
        return QueryCount(self.at, self.label, *sums, self.volatile or other.volatile, self.nodes + other.nodes)


class SystemKnowledge:
    """Makes the mental states of one system, and sums their counts."""

    def __init__(
        self, settings: CacheSettings, max_inferences: int, new_database: Callable[[PrologProgram], Database] = Database
    ) -> None:
        self._settings = settings
        self._max_inferences = max_inferences
        self._new_database = new_database
        self._programs: dict[Theory, PrologProgram] = {}
        self.states: dict[MentalState, None] = {}
        self._released: dict[Site, QueryCount] = {}
        self._released_updates = 0
        self._warned: set[object] = set()

    def new_state(self, theory: Theory, effects: SideEffects) -> MentalState:
        if theory not in self._programs:
            self._programs[theory] = PrologProgram(theory, self._max_inferences, self._tuning())
            self._programs[theory].translate()
        state = MentalState(self._new_database(self._programs[theory]), self._settings, effects)
        self.states[state] = None
        return state

    def _tuning(self) -> Tuning | None:
        settings = self._settings
        tuning = TUNING._replace(
            capacity=_WORDS_PER_ANSWER * min(settings.size, 1 << 40), verifies=int(settings.verify)
        )
        return tuning if MODES[settings.mode].has_memo else None

    def new_warnings(self) -> list[AgentlangError]:
        """Gives the warnings about Prolog text that has no effect, each of them once."""
        found: list[AgentlangError] = []
        for program in self._programs.values():
            fresh = {key: at for key, at in program.undefined.items() if key not in self._warned}
            found += [each for each in program.theory.warnings if each not in self._warned] + left_out(fresh)
            self._warned.update(fresh, program.theory.warnings)
        return found

    def release(self, state: MentalState) -> None:
        _add_counts(self._released, [state])
        self._released_updates += state.writer.updates
        del self.states[state]
        state.close()

    def counters(self) -> dict[str, int]:
        """Gives the totals that a report has under `queries`."""
        sites, calls = self._site_counts(), self._memo_counts()
        return {
            "hits": sum(each.hits for each in sites),
            "evaluated": sum(each.computed for each in sites),
            "updates": self.updates(),
            "memo_hits": sum(each.hits for each in calls),
            "memo_evaluated": sum(each.computed for each in calls),
        }

    def updates(self) -> int:
        return self._released_updates + sum(state.writer.updates for state in self.states)

    def memo_hits(self) -> Counter[Predicate]:
        hits: Counter[Predicate] = Counter()
        for program in self._programs.values():
            for goal, count, *_ in program.memo_counts():
                hits[predicate_of(goal)] += count
        return hits

    def query_counts(self) -> list[QueryCount]:
        provers = [state.callbacks.prover for state in self.states if state.callbacks.prover]
        subgoals = [QueryCount(None, "", each.hits, each.misses, nodes=each.nodes) for each in provers]
        return self._site_counts() + self._memo_counts() + subgoals

    def _memo_counts(self) -> list[QueryCount]:
        counts = []
        for theory, program in self._programs.items():
            first_rules = {rule.predicate: rule.at for rule in reversed(theory.rules)}
            with engine.locked():
                rows = program.memo_counts()
            for goal, hits, misses, level, site in rows:
                at = first_rules.get(predicate_of(goal))
                label = f"memo of {predicate_of(goal) if at else readable(goal)} (now {_LEVELS[level]})"
                counts.append(QueryCount(at or site.at, label, hits, misses))
        return counts

    def _site_counts(self) -> list[QueryCount]:
        counts = dict(self._released)
        _add_counts(counts, self.states)
        return list(counts.values())

    def close(self) -> None:
        for state in list(self.states):
            self.release(state)
        while self._programs:
            self._programs.popitem()[1].close()


def _add_counts(counts: dict[Site, QueryCount], states: Iterable[MentalState]) -> None:
    for state in states:
        for site, query in state.queries.by_site.items():
            count = QueryCount(site.at, site.label, query.hits, query.computed, query.is_volatile or query.was_impure)
            counts[site] = counts[site].plus(count) if site in counts else count
