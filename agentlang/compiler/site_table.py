"""Compiles queries into sites, and literals into writes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from agentlang.compiler.builders import as_written, is_operation
from agentlang.compiler.builtins import EVALUATING, RESERVED
from agentlang.compiler.dialects import Dialect
from agentlang.compiler.frames import Scope
from agentlang.compiler.sites import GOAL_CHECK, Condition, Site, Write
from agentlang.compiler.templates import Numbering
from agentlang.errors import LoadError, Position
from agentlang.syntax.nodes import Compound, Node, Variable, joined, negated, operands, unjoined, variable_names, walk
from agentlang.terms.model import CONS, Struct, Term, make_list
from agentlang.terms.predicates import Predicate, Store
from agentlang.terms.printing import readable


class SiteTable:
    """The sites and writes of one program."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self.conditions: list[Condition] = []
        self.writes: list[Write] = []
        self.watchers: dict[Site, list[int]] = {}
        """The rules that must be visited again when a site's flag is set."""
        self.rule_count = 0
        self._goal_checks: dict[tuple[tuple[Predicate, ...], bool], Site] = {}
        self._by_template: dict[tuple[Store, bool, Term], Site] = {}

    def condition(
        self,
        query: Node,
        scope: Scope,
        store: Store = Store.BELIEF,
        *,
        many: bool = False,
        with_goal: bool = False,
        one_goal: bool = False,
        text: str | None = None,
        implied: bool = False,
    ) -> tuple[Condition, Scope]:
        """The compiled query, and the scope after it.

        `with_goal` makes the number of the goal that gave an answer its first output, and `one_goal` its first input.
        """
        query, text = as_written(query, scope), text or self.show(query)
        inputs = ["$goal"] * one_goal + [name for name in variable_names(query) if name in scope]
        outputs = [name for name in variable_names(*_positive_parts(query)) if name not in scope and name[0] != "$"]
        outputs = ["$goal"] * with_goal + outputs
        site = self.site(query, inputs, outputs, store, many=many, text=text)
        condition = Condition(
            site,
            scope.reader([name for name in inputs if name in scope]),
            tuple(outputs),
            query,
            scope,
            query.at,
            store is Store.BELIEF and not implied,
        )
        self.conditions.append(condition)
        return condition, scope.extended(outputs)

    def joined(self, query: Node, scope: Scope, outputs: Sequence[str], parts: Sequence[Site], text: str) -> Condition:
        inputs = [name for name in variable_names(query) if name in scope and name not in outputs]
        site = self.site(query, inputs, outputs, Store.CONDITION, many=bool(inputs or outputs), text=text)
        site.parts = parts
        condition = Condition(site, scope.reader(inputs), tuple(outputs), query, scope, query.at, False, is_part=True)
        self.conditions.append(condition)
        return condition

    def first_answer_of(self, condition: Condition) -> Condition:
        """Gives the same condition with a site that stops at its first answer."""
        site = condition.site
        first = self._by_template.setdefault((site.store, False, site.template), replace(site, many=False))
        return replace(condition, site=first)

    def site(
        self,
        query: Node,
        inputs: Sequence[str],
        outputs: Sequence[str],
        store: Store,
        *,
        many: bool = False,
        text: str | None = None,
    ) -> Site:
        template = site_template(query, inputs, outputs, self.dialect)
        if (store, many, template) not in self._by_template:
            text = text or self.show(query)
            site = Site(store, many, template, query, text, query.at, bool(inputs), keyed_by_goal="$goal" in inputs[:1])
            self._by_template[store, many, template] = site
        return self._by_template[store, many, template]

    def goal_check(self, predicates: tuple[Predicate, ...], *, by_number: bool, at: Position) -> Site:
        """The site that asks if a goal of these predicates is believed: by its one atom's arguments, or its number."""
        if (predicates, by_number) not in self._goal_checks:
            arguments = [[f"X{place}" for place in range(1, each.arity + 1)] for each in predicates]
            atoms = [
                Compound(each.name, tuple(Variable("_" if by_number else name, at) for name in names), at)
                for each, names in zip(predicates, arguments, strict=True)
            ]
            query = joined(",", atoms)
            inputs, store = (["$goal"], Store.ACHIEVED) if by_number else (arguments[0], Store.BELIEF)
            site = self.site(query, inputs, [], store, text=f"achieved: {self.show(query)}")
            self._goal_checks[predicates, by_number] = site
        return self._goal_checks[predicates, by_number]

    def number_rule(self) -> int:
        self.rule_count += 1
        return GOAL_CHECK + self.rule_count

    def watch(self, condition: Condition, rule: int) -> None:
        self.watchers.setdefault(condition.site, []).append(rule)

    def write(
        self,
        literals: Sequence[tuple[bool, Compound]],
        scope: Scope,
        label: str,
        at: Position,
        guard: Condition | None = None,
    ) -> Write:
        """Compiles a write. Each literal says whether it adds or removes."""
        numbering, before, after = Numbering(self.dialect.numbers), _Reductions("$a"), _Reductions("$b")
        nodes = [as_written(fact, scope) for _, fact in literals]
        precondition = guard.query if guard else Compound("true", (), at)
        inputs = [name for name in variable_names(precondition, *nodes) if name in scope]
        if self.dialect.reduces_arguments:
            precondition = before.within(precondition, inputs)
            facts = [after.within(node, variable_names(node)) for node in nodes]
        else:
            facts = nodes
        operations = ["+" if adds else self.dialect.removal for adds, _ in literals]
        signed = [Compound(operation, (fact,), at) for operation, fact in zip(operations, facts, strict=True)]
        parts = (
            make_list([numbering.variable(name) for name in inputs]),
            before.term(numbering),
            numbering.term(precondition),
            make_list([numbering.variable(name) for name in (guard.outputs if guard else ())]),
            Struct("-", (after.term(numbering), make_list([numbering.term(each) for each in signed]))),
        )
        predicates = tuple(Predicate(fact.name, len(fact.args)) for _, fact in literals)
        write = Write(Struct("write", parts), scope.reader(inputs), predicates, literals, label, at, guard)
        self.writes.append(write)
        return write

    def show(self, query: Node) -> str:
        return show_query(Numbering(self.dialect.numbers, keep_names=True).term(query), self.dialect)


