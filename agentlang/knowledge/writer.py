"""The one path of a write. Prolog says which literals changed something, and the writer sets their flags."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from agentlang.cache.answers import Key
from agentlang.cache.flags import Flag
from agentlang.cache.query import Query
from agentlang.compiler.sites import Write
from agentlang.errors import Position, RunError
from agentlang.knowledge.queries import Queries
from agentlang.prolog.database import Database
from agentlang.prolog.running import state
from agentlang.prolog.wire import Wire, encode, encode_each
from agentlang.prolog.writes import WriteResult, decode_write
from agentlang.terms.model import Term, is_ground
from agentlang.terms.predicates import Predicate, Store, predicate_of
from agentlang.terms.printing import writeq

_WANTS_FACTS: Final = 1
"""A trace shows each fact that comes or goes, so then Prolog must give those."""


class LinkedWrite:
    """A compiled write, with one agent's predicate and flags."""

    def __init__(self, write: Write, database: Database, queries: Queries) -> None:
        self.write = write
        self.flags = [queries.flags.of(predicate) for predicate in write.predicates]
        self.adds = [adds for adds, _ in write.literals]
        reads = queries.memo.graph.of_site(write.precondition.site).reads if write.precondition else frozenset()
        self.outdates_precondition = not reads.isdisjoint(write.predicates)
        self._entry = database.own(database.program.entry(write))
        self._goal = 0
        self._call: tuple[Wire, ...] = self._entry + (0, 0)

    def call(self, goal: int, *, wants_facts: bool) -> tuple[Wire, ...]:
        """Gives the call without its inputs. It is mostly the same as last time."""
        if wants_facts:
            return self._entry + (_WANTS_FACTS, goal)
        if goal != self._goal:
            self._goal, self._call = goal, self._entry + (0, goal)
        return self._call


class Writer:
    """Changes one agent's beliefs and inbox, and sets the flags of what has changed."""

    def __init__(self, database: Database, queries: Queries) -> None:
        self._database = database
        self._queries = queries
        self._linked: dict[Write, LinkedWrite] = {}
        self.updates = 0
        """The number of beliefs added or removed."""

    def link(self, write: Write) -> LinkedWrite:
        linked = self._linked.get(write)
        if linked is None:
            linked = self._linked[write] = LinkedWrite(write, self._database, self._queries)
            for predicate in write.predicates:
                self._queries.memo.expect_change(predicate)
        return linked

    def apply(self, linked: LinkedWrite, inputs: Key, goal: int, precondition: Query | None, key: Key) -> WriteResult:
        """Runs a compiled write. It then checks the goal with this number, unless that is 0."""
        impurities = state.impurities
        call = linked.call(goal, wants_facts=self._queries.observer is not None)
        result = self._write(call + encode_each(inputs) if inputs else call, linked.write.at)
        if precondition is not None:  # before the flags, which outdate its answer
            holds = result.was_written or result.unwritten_answer is not None
            precondition.ran_in_write(key, holds=holds, is_pure=state.impurities == impurities)
        self._set_flags(result, linked.flags, linked.adds)
        return result

    def change(self, literals: Sequence[tuple[bool, Term]]) -> None:
        """Adds and removes facts that were not known when the program was compiled."""
        removal = self._database.program.theory.dialect.removal
        wires = [["+" if adds else removal if is_ground(fact) else "-", encode(fact)] for adds, fact in literals]
        flags = [self._flag_to_change(predicate_of(fact)) for _, fact in literals]
        wants_facts = int(self._queries.observer is not None)
        result = self._write(self._database.shared("change_facts", wants_facts, wires), None)
        self._set_flags(result, flags, [adds for adds, _ in literals])

    def change_inbox(self, arguments: tuple[Wire, ...] | None, causes: dict[Predicate, str | None]) -> None:
        """Calls change_inbox/7, unless Prolog has nothing to store, and sets the flag of each predicate once."""
        if arguments is not None:
            self._database.write(self._database.shared("change_inbox", *arguments), None)
        for predicate, cause in causes.items():
            if predicate.arity < 0:  # a bare variable matches whatever is asked
                self._queries.flags.set_all(predicate.store, cause)
            else:
                self._queries.flags.existing(predicate).set(cause)

    def fact_changed_in_query(self, predicate: Predicate, fact: Term, *, added: bool) -> None:
        result = WriteResult(True, 0b10)
        result.facts = [(0, fact)]
        self._set_flags(result, [self._flag_to_change(predicate)], [added])

    def rules_changed(self, predicate: Predicate) -> None:
        self._flag_to_change(predicate).set(f"a rule for {predicate}")

    def _flag_to_change(self, predicate: Predicate) -> Flag:
        self._queries.memo.expect_change(predicate)
        return self._queries.flags.existing(predicate)

    def _write(self, call: tuple[Wire, ...], at: Position | None) -> WriteResult:
        try:
            return decode_write(self._database.write(call, at), self._database.numbers)
        except Exception as error:
            self._queries.flags.set_all()  # the write may have been cut short
            self._queries.memo.forget()
            if isinstance(error, RunError):
                error.position = error.position or at
            raise

    def _set_flags(self, result: WriteResult, flags: list[Flag], adds: list[bool]) -> None:
        causes = self._report(result.facts, adds) if result.facts else None
        changed, number = result.changed_literals, 0
        last: Flag | None = None  # a run of changes to one predicate sets its flag once
        while changed:
            if changed & 1:
                self.updates += 1
                if causes or flags[number] is not last:
                    last = flags[number]
                    last.set(causes[number] if causes else None)
            changed >>= 1
            number += 1

    def _report(self, facts: list[tuple[int, Term]], adds: list[bool]) -> dict[int, str]:
        """Tells the observer of each change, and words it as the cause of later misses."""
        causes = {}
        if observer := self._queries.observer:
            for number, fact in facts:
                observer.fact_changed(Store.BELIEF, adds[number], fact)
                causes[number] = f"{'+' if adds[number] else '-'}{writeq(fact)}"
        return causes
