"""A program's Prolog: its clauses, the built-ins that it leaves visible, and its dependency graph."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from agentlang.compiler.builtins import CHANGING, RESERVED, TESTS, Indicator, Kind
from agentlang.compiler.called_goals import goals_in
from agentlang.compiler.dependencies import Graph
from agentlang.compiler.dialects import Dialect
from agentlang.compiler.grammar_rules import clause_of
from agentlang.compiler.site_table import SiteTable, fact_node
from agentlang.compiler.templates import Numbering, to_node
from agentlang.errors import AgentlangError, LoadError, Position
from agentlang.syntax.nodes import Compound, Node, Number, PlainFacts, Variable, is_compound, operands, walk
from agentlang.terms.model import Term
from agentlang.terms.predicates import EVENT_PREDICATES, Predicate, Store, predicate_of

_LIBRARIES = frozenset(
    ("aggregate", "apply", "assoc", "dif", "gensym", "heaps", "lists", "ordsets", "pairs", "random", "strings", "yall")
)


@dataclass(eq=False, repr=False, slots=True)
class Clause:
    """A Prolog fact or rule of a program, with its predicate and its place in the source."""

    term: Term
    predicate: Predicate
    body: Node | None
    at: Position
    variables: tuple[str, ...] = ()
    """The names of the variables, in the order in which they first occur."""
    written: Node | None = None
    """The whole clause as it stands in the text, if it has variables."""


class Clauses:
    """The clauses of one file or program. Directives add none."""

    def __init__(self, nodes: Iterable[Node | PlainFacts], dialect: Dialect) -> None:
        self.all: list[Clause] = []
        self.directives: list[Node] = []
        self.warnings: list[AgentlangError] = []
        for node in nodes:
            if isinstance(node, PlainFacts):
                predicate = predicate_of(node.terms[0])
                fact_node(to_node(node.terms[0], node.at), "the head of a clause")
                self.all += [Clause(term, predicate, None, node.at) for term in node.terms]
                continue
            if isinstance(node, Compound) and node.name in (":-", "?-") and len(node.args) == 1:
                self.directives.append(node.args[0])
                self.warnings += _ignored_directives(node.args[0])
                continue
            if isinstance(node, Compound) and is_compound(node, "-->", 2):
                node = clause_of(node)
            elif is_compound(node, "=>", 2):
                self.warnings.append(AgentlangError("a => rule is not supported and never applies; use :-", node.at))
            head, body = node.args if isinstance(node, Compound) and is_compound(node, ":-", 2) else (node, None)
            if is_compound(head, ",", 2):
                raise LoadError(
                    "a clause ends with '.'; a comma joins goals only after ':-'", operands(",", head)[1].at
                )
            fact = fact_node(head, "the head of a clause")
            term = (numbering := Numbering(dialect.numbers)).term(node)
            predicate, names = Predicate(fact.name, len(fact.args)), numbering.names()
            self.all.append(Clause(term, predicate, body, node.at, names, node if names else None))
        self.rules = [clause for clause in self.all if clause.body]
        self.predicates = {clause.predicate for clause in self.all}
        self.dynamic = [declared for directive in self.directives for declared in _declared_dynamic(directive)]


def _ignored_directives(directive: Node) -> Iterator[AgentlangError]:
    """Warns of directives that have no effect.

    Every predicate is dynamic and may be discontiguous, and the standard libraries are always there.
    """
    for part in operands(",", directive):
        match part:
            case Compound("dynamic" | "discontiguous", _):
                pass
            case Compound("use_module" | "ensure_loaded", (Compound("library", (Compound(name, ()),)), *_)):
                if name not in _LIBRARIES:
                    yield AgentlangError(f"library({name}) is not available, so this directive has no effect", part.at)
            case Compound(name, _):
                yield AgentlangError(f"the directive {name} is not supported, and has no effect", part.at)
            case _:
                yield AgentlangError("this directive has no effect", part.at)


def _declared_dynamic(directive: Node) -> Iterator[tuple[Predicate, Position]]:
    for node in walk(*(part for part in operands(",", directive) if part[0] == "dynamic")):
        match node:
            case Compound("/", (Compound(name, ()), Number(int(arity)))):
                yield Predicate(name, arity), node.at


class Theory:
    """What agents share in Prolog if they have the same sites and rules, whatever their facts."""

    def __init__(
        self,
        sites: SiteTable,
        rules: Sequence[Clause],
        introduced: Collection[Predicate],
        warnings: Sequence[AgentlangError],
        knowledge: Sequence[Clause] = (),
    ) -> None:
        self.sites = sites
        self.dialect = sites.dialect
        self.rules = rules
        self.warnings = warnings
        """The warnings from compiling the program, such as those about text that has no effect."""
        self.knowledge = knowledge
        """The clauses that also hold inside each goal."""
        queries = [rule.body for rule in rules if rule.body] + [condition.query for condition in sites.conditions]
        self.asserted = set(self._asserted(queries))
        written = [predicate for write in sites.writes for predicate in write.predicates]
        self.changing = frozenset((*written, *self.asserted, *EVENT_PREDICATES.intersection(introduced)))
        """The predicates that the program's text is known to change."""
        self.introduced = {*introduced, *written, *self.asserted}
        self.own = own_names(self.introduced, self.dialect)
        self.builtins = {key: builtin for key, builtin in self.dialect.builtins.items() if key not in self.own}
        self.graph = Graph(self.dialect, self.builtins)
        for rule in rules:
            assert rule.body
            self.graph.add_rule(rule.predicate, rule.body)
        for query in queries:
            self.check(query)
        self.may_gain_rules = any(
            isinstance(goal, Variable) or (goal.name, len(goal.args)) in CHANGING
            for query in queries
            for goal in goals_in(query, self.builtins)
        )

    def is_bounded(self, query: Node) -> bool:
        """Whether a query only tests the facts of one predicate, and so needs no limit on its inferences."""
        goals = [goal for goal in goals_in(query, self.builtins) if goal[:1] not in ((",",), ("not",), ("\\+",))]
        others = [goal for goal in goals if not (isinstance(goal, Compound) and (goal.name, len(goal.args)) in TESTS)]
        match others:
            case []:
                return True
            case [Compound(name, args)] if (name, len(args)) not in self.builtins:
                return not self.may_gain_rules and Predicate(name, len(args)) not in self.graph.rules
        return False

    def undefined(self) -> dict[Indicator, Position]:
        """Gives the predicates that the program asks of the beliefs, and neither introduces nor finds built in."""
        queries = [each.query for each in self.sites.conditions if each.asks_own_beliefs]
        found: dict[Indicator, Position] = {}
        for query in queries + [rule.body for rule in self.rules if rule.body]:
            for goal in goals_in(query, self.builtins):
                if isinstance(goal, Compound) and not self.knows(indicator := (goal.name, len(goal.args))):
                    found.setdefault(indicator, goal.at)
        return found

    @cached_property
    def inbox_reads(self) -> frozenset[tuple[str, int]] | None:
        """The names and arities of the percepts and messages that a rule can read, or None if one can read any."""
        sites = [each.site for each in self.sites.conditions if each.site.store in (Store.PERCEPT, Store.MESSAGE)]
        reads = frozenset(each[:2] for site in sites for each in self.graph.of_site(site).reads)
        return None if any(arity < 0 for _, arity in reads) else reads

    def knows(self, indicator: Indicator) -> bool:
        return indicator in self.builtins or Predicate(*indicator) in self.introduced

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


def without_repeats(files: Iterable[Clauses]) -> list[list[Clause]]:
    """Gives the clauses to load from each file. Of two equal facts, only the first is kept."""
    seen: set[Term] = set()
    kept: list[list[Clause]] = []
    for clauses in files:
        kept.append([])
        for clause in clauses.all:
            if clause.body or clause.term not in seen:
                seen.add(clause.term)
                kept[-1].append(clause)
    return kept


def own_names(predicates: Iterable[Predicate], dialect: Dialect) -> frozenset[Indicator]:
    """The built-ins that a program hides by introducing a predicate of the same name."""
    hideable = dialect.builtins.keys() - RESERVED.keys() - {(":", 2)}
    return frozenset(hideable.intersection((predicate.name, predicate.arity) for predicate in predicates))


def refusal(name: str, arity: int) -> str:
    what = "Module:Goal" if name == ":" else f"{name}/{arity}"
    return f"{what} is refused: an agent's Prolog cannot reach the system, Python or another agent"
