"""Compiles one GOAL agent definition: its modules, and all that they use."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from agentlang.compiler.builders import builder
from agentlang.compiler.builtins import GIVING_WAY, Indicator
from agentlang.compiler.called_goals import goals_in
from agentlang.compiler.dialects import GOAL
from agentlang.compiler.frames import Scope
from agentlang.compiler.goal.actions import ActionCompiler
from agentlang.compiler.goal.conditions import ConditionCompiler, parameter_names
from agentlang.compiler.goal.joining import join_literals
from agentlang.compiler.goal.linking import LinkedAgent
from agentlang.compiler.goal.rules import SELF, Block, Literal, Module, Order, Rule
from agentlang.compiler.site_table import SiteTable
from agentlang.compiler.theory import Clause, Theory
from agentlang.errors import LoadError, Position
from agentlang.syntax.goal import tree
from agentlang.syntax.nodes import Compound, Node, joined, variable_names
from agentlang.terms.model import Term
from agentlang.terms.predicates import EVENT_PREDICATES, Predicate, Store, anything_in, predicate_of


class GoalProgram:
    """A GOAL agent definition, compiled once and shared by all its agents."""

    def __init__(self, linked: LinkedAgent) -> None:
        self.name = linked.name
        self.at = linked.at
        self.semantics = linked.semantics
        self.modules = linked.modules
        self.roles = linked.roles
        if main := self.roles.get("main"):  # however it is entered
            main.exit = main.exit or "never"
        self._compile(linked, frozenset())
        if self._calls_own_name_in_inbox():  # only the compiled program shows which names it has taken
            self._compile(linked, self.theory.own)
        for rule in self.rules:
            join_literals(rule, self.sites, self.theory.graph)
        self._read = {
            each for condition in self.sites.conditions for each in self.theory.graph.of_site(condition.site).reads
        }

    def _compile(self, linked: LinkedAgent, own_names: frozenset[Indicator]) -> None:
        self.sites = SiteTable(GOAL)
        self.rules: list[Rule] = []
        self.actions = ActionCompiler(self.sites, self.semantics)
        for module in self.modules:
            conditions = ConditionCompiler(self.sites, module.syntax.macros, self.semantics, own_names)
            scope = Scope([SELF, *parameter_names(module.syntax.head)])
            module.entry_actions = [self.actions.action(call, scope, module) for call in module.entry_calls]
            module.block = self._block(module.syntax.rules, None, scope, module, conditions)
        self.defined: set[Predicate] = set()
        self.theory: Theory = self._theory(linked)

    def _calls_own_name_in_inbox(self) -> bool:
        queries = [each.query for each in self.sites.conditions if each.site.store in (Store.PERCEPT, Store.MESSAGE)]
        goals = [goal for query in queries for goal in goals_in(query, GOAL.builtins) if isinstance(goal, Compound)]
        return any((goal.name, len(goal.args)) in self.theory.own for goal in goals)

    def may_read(self, message: Term) -> bool:
        """Whether any rule asks for a message of this name."""
        if self.semantics.events_are_beliefs:
            return not self._read.isdisjoint((Predicate("received", 2), anything_in(Store.BELIEF)))
        kind = predicate_of(message, Store.MESSAGE)
        return kind in self._read or kind.arity < 0 or anything_in(Store.MESSAGE) in self._read

    @cached_property
    def path_to(self) -> dict[Rule, tuple[Module, list[Rule]]]:
        """The module of each rule, and the rules that lead to it there, itself last."""
        found: dict[Rule, tuple[Module, list[Rule]]] = {}
        pending = [(module, [rule]) for module in self.modules for rule in module.block.rules]
        for module, path in pending:
            found[path[-1]] = (module, path)
            pending += [(module, [*path, inner]) for inner in path[-1].block.rules] if path[-1].block else []
        return found

    @cached_property
    def rule_of_action(self) -> dict[Position, Rule]:
        return {action.at: rule for rule in self.rules for action in rule.actions}

    def rules_for(self, goal: Sequence[Predicate]) -> list[Rule]:
        """Gives the rules that ask for a goal which these predicates could make."""

        def asks(literal: Literal) -> bool:
            reads = self.theory.graph.of_query(literal.condition.query).reads
            return "goal" in literal.node.name and not (literal.node.negated or reads.isdisjoint(goal))

        return sorted([rule for rule in self.rules if any(map(asks, rule.literals))], key=lambda rule: rule.number)

    def _block(
        self,
        rules: Sequence[tree.Rule],
        order: Order | None,
        scope: Scope,
        module: Module,
        conditions: ConditionCompiler,
    ) -> Block:
        numbered = [(rule, self.sites.number_rule()) for rule in rules]
        compiled = [self._rule(rule, number, scope, module, conditions) for rule, number in numbered]
        self.rules += compiled
        return Block(compiled, order)

    def _rule(self, rule: tree.Rule, number: int, outer: Scope, module: Module, conditions: ConditionCompiler) -> Rule:
        called = [found for call in rule.actions if (found := module.callable_modules.get((call.name, len(call.args))))]
        focus = called[0].focus if called else "none"  # the first call decides the goals of all
        selects = focus == "select"
        literals, solved = conditions.literals(rule, outer, selects=selects)
        closed = all(
            name == SELF or name not in outer for each in literals for name in variable_names(each.condition.query)
        )
        scope, listed = solved, []
        if rule.list_variable:
            written = [node for call in rule.condition for node in (*call.args, *_selector_terms(call))]
            listed = [solved.slot(name) for name in variable_names(*written) if name in solved]
            scope = outer.extended(["$goal"] * selects + [rule.list_variable])
        wanted = [
            each.node for each in literals[selects:] if each.node.name in ("goal", "a-goal") and not each.node.negated
        ]
        filters = tuple(builder(joined(",", call.args), scope, GOAL) for call in wanted if focus == "filter")
        if not rule.list_variable:
            scope = scope.mentioning(variable_names(*(each.condition.query for each in literals)))
        actions = tuple(self.actions.action(call, scope, module) for call in rule.actions)
        block = None if rule.block is None else self._block(rule.block, module.block_order, scope, module, conditions)
        return Rule(
            number, rule.kind, literals, closed, selects, outer, scope, tuple(listed), filters, actions, block, rule.at
        )

    def _split_knowledge(self, linked: LinkedAgent) -> None:
        """Of a file that is used as both, the facts that are declared dynamic or are written count as beliefs."""
        both = [clauses for clauses in linked.knowledge_files if clauses in linked.belief_files]
        changing = {predicate for write in self.sites.writes for predicate in write.predicates}
        changing |= {predicate for clauses in linked.knowledge_files for predicate, _ in clauses.dynamic}
        is_belief = {clause: clause.predicate in changing for clauses in both for clause in clauses.all}
        for module in self.modules if both else ():
            module.beliefs = [clause for clause in module.beliefs if is_belief.get(clause, True)]
        self.knowledge = _distinct(
            [each for file in linked.knowledge_files for each in file.all if not is_belief.get(each)]
        )
        self.fixed = set() if self.semantics.checks_at_run_time else {clause.predicate for clause in self.knowledge}
        """The predicates that the knowledge defines, which nothing may change."""

    def _theory(self, linked: LinkedAgent) -> Theory:
        self._split_knowledge(linked)
        beliefs = [clause for module in self.modules for clause in module.beliefs]
        changed = [(clause.predicate, clause.at) for clause in beliefs]
        changed += [(predicate, write.at) for write in self.sites.writes for predicate in write.predicates]
        changed += [declared for clauses in linked.knowledge_files for declared in clauses.dynamic]
        for predicate, at in changed:
            if predicate in self.fixed:
                raise LoadError(f"{predicate} is defined by the knowledge, which never changes", at)
        self.defined = {clause.predicate for clause in self.knowledge} | {predicate for predicate, _ in changed}
        self.defined |= EVENT_PREDICATES if self.semantics.events_are_beliefs else set()
        wanted = [predicate_of(atom) for module in self.modules for atoms, _ in module.goals for atom in atoms]
        self.wanted = {*wanted, *(Predicate(atom.name, len(atom.args)) for atom in self.actions.adopted)}
        rules = list(dict.fromkeys(clause for clause in (*self.knowledge, *beliefs) if clause.body))
        files = dict.fromkeys([*linked.knowledge_files, *linked.belief_files])
        warnings = [warning for clauses in files for warning in clauses.warnings]
        warnings += linked.warnings + self.actions.warnings
        declared = {predicate for clauses in linked.belief_files for predicate, _ in clauses.dynamic}
        declared = {each for each in declared if each[:2] in GIVING_WAY or each[:2] not in GOAL.builtins}
        return Theory(self.sites, rules, self.defined | self.wanted | declared, warnings, self.knowledge)


def _selector_terms(call: tree.Call) -> tuple[Node, ...]:
    return call.selector if isinstance(call.selector, tuple) else ()


def _distinct(clauses: list[Clause]) -> list[Clause]:
    first: dict[Term, Clause] = {}
    for clause in clauses:
        first.setdefault(clause.term, clause)
    return list(first.values())
