"""An agent's beliefs, and every way in which they change."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from agentlang.cache.answers import Key
from agentlang.cache.query import Query
from agentlang.compiler.frames import Frame
from agentlang.compiler.sites import Condition, Write
from agentlang.compiler.templates import to_node
from agentlang.compiler.theory import Clause
from agentlang.errors import Position, RunError
from agentlang.knowledge.goal_base import GoalBase
from agentlang.knowledge.open_terms import extended, resolved
from agentlang.knowledge.queries import Queries
from agentlang.knowledge.writer import LinkedWrite, Writer
from agentlang.prolog.database import Database
from agentlang.prolog.wire import decode_or_elide
from agentlang.prolog.writes import WriteResult
from agentlang.terms.model import Struct, Term, all_ground
from agentlang.terms.predicates import Predicate, predicate_of

_NO_PREDICATES: Final[frozenset[Predicate]] = frozenset()
_FACTS_AT_A_TIME: Final = 200


class BeliefBase:
    """One agent's beliefs."""

    def __init__(self, database: Database, queries: Queries, writer: Writer, goals: GoalBase) -> None:
        self._goals = goals
        self._database = database
        self._queries = queries
        self._writer = writer
        self.unlisted = _NO_PREDICATES
        """The predicates whose facts a report leaves out."""

    def facts(self) -> list[Term]:
        """Gives the facts that a report shows."""
        facts = self.all_facts()
        return [fact for fact in facts if predicate_of(fact) not in self.unlisted] if self.unlisted else facts

    def all_facts(self) -> list[Term]:
        """Gives the facts that are not hidden, by predicate and then in the order of the database."""
        return [decode_or_elide(wire, self._database.numbers) for wire in self._database.call("facts")]

    def load(self, clauses: Sequence[Clause], *, hidden: bool = False) -> None:
        """Adds clauses before the first query. Hidden facts are believed but not listed."""
        self._database.program.load(self._database.module, clauses, hidden=hidden)

    def apply(self, write: Write, frame: Frame, *, removes_goals: bool = True) -> None:
        """Changes the beliefs, and then removes the goals that they entail."""
        linked, inputs = self._writer.link(write), resolved(write.key.read(frame))
        if removes_goals:
            self._write(linked, inputs, None, ())
        else:
            self._writer.apply(linked, inputs, 0, None, ())

    def apply_if(self, precondition: Condition, write: Write, guarded_write: Write, frame: Frame) -> bool:
        """Applies the write under the first answer of its precondition, and says whether there was one.

        An answer that the write would at once outdate is not worth keeping. Then the guarded write does both in one
        call to Prolog.
        """
        linked, inputs = self._writer.link(guarded_write), resolved(guarded_write.key.read(frame))
        query, key = self._queries.of(precondition.site), resolved(precondition.key.read(frame))
        if linked.outdates_precondition and all_ground(inputs) and query.may_run_in_write(key):
            result = self._write(linked, inputs, query, key)
            if result.unwritten_answer is None:
                return result.was_written
            solved: Frame | None = extended(frame, result.unwritten_answer, precondition.outputs)
        else:
            solved = self._solve_precondition(precondition, frame, write.at)
        if solved is not None:
            self.apply(write, solved)
        return solved is not None

    def _write(self, linked: LinkedWrite, inputs: Key, precondition: Query | None, key: Key) -> WriteResult:
        goal = self._goals.checked_by(linked.write)
        result = self._writer.apply(linked, inputs, goal.number if goal else 0, precondition, key)
        if result.was_written:
            if goal is not None and goal is self._goals.checked_by_writes:  # the precondition may have added a rule
                self._goals.take_check(goal, is_achieved=result.goal_is_achieved)
            else:
                self._goals.remove_achieved()
        return result

    def _solve_precondition(self, precondition: Condition, frame: Frame, at: Position) -> Frame | None:
        try:
            return self._queries.solve(precondition, frame)
        except RunError as error:
            error.position = at  # as if it had run within the write
            raise

    def change(self, literals: Sequence[tuple[bool, Term]]) -> None:
        """Adds and removes facts that were not known when the program was compiled."""
        self._writer.change(literals)

    def add_facts(self, facts: Sequence[Term]) -> None:
        for start in range(0, len(facts), _FACTS_AT_A_TIME):
            self.change([(True, fact) for fact in facts[start : start + _FACTS_AT_A_TIME]])

    def add_rule(self, rule: Clause) -> None:
        """Adds a rule of a GOAL belief file, which the graph has already."""
        self.load([rule])
        self._writer.rules_changed(rule.predicate)

    def fact_changed_in_query(self, predicate: Predicate, fact: Term, *, added: bool) -> None:
        self._writer.fact_changed_in_query(predicate, fact, added=added)
        self._queries.due.mark_all()  # a pass over the rules assumes that no guard changes the beliefs

    def rule_changed_in_query(self, rule: Term, at: Position | None, *, added: bool) -> None:
        if isinstance(rule, Struct):
            predicate, graph = predicate_of(rule.args[0]), self._queries.memo.graph
            if added and at and (grown := graph.with_rule(predicate, to_node(rule.args[1], at))) is not graph:
                self._queries.use_graph(grown)
                self._goals.stop_checking_in_writes()
            self._writer.rules_changed(predicate)
        else:
            self._queries.memo.forget()
        self._queries.flags.set_all()
        self._queries.due.mark_all()
