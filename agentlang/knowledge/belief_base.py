"""An agent's beliefs, and every way in which they change."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from agentlang.cache.answers import NO, YES, Answer, Key
from agentlang.compiler.frames import Frame
from agentlang.compiler.sites import Condition, Write
from agentlang.compiler.templates import to_node
from agentlang.compiler.theory import Clause
from agentlang.errors import Position, RunError
from agentlang.knowledge.goal_base import GoalBase
from agentlang.knowledge.goal_checks import Goal
from agentlang.knowledge.open_terms import extended, resolved
from agentlang.knowledge.queries import Queries
from agentlang.knowledge.writer import Literal, Writer
from agentlang.prolog.database import Database
from agentlang.prolog.running import state
from agentlang.prolog.wire import Wire, decode, decode_row, encode, encode_each, is_marked_row
from agentlang.terms.model import Struct, Term, all_ground, is_ground
from agentlang.terms.predicates import Predicate, predicate_of

_NO_GOAL: Final[Key] = (0,)
_NO_PREDICATES: Final[frozenset[Predicate]] = frozenset()
_FACTS_AT_A_TIME: Final = 200


class _LinkedWrite:
    """A compiled write, with one agent's predicate and flags."""

    def __init__(self, write: Write, database: Database, queries: Queries) -> None:
        self.call = database.own(database.program.entry(write))
        self.literals = [
            Literal(queries.flags.of(predicate), adds=adds)
            for predicate, (adds, _) in zip(write.predicates, write.literals, strict=True)
        ]
        reads = queries.graph.of_site(write.precondition.site).reads if write.precondition else frozenset()
        self.predicates = write.predicates
        self.goal = 0
        self.outdates_goal = False
        """Whether it writes what the check of one goal reads: the goal whose number is in `goal`."""
        self.outdates_precondition = not reads.isdisjoint(write.predicates)


