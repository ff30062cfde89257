"""An agent's goals: a stack of ordered sets, of which 2APL uses only the first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from agentlang.compiler.sites import GOAL_CHECK, Predicate, Store, anything_in, predicate_of
from agentlang.errors import Position, RunError
from agentlang.knowledge import engine
from agentlang.knowledge.queries import Key, Query
from agentlang.knowledge.schema import numbers
from agentlang.knowledge.wire import encode, encode_each
from agentlang.terms.model import Term, arguments, conjunction, is_callable, is_ground
from agentlang.terms.printing import writeq

if TYPE_CHECKING:
    from agentlang.knowledge.mind import Mind


class Goal:
    """A conjunction of atoms, which never changes."""

    __slots__ = ("at", "atoms", "check", "key", "members", "number", "predicates")
    check: Query
    key: Key

    def __init__(self, atoms: Sequence[Term], at: Position) -> None:
        self.atoms = tuple(dict.fromkeys(atoms))
        self.members = frozenset(atoms)
        self.predicates = tuple(dict.fromkeys(map(predicate_of, atoms)))
        self.number = next(numbers)
        self.at = at

    def __str__(self) -> str:
        return " and ".join(map(writeq, self.atoms))


class Goals:
    __slots__ = ("_flags", "_mind", "_plans", "stack")

    def __init__(self, mind: Mind) -> None:
        self._mind = mind
        self._flags = mind.flags
        self._plans: list[int] = []
        self.stack: list[dict[frozenset[Term], Goal]] = [{}]

    def __iter__(self) -> Iterator[Goal]:
        return iter([goal for goals in self.stack for goal in goals.values()])

    def numbers(self, store: Store) -> list[int]:
        if store is Store.PLANS:
            return self._plans
        if store is Store.ALL_GOALS:
            return [goal.number for goal in self]
        return [goal.number for goal in self.stack[-1 if store is Store.GOAL else 0].values()]

    def numbered(self, number: int) -> Goal:
        return next(goal for goal in self if goal.number == number)

    def adopt(
        self,
        atoms: Sequence[Term],
        at: Position,
        *,
        first: bool = False,
        level: int = -1,
        unless_believed: bool = False,
    ) -> bool:
        """False only if the goal is refused because it is believed. A goal that is there already stays in its place."""
        goal = self._prepared(atoms, at)
        try:
            if unless_believed and goal.check.ask(goal.key) is not None:
                return False
            if goal.members not in self.stack[level]:
                self._add(goal, level, first=first)
            return True
        finally:
            if self.stack[level].get(goal.members) is not goal:
                self._free(goal)

    def _prepared(self, atoms: Sequence[Term], at: Position) -> Goal:
        if wrong := [atom for atom in atoms if not is_callable(atom)]:
            raise RunError(f"a goal is made of names with or without arguments, and {writeq(wrong[0])} is not one")
        mind, goal = self._mind, Goal(atoms, at)
        # A single atom is asked as any query is, so that it shares its answer with a rule's head.
        simple = len(goal.atoms) == 1 and is_ground(atoms[0]) and goal.predicates[0][:2] not in mind.theory.builtins
        predicates = goal.predicates
        if any(predicate[:2] in mind.theory.builtins for predicate in predicates):
            predicates = (Predicate("call", 1),)  # what a built-in reads depends on its arguments
        goal.check = mind.queries[mind.schema.goal_check(predicates, stored=not simple, at=at)]
        goal.key = arguments(atoms[0]) if simple else (goal.number,)
        if GOAL_CHECK not in goal.check.rules:
            goal.check.rules += (GOAL_CHECK,)
            self._flags.register(goal.check)
        if not simple:
            mind.door.call("store_conjunction", mind.module, goal.number, encode(conjunction(goal.atoms), {}))
        return goal

    def _add(self, goal: Goal, level: int, *, first: bool) -> None:
        self._mind.door.call("store_goal", self._mind.schema.goal_module, goal.number, encode_each(goal.atoms))
        if first:
            self.stack[level] = {goal.members: goal, **self.stack[level]}
        else:
            self.stack[level][goal.members] = goal
        self._flags.due[GOAL_CHECK] = 1
        self._changed("adopted", goal)

    def remove(self, goals: Iterable[Goal], how: str = "dropped") -> None:
        for goal in list(goals):
            for level in self.stack:
                if level.get(goal.members) is goal:
                    del level[goal.members]
            self._free(goal)
            self._changed(how, goal)

    def remove_achieved(self) -> None:
        """Called after each update. It does nothing unless that set the flag of some goal's check."""
        flags = self._flags
        if flags.due[GOAL_CHECK]:
            flags.due[GOAL_CHECK] = flags.after_visit
            achieved: tuple[Goal, ...] = ()
            for level in self.stack:
                for goal in level.values():
                    if goal.check.ask(goal.key) is not None:
                        achieved += (goal,)
            if achieved:
                self.remove(achieved, "achieved")
        elif self._mind.settings.verify:
            for goal in self:
                if goal.check.ask(goal.key) is not None:
                    raise self._mind.skipped_wrongly(f"the check that the goal {goal} is achieved", goal.at)

    def push(self) -> None:
        self.stack.append({})
        self._refocused()

    def pop(self) -> None:
        self.remove(self.stack[-1].values(), "left")
        self.stack.pop()
        self._refocused()

    def _refocused(self) -> None:
        self._flags.set(anything_in(Store.GOAL), "a change of focus")

    @contextmanager
    def describing_plans(self, facts: Sequence[Term]) -> Iterator[None]:
        """Lets 2APL's P test ask about these facts as if they were a goal."""
        self._plans = [next(numbers)]
        self._mind.door.call("store_goal", self._mind.schema.goal_module, self._plans[0], encode_each(list(facts)))
        try:
            yield
        finally:
            engine.call("free_goal", self._mind.module, self._plans[0])

    def _changed(self, how: str, goal: Goal) -> None:
        observer = self._mind.observer
        cause = f"goal {goal} {how}" if observer else None
        self._flags.set_each((predicate._replace(store=Store.GOAL) for predicate in goal.predicates), cause)
        if observer:
            observer.goal_changed(how, str(goal))

    def _free(self, goal: Goal) -> None:
        engine.call("free_goal", self._mind.module, goal.number)

    def close(self) -> None:
        for goal in self:
            self._free(goal)
