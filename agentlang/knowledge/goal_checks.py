"""A goal, and how to find which of many goals the beliefs have come to entail."""

from __future__ import annotations

from collections.abc import Sequence

from agentlang.cache.answers import Key, Recording
from agentlang.cache.fact_cache import FactDependent
from agentlang.cache.query import Query
from agentlang.compiler.sites import GOAL_CHECK, Site
from agentlang.errors import Position
from agentlang.knowledge.queries import Queries
from agentlang.prolog.program import unique_numbers
from agentlang.terms.model import Term
from agentlang.terms.predicates import predicate_of
from agentlang.terms.printing import writeq


class Goal:
    """A conjunction of atoms, which never changes."""

    site: Site
    """The site that asks whether the goal is believed."""
    check: Query
    key: Key

    def __init__(self, atoms: Sequence[Term], at: Position, level: int, *, first: bool) -> None:
        self.atoms = tuple(dict.fromkeys(atoms))
        self.members = frozenset(atoms)
        self.predicates = tuple(dict.fromkeys([predicate_of(atom) for atom in atoms]))
        self.number: int = next(unique_numbers)
        self.number_key: Key = (self.number,)
        self.has_compiled_check = False
        self.reader = 0
        """The number under which Prolog has recorded the goal's last check, if that still holds."""
        self.at = at
        self.level = level
        self.rank = -self.number if first else self.number
        """The goal's place in its set."""

    def __str__(self) -> str:
        return " and ".join([writeq(atom) for atom in self.atoms])


class OutdatedGoals(FactDependent):
    """The goals that need a check. The facts that each check reads are recorded, so that an update outdates few."""

    def __init__(self, queries: Queries, by_number: dict[int, Goal]) -> None:
        self._memo = queries.memo
        self._due = queries.due
        self._by_number = by_number
        self.goals: set[Goal] = set()

    def forget(self, goal: Goal) -> None:
        self.goals.discard(goal)
        self._memo.readers.forget(goal.reader)

    def outdate(self, key: Key) -> None:
        number = key[0]
        assert isinstance(number, int)
        self.goals.add(self._by_number[number])
        self._due.mark(GOAL_CHECK)

    def achieved(self, lowest_level: int) -> list[Goal]:
        achieved = []
        pending = sorted([goal for goal in self.goals if goal.level >= lowest_level], key=goal_order, reverse=True)
        while pending:
            goal = pending.pop()
            only_facts = self._memo.reads_only_facts(goal.site)
            recording = Recording.NOTHING if only_facts or goal.check.is_volatile else Recording.CALLS
            answer = goal.check.compute(goal.key, recording)
            if answer.rows:
                achieved.append(goal)  # the goal stays outdated, since an error may yet keep it from going
            if not answer.is_pure:  # the check may have written, and so outdated a later goal
                pending = sorted(
                    [each for each in self.goals if goal_order(each) > goal_order(goal)], key=goal_order, reverse=True
                )
            elif not answer.rows and (only_facts or answer.reader):
                self.goals.remove(goal)
                goal.reader = answer.reader or self._memo.record_atoms(goal.site, goal.atoms)
                self._memo.readers.keep(goal.reader, self, goal.number_key)
        self.goals = set(self.goals)  # a set that once was large stays slow to walk
        return achieved


def goal_order(goal: Goal) -> tuple[int, int]:
    return goal.level, goal.rank
