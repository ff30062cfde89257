"""The dependency graph.

The rule: a site depends on every predicate that it can reach through the belief rules, negation and meta-predicates
included, and on everything if it can reach a goal that is not known until run time. If it can reach something impure,
it is volatile. cache/flags.py invalidates a site's answers when one of those predicates changes.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from typing import NamedTuple

from agentlang.compiler.builtins import CHANGING, EVALUATING, GIVING_WAY, RESERVED, Builtin, Indicator, Kind
from agentlang.compiler.called_goals import goals_in
from agentlang.compiler.dialects import IMPURE_FUNCTIONS, Dialect
from agentlang.compiler.sites import Site
from agentlang.syntax.nodes import Compound, Node, Variable, is_compound, operands, walk
from agentlang.terms.predicates import GOAL_STORES, Predicate, Store, anything_in

INBOX = "$inbox"
"""A goal that the compiler writes for percept and sent: $inbox(Term, Mood, Sender)."""

_LOGICAL = frozenset([(",", 2), (";", 2), ("true", 0), ("fail", 0), ("false", 0), ("=", 2), ("\\==", 2), ("dif", 2)])
_NEVER_RAISING = _LOGICAL | {
    ("|", 2),
    ("->", 2),
    ("not", 1),
    ("\\+", 1),
    ("!", 0),
    ("once", 1),
    ("member", 2),
    ("\\=", 2),
    ("==", 2),
}
_WRITING = frozenset(str(Predicate(*indicator)) for indicator in CHANGING)


class Dependencies(NamedTuple):
    """What a query can reach."""

    reads: frozenset[Predicate]
    impure: frozenset[str]
    """The impure predicates and functions within reach. Any of them makes a site volatile."""
    logical: bool = True
    """Whether all the built-ins within reach are those of pure logic, without negation."""
    may_raise: bool = False
    """Whether a built-in within reach can raise an error."""

    def calls_unknown(self) -> bool:
        """Whether the query can reach a goal that is not known until run time."""
        return anything_in(Store.BELIEF) in self.reads

    def is_pure(self) -> bool:
        """Whether the answers depend on the facts alone, so that the memo may keep them."""
        return not self.impure and not self.calls_unknown()

    def may_write(self) -> bool:
        return self.calls_unknown() or not self.impure.isdisjoint(_WRITING)


class Graph:
    """Which predicates the rules of each predicate call."""

    def __init__(self, dialect: Dialect, builtins: Mapping[Indicator, Builtin]) -> None:
        self._dialect = dialect
        self._builtins = builtins
        self.rules: dict[Predicate, Dependencies] = {}
        self._of_site: dict[Site, Dependencies] = {}
        self._is_cheap: dict[Site, bool] = {}

    def add_rule(self, head: Predicate, body: Node) -> None:
        direct = self._direct(body)
        self.rules[head] = _union(self.rules[head], direct) if head in self.rules else direct

    def with_rule(self, head: Predicate, body: Node) -> Graph:
        """The graph of one agent after it asserted a rule: this one, if the rule adds nothing to it."""
        graph = Graph(self._dialect, self._builtins)
        graph.rules = dict(self.rules)
        graph.add_rule(head, body)
        return self if graph.rules[head] == self.rules.get(head) else graph

    def of_site(self, site: Site) -> Dependencies:
        if site not in self._of_site:
            self._of_site[site] = self._dependencies(site)
        return self._of_site[site]

    def of_query(self, query: Node) -> Dependencies:
        return self._closure(self._direct(query))

    def of_predicate(self, predicate: Predicate) -> Dependencies:
        return self._closure(Dependencies(frozenset([predicate]), frozenset()))

    def is_recursive(self, predicate: Predicate) -> bool:
        return predicate in self.rules and predicate in self._closure(self.rules[predicate]).reads

    def is_cheap(self, site: Site) -> bool:
        """Whether the site only looks up facts and tests them."""
        if site not in self._is_cheap:
            goals = [goal for part in site.parts or [site] for goal in goals_in(part.query, self._builtins)]
            indicators = {(goal.name, len(goal.args)) if isinstance(goal, Compound) else ("call", 2) for goal in goals}
            only_tests = indicators & self._builtins.keys() <= RESERVED.keys()
            self._is_cheap[site] = only_tests and self.of_site(site).reads.isdisjoint(self.rules)
        return self._is_cheap[site]

    def derived_in(self, site: Site) -> list[Predicate]:
        """Gives the predicates with rules that the site can call."""
        return sorted(self.of_site(site).reads & self.rules.keys())

    def _dependencies(self, site: Site) -> Dependencies:
        if site.parts:
            return reduce(_union, map(self.of_site, site.parts))
        direct = self._direct(site.query)
        if site.store in (Store.PERCEPT, Store.MESSAGE):
            terms = [
                node.args[0] for node in walk(site.query) if isinstance(node, Compound) and is_compound(node, INBOX, 3)
            ]
            return direct._replace(reads=frozenset(_inbox_predicate(term, site.store) for term in terms))
        if site.store not in GOAL_STORES:
            return self._closure(direct)
        if self._dialect.goals_use_knowledge:
            return self._closure(direct)._replace(reads=frozenset([anything_in(Store.GOAL)]))
        return direct._replace(reads=frozenset([self.needed_in_goal(site.query)]))

    def needed_in_goal(self, query: Node) -> Predicate:
        """Gives the predicate that a goal must have to answer the query.

        Goals never change and never combine, so only a goal that could answer the query matters to it.
        """
        first = operands(",", query)[0]
        if isinstance(first, Compound) and (first.name, len(first.args)) not in self._builtins:
            return Predicate(first.name, len(first.args), Store.GOAL)
        return anything_in(Store.GOAL)

    def _direct(self, query: Node) -> Dependencies:
        reads, impure, logical, may_raise = set(), set(), True, False
        for goal in goals_in(query, self._builtins):
            if isinstance(goal, Variable):
                reads.add(anything_in(Store.BELIEF))
                logical, may_raise = False, True
                continue
            indicator = (goal.name, len(goal.args))
            logical &= indicator in _LOGICAL or indicator not in self._builtins
            may_raise |= indicator in self._builtins and indicator not in _NEVER_RAISING
            if indicator not in self._builtins or indicator in GIVING_WAY:
                reads.add(Predicate(*indicator))
            if indicator not in self._builtins:
                continue
            if self._builtins[indicator].kind is Kind.IMPURE:
                impure.add(str(Predicate(*indicator)))
            elif indicator in EVALUATING:
                impure.update(self._impure_functions(goal.args[goal.name == "is" :]))
        return Dependencies(frozenset(reads), frozenset(impure), logical, may_raise)

    def _impure_functions(self, expressions: Iterable[Node]) -> Iterator[str]:
        for node in walk(*expressions):
            if (
                isinstance(node, Compound)
                and self._dialect.functions.get((node.name, len(node.args))) in IMPURE_FUNCTIONS
            ):
                yield f"{node.name}/{len(node.args)}"

    def _closure(self, direct: Dependencies) -> Dependencies:
        reads, impure, logical, may_raise = set(direct.reads), set(direct.impure), direct.logical, direct.may_raise
        pending = list(reads)
        while pending:
            if calls := self.rules.get(pending.pop()):
                pending += calls.reads - reads
                reads |= calls.reads
                impure |= calls.impure
                logical &= calls.logical
                may_raise |= calls.may_raise
        return Dependencies(frozenset(reads), frozenset(impure), logical, may_raise)


def _inbox_predicate(term: Node, store: Store) -> Predicate:
    return Predicate(term.name, len(term.args), store) if isinstance(term, Compound) else anything_in(store)


def _union(one: Dependencies, other: Dependencies) -> Dependencies:
    logical, may_raise = one.logical and other.logical, one.may_raise or other.may_raise
    return Dependencies(one.reads | other.reads, one.impure | other.impure, logical, may_raise)