def site_template(query: Node, inputs: Sequence[str], outputs: Sequence[str], dialect: Dialect) -> Term:
    numbering, reductions = Numbering(dialect.numbers), _Reductions("$a")
    if dialect.reduces_arguments:
        query = reductions.within(query, inputs)
    parts = (
        make_list([numbering.variable(name) for name in inputs]),
        numbering.variable("$goal"),
        make_list([numbering.variable(name) for name in outputs]),
        reductions.term(numbering),
        numbering.term(query),
    )
    return Struct("site", parts)


def show_query(query: Term, dialect: Dialect) -> str:
    """The query in the program's own spelling."""
    if dialect.name == "2APL":
        return readable(query, words=True)
    return readable(query)


def fact_node(node: Node, what: str = "a fact") -> Compound:
    """The node, if it can be the head of a clause."""
    if not isinstance(node, Compound) or node.name in (CONS, "[]"):
        raise LoadError(f"{what} is a name, with or without arguments", node.at)
    if (node.name, len(node.args)) in RESERVED or (node.name, len(node.args)) == (":", 2):
        raise LoadError(f"{Predicate(node.name, len(node.args))} is built in, so it cannot be {what}", node.at)
    return node


def signed_literals(nodes: Sequence[Node]) -> list[tuple[bool, Node]]:
    """The conjuncts, each with whether it is positive."""
    parts = [part for node in nodes for part in operands(",", node) if part[:2] != ("true", ())]
    return [(negated(part) is None, negated(part) or part) for part in parts]


def _positive_parts(query: Node) -> Iterator[Node]:
    """Gives the parts of a query that can bind a variable: all but negations."""
    for part in operands(",", query):
        if negated(part) is None:
            yield part


class _Reductions:
    """Takes the arithmetic out of arguments, to be done before the query or the write if its operands are numbers."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._steps: list[Node] = []

    def within(self, node: Node, known: Sequence[str]) -> Node:
        return self._replaced(node, known, reduce=False) if any(map(is_operation, walk(node))) else node

    def term(self, numbering: Numbering) -> Term:
        return make_list([numbering.term(step) for step in self._steps])

    def _replaced(self, node: Node, known: Sequence[str], *, reduce: bool) -> Node:
        if not isinstance(node, Compound) or not node.args or (node.name, len(node.args)) in EVALUATING:
            return node
        if node.name in (CONS, ",") and len(node.args) == 2:
            parts, rest = unjoined(node.name, node)
            return joined(node.name, [self._replaced(part, known, reduce=False) for part in (*parts, rest)])
        inner = reduce or not is_operation(node)
        replaced = node._replace(args=tuple([self._replaced(arg, known, reduce=inner) for arg in node.args]))
        if not (reduce and is_operation(node) and all(self._may_be_number(arg, known) for arg in replaced.args)):
            return replaced
        result = Variable(f"{self._prefix}{len(self._steps)}", node.at)
        self._steps.append(Compound("=", (result, replaced), node.at))
        return result

    def _may_be_number(self, node: Node, known: Sequence[str]) -> bool:
        if isinstance(node, Variable):
            return node.name in known or node.name.startswith(self._prefix)
        return not isinstance(node, Compound)
