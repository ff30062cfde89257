"""A program's Prolog: its clauses, the built-ins that it leaves visible, and its dependency graph."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from agentlang.compiler.builtins import CHANGING, RESERVED, Indicator, Kind
from agentlang.compiler.dependencies import Graph, goals_in
from agentlang.compiler.dialects import Dialect
from agentlang.compiler.sites import Predicate, Sites, fact_node
from agentlang.compiler.templates import Numbering
from agentlang.errors import LoadError, Position
from agentlang.syntax.nodes import Compound, Node, Number, is_compound, operands
from agentlang.terms.model import Term


@dataclass(slots=True, eq=False, repr=False)
class Clause:
    term: Term
    predicate: Predicate
    body: Node | None
    at: Position


class Clauses:
    """The clauses of one file or program. Directives add none."""

    def __init__(self, nodes: Iterable[Node], dialect: Dialect) -> None:
        self.all: list[Clause] = []
        self.directives: list[Node] = []
        for node in nodes:
            if isinstance(node, Compound) and node.name in (":-", "?-") and len(node.args) == 1:
                self.directives.append(node.args[0])
                continue
            head, body = node.args if isinstance(node, Compound) and is_compound(node, ":-", 2) else (node, None)
            if is_compound(head, ",", 2):
                raise LoadError(
                    "a clause ends with '.'; a comma joins goals only after ':-'", operands(",", head)[1].at
                )
            fact = fact_node(head, "the head of a clause")
            term = Numbering(dialect.numbers).term(node)
            self.all.append(Clause(term, Predicate(fact.name, len(fact.args)), body, node.at))
        self.rules = [clause for clause in self.all if clause.body]
        self.predicates = {clause.predicate for clause in self.all}


class Theory:
    """What agents share in Prolog if they have the same sites and rules, whatever their facts."""

    def __init__(
        self, sites: Sites, rules: Sequence[Clause], introduced: Iterable[Predicate], knowledge: Sequence[Clause] = ()
    ) -> None:
        self.sites = sites
        self.dialect = sites.dialect
        self.rules = rules
        self.knowledge = knowledge
        """The clauses that also hold inside each goal."""
        queries = [rule.body for rule in rules if rule.body] + [condition.query for condition in sites.conditions]
        self.asserted = set(self._asserted(queries))
        written = [predicate for write in sites.writes for predicate in write.predicates]
        self.own = own_names([*introduced, *written, *self.asserted], self.dialect)
        self.builtins = {key: builtin for key, builtin in self.dialect.builtins.items() if key not in self.own}
        self.graph = Graph(self.dialect, self.builtins)
        for rule in rules:
            assert rule.body
            self.graph.add_rule(rule.predicate, rule.body)
        for query in queries:
            self.check(query)

    def _asserted(self, queries: Iterable[Node]) -> Iterator[Predicate]:
        for query in queries:
            for goal in goals_in(query, self.dialect.builtins):
                if isinstance(goal, Compound) and (goal.name, len(goal.args)) in CHANGING and goal.name[0] == "a":
                    clause = goal.args[0]
                    head = clause.args[0] if isinstance(clause, Compound) and is_compound(clause, ":-", 2) else clause
                    if isinstance(head, Compound):
                        yield Predicate(head.name, len(head.args))

    def check(self, query: Node) -> None:
        for part in operands(",", query):
            if isinstance(part, Number):
                raise LoadError("a number cannot be a query", part.at)
        for goal in goals_in(query, self.builtins):
            builtin = isinstance(goal, Compound) and self.builtins.get((goal.name, len(goal.args)))
            if builtin and builtin.kind is Kind.REFUSED:
                raise LoadError(refusal(goal.name, len(builtin.arguments)), goal.at)


def own_names(predicates: Iterable[Predicate], dialect: Dialect) -> frozenset[Indicator]:
    """The built-ins that a program hides by introducing a predicate of the same name."""
    hideable = dialect.builtins.keys() - RESERVED.keys() - {(":", 2)}
    return frozenset(hideable.intersection((predicate.name, predicate.arity) for predicate in predicates))


def refusal(name: str, arity: int) -> str:
    what = "Module:Goal" if name == ":" else f"{name}/{arity}"
    return f"{what} is refused: an agent's Prolog cannot reach the system, Python or another agent"
