"""An agent's goals: a stack of ordered sets, of which 2APL uses only the first."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Sequence
from operator import attrgetter
from typing import Final

from agentlang.cache.modes import MODES
from agentlang.compiler.frames import Frame
from agentlang.compiler.sites import GOAL_CHECK, Condition, Write
from agentlang.errors import Position, RunError
from agentlang.knowledge.goal_checks import Goal, OutdatedGoals
from agentlang.knowledge.queries import Queries, skipped_wrongly
from agentlang.prolog.database import Database
from agentlang.prolog.program import unique_numbers
from agentlang.prolog.wire import encode, encode_each
from agentlang.terms.model import Term, arguments, conjunction, is_callable, is_ground
from agentlang.terms.predicates import Predicate, Store, anything_in
from agentlang.terms.printing import writeq

_FEW_GOALS = 16
"""Up to this many goals, checking them all is quicker than finding out which to check."""
_CHECKS_BEFORE_COMPILING = 32
"""The checks that a lone goal gets before its check is compiled. One that is soon achieved does not repay that."""
_RANK: Final = attrgetter("rank")


class GoalBase:
    """One agent's goals, and the check that removes those which are achieved."""

    def __init__(self, database: Database, queries: Queries) -> None:
        self._database = database
        self._queries = queries
        self.stack: list[list[Goal]] = [[]]
        self.by_number: dict[int, Goal] = {}
        self._by_atoms: dict[tuple[int, frozenset[Term]], Goal] = {}
        self._by_predicate: dict[Predicate, list[Goal]] = {}
        self._outdated: OutdatedGoals | None = None
        self.checked_by_writes: Goal | None = None
        """The only goal, if a write may check it in the same call to Prolog."""
        self._checks_unchanged = 0
        self._last_write: Write | None = None
        self._outdates_goal = False
        self.skips_hidden_goals = False
        """Whether a goal that a focus hides is checked only once it is uncovered."""

    def all(self) -> list[Goal]:
        return [goal for goals in self.stack for goal in goals]

    def having(self, predicate: Predicate) -> list[Goal]:
        """Gives the goals of the first set that have an atom of this predicate.

        The predicate is one of the goal store. The list stays up to date.
        """
        if predicate.arity < 0:
            return self.stack[0]
        if predicate not in self._by_predicate:
            wanted = Predicate(predicate.name, predicate.arity)
            self._by_predicate[predicate] = [goal for goal in self.stack[0] if wanted in goal.predicates]
        return self._by_predicate[predicate]

    def with_atoms(self, atoms: frozenset[Term], level: int = 0) -> Goal | None:
        return self._by_atoms.get((level, atoms))

    def adopt(
        self,
        atoms: Sequence[Term],
        at: Position,
        *,
        first: bool = False,
        level: int = -1,
        unless_believed: bool = False,
    ) -> bool:
        """Adds a goal, and gives False only if it is refused because it is believed.

        A goal that is there already stays in its place.
        """
        if wrong := [atom for atom in atoms if not is_callable(atom)]:
            raise RunError(f"a goal is made of names with or without arguments, and {writeq(wrong[0])} is not one")
        goal = Goal(atoms, at, level % len(self.stack), first=first)
        try:
            self._prepare_check(goal)
            if unless_believed and goal.check.holds(goal.key):
                return False
            if self.with_atoms(goal.members, goal.level) is None:
                self._add(goal)
            return True
        finally:
            if goal.has_compiled_check and goal.number not in self.by_number:
                self._database.call("free_goal", goal.number)

    def remove(self, goals: list[Goal], how: str = "dropped") -> None:
        for goal in goals:
            del self.by_number[goal.number], self._by_atoms[goal.level, goal.members]
            for listed in self._lists_of(goal):
                del listed[bisect_left(listed, goal.rank, key=_RANK)]
            if self._outdated:
                self._outdated.forget(goal)
            self._database.call("free_goal", goal.number)
            self._changed(how, goal)

    def remove_achieved(self) -> None:
        """Removes the goals that are believed, after each update. It does nothing unless a goal's check is due."""
        due = self._queries.due
        if self._queries.verifies:
            self._verify_skipped()
        if due.is_due(GOAL_CHECK):
            due.clear(GOAL_CHECK)
            lowest = self._lowest_checked()
            if self._outdated:
                achieved = self._outdated.achieved(lowest)
            else:
                sets = self.stack[lowest:] if lowest else self.stack
                achieved = [goal for goals in sets for goal in goals if goal.check.holds(goal.key)]
            self._checks_unchanged += 1
            if achieved:
                self.remove(achieved, "achieved")
            elif self._checks_unchanged == _CHECKS_BEFORE_COMPILING and len(self.by_number) == 1 and not lowest:
                self._let_writes_check(self.all()[0])

    def _lowest_checked(self) -> int:
        return len(self.stack) - 1 if self.skips_hidden_goals else 0

    def checked_by(self, write: Write) -> Goal | None:
        """Gives the goal whose check this write outdates, if Prolog may check it again in the same call."""
        goal = self.checked_by_writes
        if goal is None:
            return None
        if write is not self._last_write:
            self._last_write = write
            self._outdates_goal = not self._queries.memo.graph.of_site(goal.site).reads.isdisjoint(write.predicates)
        return goal if self._outdates_goal else None

    def take_check(self, goal: Goal, *, is_achieved: bool) -> None:
        """Does the work of `remove_achieved`, with the answer that a write brought back."""
        self._queries.due.clear(GOAL_CHECK)
        goal.check.ran_in_write(goal.key, holds=is_achieved, is_pure=True)
        if is_achieved:
            self.remove([goal], "achieved")

    def stop_checking_in_writes(self) -> None:
        self.checked_by_writes, self._last_write, self._checks_unchanged = None, None, 0

    def _let_writes_check(self, goal: Goal) -> None:
        """Lets writes check the goal, but only if its check is pure logic.

        Such a check has no effect, and no error that the write would be blamed for.
        """
        if self._queries.memo.graph.of_site(goal.site).logical and self._outdated is None:
            self._compile_check(goal)
            self.checked_by_writes = goal

    def push(self) -> None:
        self.stack.append([])
        self.stop_checking_in_writes()
        self._refocus()

    def pop(self) -> None:
        self.remove(list(self.stack[-1]), "left")
        self.stack.pop()
        self._refocus()
        if self.skips_hidden_goals:
            self._queries.due.mark(GOAL_CHECK)
            self.remove_achieved()

    def solutions_in_plans(self, condition: Condition, frame: Frame, facts: Sequence[Term]) -> list[Frame]:
        """Solves 2APL's P test, which asks about these facts as if they were a goal."""
        number: int = next(unique_numbers)
        self._store("plans", number, tuple(facts), first=False)
        try:
            return self._queries.solutions(condition, frame)
        finally:
            self._database.call("free_goal", number)

    def close(self) -> None:
        for number in self.by_number:
            self._database.call("free_goal", number)

    def _prepare_check(self, goal: Goal) -> None:
        theory, predicates = self._database.program.theory, goal.predicates
        has_builtin = any((predicate.name, predicate.arity) in theory.builtins for predicate in predicates)
        if has_builtin:
            predicates = (Predicate("call", 1),)  # what a built-in reads depends on its arguments
        # A single atom is asked as any query is, so that it shares its answer with a rule's head.
        by_number = has_builtin or len(goal.atoms) > 1 or not is_ground(goal.atoms[0])
        goal.site = theory.sites.goal_check(predicates, by_number=by_number, at=goal.at)
        goal.check = self._queries.of(goal.site)
        goal.key = goal.number_key if by_number else arguments(goal.atoms[0])
        if GOAL_CHECK not in goal.check.rules:
            goal.check.rules = [*goal.check.rules, GOAL_CHECK]
        if by_number:
            self._compile_check(goal)

    def _compile_check(self, goal: Goal) -> None:
        if not goal.has_compiled_check:
            self._database.call("add_goal_check", goal.number, encode(conjunction(goal.atoms)))
            goal.has_compiled_check = True

    def _add(self, goal: Goal) -> None:
        self._store(goal.level, goal.number, goal.atoms, first=goal.rank < 0)
        self.by_number[goal.number] = self._by_atoms[goal.level, goal.members] = goal
        for listed in self._lists_of(goal):
            insort(listed, goal, key=_RANK)
        if self._outdated:
            self._outdated.goals.add(goal)
        elif len(self.by_number) > _FEW_GOALS and MODES[self._queries.settings.mode].remembers:
            self._outdated = OutdatedGoals(self._queries, self.by_number)
            self._outdated.goals.update(self.by_number.values())
        self._queries.due.mark(GOAL_CHECK)
        self._changed("adopted", goal)

    def _store(self, level: int | str, number: int, atoms: tuple[Term, ...], *, first: bool) -> None:
        goal_module = self._database.program.goal_module()
        self._database.call("add_goal", goal_module, level, int(first), number, list(encode_each(atoms)))

    def _lists_of(self, goal: Goal) -> list[list[Goal]]:
        lists = [self.stack[goal.level]]
        if self._by_predicate and goal.level == 0:
            lists += [self._by_predicate[key] for key in _in_goal_store(goal) if key in self._by_predicate]
        return lists

    def _verify_skipped(self) -> None:
        is_due = self._queries.due.is_due(GOAL_CHECK)
        for goal in [goal for goals in self.stack[self._lowest_checked() :] for goal in goals]:
            is_checked = is_due and (self._outdated is None or goal in self._outdated.goals)
            if not is_checked and self._queries.uncached().of(goal.site).holds(goal.key):
                raise skipped_wrongly(f"the check that the goal {goal} is achieved", goal.at)

    def _refocus(self) -> None:
        self._database.call("set_focus", len(self.stack) - 1)
        self._queries.flags.of(anything_in(Store.GOAL)).set("a change of focus")

    def _changed(self, how: str, goal: Goal) -> None:
        self.stop_checking_in_writes()
        observer = self._queries.observer
        cause = f"goal {goal} {how}" if observer else None
        for predicate in _in_goal_store(goal):
            self._queries.flags.existing(predicate).set(cause)
        if observer:
            observer.goal_changed(how, str(goal))


def _in_goal_store(goal: Goal) -> list[Predicate]:
    return [Predicate(predicate.name, predicate.arity, Store.GOAL) for predicate in goal.predicates]