class BeliefBase:
    def __init__(self, database: Database, queries: Queries, writer: Writer, goals: GoalBase) -> None:
        self._goals = goals
        self._database = database
        self._queries = queries
        self._writer = writer
        self._linked: dict[Write, _LinkedWrite] = {}
        self.unlisted = _NO_PREDICATES

    def facts(self) -> list[Term]:
        """What a report shows."""
        facts = self.all_facts()
        return [fact for fact in facts if predicate_of(fact) not in self.unlisted] if self.unlisted else facts

    def all_facts(self) -> list[Term]:
        """Those that are not hidden, by predicate and then in the order of the database."""
        return [decode(wire, self._database.numbers) for wire in self._database.call("facts")]

    def load(self, clauses: Sequence[Clause], *, hidden: bool = False) -> None:
        """Before the first query. Hidden facts are believed but not listed."""
        self._database.program.load(self._database.module, clauses, hidden=hidden)

    def apply(self, write: Write, frame: Frame, *, removes_goals: bool = True) -> None:
        """Changes the beliefs, and then removes the goals that they entail."""
        linked = self._link(write)
        goal = self._goal_to_check(linked) if removes_goals else None
        result = self._write(linked, goal, resolved(write.key.read(frame)), write.at)
        self._finish(linked, result, goal, removes_goals=removes_goals)

    def apply_if(self, precondition: Condition, write: Write, guarded_write: Write, frame: Frame) -> bool:
        """The same under the precondition's first answer, if it has one.

        An answer that the write would at once outdate is not worth keeping, so then both take one call to Prolog:
        the guarded write, which gives a negative number if the precondition fails.
        """
        linked, inputs = self._link(guarded_write), resolved(guarded_write.key.read(frame))
        query, key = self._queries.of(precondition.site), resolved(precondition.key.read(frame))
        if linked.outdates_precondition and all_ground(inputs) and query.cache.get(key) is None:
            goal, impurities = self._goal_to_check(linked), state.impurities
            result = self._write(linked, goal, inputs, write.at)
            answer = NO if isinstance(result, int) and result < 0 else YES
            if state.impurities != impurities:
                answer = Answer(answer.rows, is_pure=False)
            query.count_computed(key, answer)
            if not answer.rows:
                query.keep(key, answer)  # a waiting update is tried again and again
                return False
            if not is_marked_row(result):
                self._finish(linked, result, goal if answer.is_pure else None, removes_goals=True)
                return True
            solved: Frame | None = extended(frame, decode_row(result, self._database.numbers), precondition.outputs)
        else:
            solved = self._solve_precondition(precondition, frame, write.at)
        if solved is not None:
            self.apply(write, solved)
        return solved is not None

    def _solve_precondition(self, precondition: Condition, frame: Frame, at: Position) -> Frame | None:
        try:
            return self._queries.solve(precondition, frame)
        except RunError as error:
            error.position = at  # as if it had run within the write
            raise

    def _goal_to_check(self, linked: _LinkedWrite) -> Goal | None:
        """The goal whose check this write outdates, if Prolog may check it again in the same call."""
        goal = self._goals.checked_by_writes
        if goal is not None and linked.goal != goal.number:
            linked.goal = goal.number
            linked.outdates_goal = not self._queries.graph.of_site(goal.site).reads.isdisjoint(linked.predicates)
        return goal if linked.outdates_goal else None

    def _write(self, linked: _LinkedWrite, goal: Goal | None, inputs: Key, at: Position) -> Wire:
        wires = (_NO_GOAL if goal is None else goal.number_key) + encode_each(inputs)
        return self._writer.write(linked.call, linked.literals, wires, at)

    def _finish(self, linked: _LinkedWrite, result: Wire, goal: Goal | None, *, removes_goals: bool) -> None:
        self._writer.set_flags(result, linked.literals)
        if goal is not None and isinstance(result, int):
            self._goals.take_check(goal, is_achieved=result & 1 == 1)  # the higher bits are the literals'
        elif removes_goals:
            self._goals.remove_achieved()

    def change(self, facts: Sequence[tuple[bool, Term]]) -> None:
        """Adds and removes facts that were not known when the program was compiled."""
        literals = [Literal(self._queries.flags.existing(predicate_of(fact)), adds=adds) for adds, fact in facts]
        removal = self._database.program.theory.dialect.removal
        wires = [["+" if adds else removal if is_ground(fact) else "-", encode(fact)] for adds, fact in facts]
        changes = self._writer.write(self._database.shared("change_facts"), literals, (wires,), None)
        self._writer.set_flags(changes, literals)

    def add_facts(self, facts: Sequence[Term]) -> None:
        for start in range(0, len(facts), _FACTS_AT_A_TIME):
            self.change([(True, fact) for fact in facts[start : start + _FACTS_AT_A_TIME]])

    def add_rule(self, rule: Clause) -> None:
        """Adds a rule of a GOAL belief file, which the graph has already."""
        self.load([rule])
        self._writer.rules_changed(rule.predicate)

    def fact_changed_in_query(self, change: list[Wire], *, added: bool) -> None:
        name, *arguments = change[1]
        flag = self._queries.flags.existing(Predicate(name, len(arguments)))
        self._writer.set_flags([change], [Literal(flag, adds=added)])
        self._queries.due.mark_all()  # a pass over the rules assumes that no guard changes the beliefs

    def rule_changed_in_query(self, rule: Term, at: Position | None, *, added: bool) -> None:
        if isinstance(rule, Struct):
            predicate, graph = predicate_of(rule.args[0]), self._queries.graph
            if added and at and (grown := graph.with_rule(predicate, to_node(rule.args[1], at))) is not graph:
                self._queries.use_graph(grown)
                self._goals.stop_checking_in_writes()
            self._writer.rules_changed(predicate)
        self._queries.flags.set_all()
        self._queries.due.mark_all()

    def _link(self, write: Write) -> _LinkedWrite:
        linked = self._linked.get(write)
        if linked is None:
            linked = self._linked[write] = _LinkedWrite(write, self._database, self._queries)
        return linked
