"""What Prolog calls while it runs for one agent. Impure built-ins end here, so none can go unnoticed."""

from __future__ import annotations

from random import Random
from typing import Protocol

from agentlang.knowledge.belief_base import BeliefBase
from agentlang.knowledge.prover import ProverCache
from agentlang.knowledge.queries import Queries
from agentlang.prolog.database import Database
from agentlang.prolog.running import state
from agentlang.prolog.wire import Wire, decode, decode_or_elide
from agentlang.terms.predicates import Predicate


class SideEffects(Protocol):
    """An agent's chance, clock and output."""

    impurities: int

    def random(self) -> Random: ...

    def now(self) -> int: ...

    def last_now(self) -> int:
        """The time, without reading a wall clock."""

    def write(self, text: str) -> None: ...


class Callbacks:
    """The methods that python/1 and python/2 reach."""

    def __init__(self, database: Database, queries: Queries, beliefs: BeliefBase, effects: SideEffects) -> None:
        self._database = database
        self._queries = queries
        self._beliefs = beliefs
        self.effects = effects
        self.memo = queries.memo
        self.prover: ProverCache | None = None

    def mark_impure(self) -> None:
        state.impurities += 1
        self.effects.impurities += 1

    def random_real(self) -> float:
        return self.effects.random().random()

    def random_integer(self, limit: int) -> int:
        return self.effects.random().randrange(limit)

    def milliseconds(self) -> int:
        return self.effects.now()

    def output(self, text: str) -> None:
        self.effects.write(text)

    def fact_changed(self, added: int, name: str, arity: int, fact: Wire) -> None:
        self._beliefs.fact_changed_in_query(
            Predicate(name, arity), decode_or_elide(fact, self._database.numbers), added=added == 1
        )

    def rule_changed(self, added: int, rule: Wire) -> None:
        self._beliefs.rule_changed_in_query(decode(rule, self._database.numbers), state.at, added=added == 1)

    def undefined(self, name: str, arity: int) -> None:
        program = self._database.program
        if not program.theory.knows((name, arity)):
            program.undefined.setdefault((name, arity), state.at)

    def start_proof(self, goal: Wire, usable: int) -> list[Wire]:
        """Gives how the prover's cache is to be used, and then the predicates of the proof that can change."""
        self.prover = self.prover or ProverCache(self._queries.flags, self._queries.settings)
        dependencies = self.memo.dependencies_of(decode(goal, self._database.numbers))
        return [*self.prover.start(dependencies, usable=usable == 1), *self.memo.changing_among(dependencies.reads)]
