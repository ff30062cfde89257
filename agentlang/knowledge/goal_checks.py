"""A goal, and how to find which of many goals the beliefs have come to entail."""

from __future__ import annotations

from collections.abc import Sequence

from agentlang.cache.answers import Answer, Key, Recording
from agentlang.cache.fact_cache import CallIndex
from agentlang.cache.flags import Call, Reader
from agentlang.cache.query import Query
from agentlang.compiler.sites import GOAL_CHECK, Site
from agentlang.errors import Position
from agentlang.knowledge.queries import Queries
from agentlang.prolog.program import unique_numbers
from agentlang.terms.model import Term
from agentlang.terms.predicates import Predicate, predicate_of
from agentlang.terms.printing import writeq

_CALLS_PER_ATOM = 64
_SPARE_CALLS = 20_000
"""A check with more calls than its share is recorded only while all records together are this small."""


class Goal:
    """A conjunction of atoms, which never changes."""

    site: Site
    """Asks whether it is believed."""
    check: Query
    key: Key

    def __init__(self, atoms: Sequence[Term], at: Position, level: int, *, first: bool) -> None:
        self.atoms = tuple(dict.fromkeys(atoms))
        self.members = frozenset(atoms)
        self.predicates = tuple(dict.fromkeys([predicate_of(atom) for atom in atoms]))
        self.number: int = next(unique_numbers)
        self.number_key: Key = (self.number,)
        self.has_compiled_check = False
        self.makes_many_calls = False
        """Whether its check is too long to record."""
        self.at = at
        self.level = level
        self.rank = -self.number if first else self.number
        """Its place in its set."""

    def __str__(self) -> str:
        return " and ".join([writeq(atom) for atom in self.atoms])


class OutdatedGoals(Reader):
    """Records the calls of each goal's check, as the facts mode does, so that an update checks only a few."""

    def __init__(self, queries: Queries) -> None:
        self.wants_facts = True
        self._queries = queries
        self._reads: set[Predicate] = set()
        self._index: CallIndex[Goal] = CallIndex()
        self.goals: set[Goal] = set()

    def forget(self, goal: Goal) -> None:
        self.goals.discard(goal)
        self._index.remove(goal)

    def invalidate(self, fact: Call | None, cause: str | None) -> None:
        self.goals.update(self._index.remove_concerned(fact))
        self._queries.due.mark(GOAL_CHECK)

    def achieved(self, lowest_level: int) -> list[Goal]:
        achieved = []
        pending = sorted([goal for goal in self.goals if goal.level >= lowest_level], key=_order, reverse=True)
        while pending:
            goal = pending.pop()
            reads = self._queries.reads(goal.site) - self._reads
            self._queries.flags.register(self, reads)
            self._reads.update(reads)
            answer = self._check(goal)
            if answer.rows:
                achieved.append(goal)
            if not answer.is_pure:  # it may have written, and so outdated a later goal
                pending = sorted([each for each in self.goals if _order(each) > _order(goal)], key=_order, reverse=True)
            elif not (goal.check.is_volatile or answer.rows):  # an error may yet keep an achieved one from going
                self.goals.remove(goal)
                self._index.add(goal, None if goal.makes_many_calls else answer.calls)
        if not self.goals:
            self.goals.clear()  # a set that once was large stays slow to walk until it is cleared
        return achieved

    def _check(self, goal: Goal) -> Answer:
        if goal.makes_many_calls:
            return goal.check.ask(goal.key)
        answer = goal.check.compute(goal.key, Recording.CALLS)
        calls = len(answer.calls or ())
        goal.makes_many_calls = calls > _CALLS_PER_ATOM * len(goal.atoms) and self._index.size + calls > _SPARE_CALLS
        return answer


def _order(goal: Goal) -> tuple[int, int]:
    return goal.level, goal.rank
