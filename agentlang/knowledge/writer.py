"""The one path of a write. Prolog says which literals changed something, and each of those sets its flag."""

from __future__ import annotations

from typing import Final

from agentlang.cache.flags import Call, Flag
from agentlang.errors import Position, RunError
from agentlang.knowledge.queries import Queries
from agentlang.prolog.database import Database
from agentlang.prolog.wire import Wire, decode
from agentlang.terms.predicates import Predicate, Store
from agentlang.terms.printing import writeq

# The argument that says how much Prolog must tell of each change; see writes.pl.
_WHICH_LITERAL: Final[tuple[int, ...]] = (0,)
_WHICH_FACT: Final[tuple[int, ...]] = (1,)
_WHOLE_FACT: Final[tuple[int, ...]] = (2,)


class Literal:
    """What a write does with one fact."""

    def __init__(self, flag: Flag, *, adds: bool) -> None:
        self.flag = flag
        self.adds = adds
        self.is_belief = flag.predicate.store is Store.BELIEF
        self.is_variable = flag.predicate.arity < 0
        """A bare variable has no predicate, and so gets the flag of its whole store."""


class Writer:
    def __init__(self, database: Database, queries: Queries) -> None:
        self._database = database
        self._queries = queries
        self.updates = 0
        """Beliefs added or removed."""
        self._opaque: tuple[Predicate, ...] = ()

    def write(
        self, call: tuple[Wire, ...], literals: list[Literal], wires: tuple[Wire, ...], at: Position | None
    ) -> Wire:
        """Gives Prolog's result, whose changes the caller must pass to `set_flags`."""
        try:
            return self._database.write(call + self._detail(literals) + wires, at)
        except BaseException as error:
            self._queries.flags.set_all()  # it may have been cut short
            if isinstance(error, RunError):
                error.position = error.position or at
            raise

    def _detail(self, literals: list[Literal]) -> tuple[int, ...]:
        if self._queries.observer is not None:
            return _WHOLE_FACT
        if self._database.has_recorded and any(literal.flag.wants_facts() for literal in literals):
            return _WHICH_FACT
        return _WHICH_LITERAL

    def set_flags(self, result: Wire, literals: list[Literal]) -> None:
        last: Flag | None = None  # a run of changes to one predicate, as of many percepts, sets its flag once
        if isinstance(result, int):
            for literal in literals:
                result >>= 1
                if result & 1:
                    self.updates += literal.is_belief
                    last = self._set_flag(literal, None, None, last)
            return
        changes: list[Wire] = result
        counted = -1
        for change in changes:
            number: int = change if isinstance(change, int) else change[0]
            literal = literals[number]
            if number != counted:  # a removal may take several facts
                self.updates, counted = self.updates + literal.is_belief, number
            if isinstance(change, int):
                last = self._set_flag(literal, None, None, last)
            else:
                self._set_flag(literal, tuple(change[1]), self._report(literal, change), None)

    def rules_changed(self, predicate: Predicate) -> None:
        self._make_opaque(predicate)
        self._queries.flags.of(predicate).set(None, f"a rule for {predicate}")

    def _set_flag(self, literal: Literal, fact: Call | None, cause: str | None, just_set: Flag | None) -> Flag:
        flag = literal.flag
        if literal.is_belief and self._database.has_recorded and flag.predicate in self._queries.graph.rules:
            self._make_opaque(flag.predicate)
            fact = None  # only the calls of predicates without rules are recorded
        if literal.is_variable:  # a percept or a message that matches whatever is asked
            self._queries.flags.set_all(flag.predicate.store, cause)
        elif flag is not just_set:
            flag.set(fact, cause)
        return flag

    def _report(self, literal: Literal, change: list[Wire]) -> str | None:
        """Tells the observer, and gives the change as the cause of later misses."""
        observer = self._queries.observer
        if observer is None or len(change) < 3:
            return None
        fact, store = decode(change[2], self._database.numbers), literal.flag.predicate.store
        observer.fact_changed(store, literal.adds, fact)
        return f"{'' if literal.is_belief else store + ' '}{'+' if literal.adds else '-'}{writeq(fact)}"

    def _make_opaque(self, predicate: Predicate) -> None:
        """Once any query has recorded its calls, a changed predicate with rules is no longer looked into."""
        if self._database.has_recorded and predicate not in self._opaque:
            self._opaque += (predicate,)
            self._database.call("make_opaque", predicate.name, predicate.arity)
