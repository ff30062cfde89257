"""A theory as it lives in Prolog: translated once, for all the agents that share it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple

from agentlang.compiler.builtins import Indicator
from agentlang.compiler.sites import Site, Write
from agentlang.compiler.theory import Clause, Theory
from agentlang.errors import AgentlangError, LoadError, Position
from agentlang.prolog import engine
from agentlang.prolog.errors import explained
from agentlang.prolog.wire import decode, encode
from agentlang.terms.model import Term
from agentlang.terms.predicates import Predicate, Store

unique_numbers = count(1)
"""Numbers for all that needs a name in Prolog, where every system of the process lives."""

_BATCH = 1000


class Tuning(NamedTuple):
    """The settings of the memo. Amounts are in inferences; pl/tuning.pl uses them."""

    allowance: int = 2500
    """What a predicate may lose on its first trial."""
    hurdle: int = 2000
    """The work that validity by fact must promise to save. With 0, every trial starts at that level."""
    expensive: int = 500
    """The work from which a call or a query counts as expensive."""
    share: int = 3
    """The percentage of the work of expensive queries that pays for trials."""
    capacity: int = 1_000_000
    """The words that one agent keeps for one predicate."""
    verifies: int = 0


class PrologProgram:
    """The rules, sites and writes of one theory in Prolog. Without a tuning it has no memo."""

    def __init__(self, theory: Theory, max_inferences: int, tuning: Tuning | None = None) -> None:
        self.has_memo = tuning is not None
        self._tuned: dict[str, bool] = {}
        """The entries of the sites that can use the memo, and whether Prolog knows their predicates yet."""
        self.theory = theory
        self.max_inferences = max_inferences
        self.number = next(unique_numbers)
        self.undefined: dict[Indicator, Position | None] = dict(theory.undefined())
        """The predicates that the program, or a goal built at run time, calls although nothing defines them."""
        self._entries: dict[Site | Write, str] = {}
        self._rule_numbers = {rule: number for number, rule in enumerate(theory.rules)}
        self._goal_module: str | None = None
        own, knowledge = list(map(list, theory.own)), list(map(list, {each.predicate[:2] for each in theory.knowledge}))
        engine.call("new_program", self.number, theory.dialect.name, own, knowledge, max_inferences)
        if tuning:
            recursive = [list(each[:2]) for each, calls in theory.graph.rules.items() if each in calls.reads]
            engine.call("use_memo", self.number, list(tuning), recursive)

    def translate(self) -> None:
        for rule, number in self._rule_numbers.items():
            self._define("define_rule", rule.at, number, encode(rule.term))
        for condition in self.theory.sites.conditions:
            if not condition.is_part:
                self.entry(condition.site)
        for write in self.theory.sites.writes:
            self.entry(write)

    def entry(self, part: Site | Write) -> str:
        """Gives the name of the predicate for a site or a write.

        A part of another program, such as an owner's test, is translated now.
        """
        if part not in self._entries:
            site = part if isinstance(part, Site) else part.precondition.site if part.precondition else None
            site_name = self.entry(site) if site and site is not part else "none"
            name, wire, bounded, memo = (
                f"s{len(self._entries)}",
                encode(part.template),
                self._is_bounded(site),
                self._memo_use(site),
            )
            if isinstance(part, Write):
                self._define("define_write", part.at, name, bounded, memo, site_name, wire)
            elif self._define("define_site", part.at, name, part.store.value, int(part.many), bounded, memo, wire):
                self._tuned[name] = False
            self._entries[part] = name
        return self._entries[part]

    def uses_memo(self, site: Site) -> bool:
        """Whether the site can reach anything that the memo may keep."""
        name = self.entry(site)
        if self._tuned.get(name) is False:
            engine.call(
                "add_site_units", self.number, name, [list(each[:2]) for each in self.theory.graph.derived_in(site)]
            )
            self._tuned[name] = True
        return name in self._tuned

    def memo_counts(self) -> list[tuple[Term, int, int, int, Site]]:
        """Gives each goal that the memo has tried: with its hits, its misses, its level now and a site that asks it."""
        rows = engine.call("memo_counts", self.number) if self._tuned else []
        sites = {name: part for part, name in self._entries.items() if rows and isinstance(part, Site)}
        numbers = self.theory.dialect.numbers
        return [(decode(goal, numbers), hits, misses, level, sites[name]) for goal, hits, misses, level, name in rows]

    def _memo_use(self, site: Site | None) -> str:
        if site is None or not self.has_memo:
            return "none"
        graph = self.theory.graph
        dependencies = graph.of_site(site)
        return (
            "bypass"
            if dependencies.may_write()
            else "parts"
            if dependencies.reads.isdisjoint(graph.rules)
            else "derived"
        )

    def _is_bounded(self, site: Site | None) -> int:
        return int(site is not None and site.store is Store.BELIEF and self.theory.is_bounded(site.query))

    def _define(self, predicate: str, at: Position, *arguments: object) -> object:
        try:
            return engine.call(predicate, self.number, *arguments)
        except engine.PrologError as error:
            raise self._load_error(error, at) from None

    def _load_error(self, error: Exception, at: Position) -> LoadError:
        return LoadError(str(explained(error, self.theory, self.max_inferences)), at)

    def load(self, module: str, clauses: Sequence[Clause], *, hidden: bool = False) -> None:
        for start in range(0, len(clauses), _BATCH):
            batch = clauses[start : start + _BATCH]
            items = [self._rule_numbers[clause] if clause.body else encode(clause.term) for clause in batch]
            try:
                engine.call("load", module, items, int(hidden))
            except engine.PrologError as error:
                raise self._load_error(error, max(batch, key=lambda clause: clause.predicate.arity).at) from None

    def goal_module(self) -> str:
        if self._goal_module is None:
            self._goal_module = engine.call("new_goal_module", self.number)
            self.load(self._goal_module, self.theory.knowledge)
        return self._goal_module

    def close(self) -> None:
        if self._goal_module:
            engine.call("free_module", self._goal_module)
        engine.call("free_program", self.number)


def left_out(undefined: Mapping[Indicator, Position | None]) -> list[AgentlangError]:
    """Gives a warning for each of the predicates that plain SWI-Prolog would have found."""
    advice = "is a predicate of SWI-Prolog that agentlang leaves out, so it fails unless the program adds it"
    return [
        AgentlangError(
            "Prolog compares with >=, not =>" if indicator == ("=>", 2) else f"{Predicate(*indicator)} {advice}", at
        )
        for indicator, at in undefined.items()
        if indicator == ("=>", 2) or engine.call("in_swi_prolog", *indicator)
    ]
