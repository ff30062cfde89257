"""Compiles a 2APL program."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from agentlang.compiler.apl.plans import PlanCompiler, name_anonymous, own_terms, refuse_negation, terms_of
from agentlang.compiler.apl.steps import Body, CallRule, GoalRule, Head, RepairRule, Step, Update, code_of
from agentlang.compiler.builders import builder, pattern
from agentlang.compiler.builtins import GIVING_WAY
from agentlang.compiler.dialects import APL
from agentlang.compiler.frames import Scope
from agentlang.compiler.site_table import SiteTable, fact_node, signed_literals
from agentlang.compiler.sites import Condition, Site
from agentlang.compiler.theory import Clauses, Theory, own_names
from agentlang.errors import LoadError, Position
from agentlang.syntax.apl import tree
from agentlang.syntax.nodes import Compound, Node, Variable, is_compound, operands, variable_names, walk
from agentlang.terms.model import Term, conjuncts
from agentlang.terms.predicates import Predicate, Store


class AplProgram:
    """A 2APL program, compiled once and shared by all the agents and modules that run it."""

    def __init__(self, syntax: tree.Program) -> None:
        self.syntax = syntax
        self.sites = SiteTable(APL)
        self.beliefs = Clauses(syntax.beliefs, APL)
        self._check_plan_variables()
        self._plans = PlanCompiler(self.sites, first_mention_is_unbound=all(map(_only_keeps_rest, syntax.prrules)))
        self._heads: dict[Site, Head] = {}
        self._theories: dict[object, Theory] = {}
        self.procedures = self._plans.procedures
        self.updates = self._plans.updates
        self.steps = self._plans.steps
        for update in syntax.beliefupdates:
            self.updates[update.head.name, len(update.head.args)].add(self._update(update))
        self.goals = [(_initial_goal(goal), goal.at) for goal in syntax.goals]
        self.plans = [self._plans.body(plan, Scope()) for plan in syntax.plans]
        self.goal_rules = [self._goal_rule(rule, self.sites.number_rule()) for rule in syntax.pgrules]
        for rule in syntax.pcrules:
            assert isinstance(rule.head, Compound)
            self.procedures[rule.head.name, len(rule.head.args)].add(self._call_rule(rule.head, rule))
        self.repair_rules = [self._repair_rule(rule) for rule in syntax.prrules]
        self.message_rules = self.procedures["message", 5]
        self.event_rules = self.procedures["event", 2]
        self.stop_rules = self.procedures["stop", 0]
        self.wanted = {*_predicates(syntax.goals), *self._introduced(in_modules=False)}
        self.given_to_modules = set(self._introduced(in_modules=True))

    def theory(self, more_beliefs: Sequence[Clauses] = (), given: Iterable[Predicate] = ()) -> Theory:
        """The theory of an agent that also has these belief files, or of a module that is `given` these predicates."""
        added = [*given, *(predicate for clauses in more_beliefs for predicate in clauses.predicates)]
        key = (
            own_names(added, APL),
            *(clauses for clauses in more_beliefs if clauses.rules or clauses.directives or clauses.warnings),
        )
        if key not in self._theories:
            files = (self.beliefs, *more_beliefs)
            rules = [rule for clauses in files for rule in clauses.rules]
            warnings = [warning for clauses in files for warning in clauses.warnings]
            # A declaration hides no other built-in, since the original ignores it.
            declared = [
                predicate
                for clauses in files
                for predicate, _ in clauses.dynamic
                if predicate[:2] in GIVING_WAY or predicate[:2] not in APL.builtins
            ]
            introduced = [*self.beliefs.predicates, *self.wanted, *added, *declared]
            self._theories[key] = Theory(self.sites, rules, introduced, warnings)
        return self._theories[key]

    def mentions(self, name: str) -> bool:
        """Whether the program has a term of this name, in a plan, a query or the head of a rule."""
        syntax = self.syntax
        heads = [rule.head for rule in syntax.pcrules if rule.head] + [update.head for update in syntax.beliefupdates]
        queries = [condition.query for condition in self.sites.conditions]
        clauses = [clause for clause in syntax.beliefs if isinstance(clause, Compound)]
        terms = [term for step in syntax.steps() for term in own_terms(step)]
        return any(
            isinstance(node, Compound) and node.name == name for node in walk(*heads, *queries, *clauses, *terms)
        )

    def _introduced(self, *, in_modules: bool) -> Iterator[Predicate]:
        for step in self.syntax.steps():
            if step.kind in ("adopta", "adoptz", "updateBB") and bool(step.module) == in_modules:
                yield from _predicates([literal for _, literal in signed_literals(step.args)])

    def _guard(self, query: Node, scope: Scope) -> tuple[Condition | None, Scope]:
        return (None, scope) if is_compound(query, "true", 0) else self.sites.condition(query, scope)

    def _update(self, update: tree.Update) -> Update:
        head = pattern(update.head, APL)
        guard, scope = self._guard(update.precondition, head.scope)
        literals = [(adds, fact_node(fact)) for adds, fact in signed_literals(update.postcondition)]
        label = f"{update.head.name}/{len(update.head.args)}"
        write = self.sites.write(literals, scope, label, update.at)
        guarded_write = self.sites.write(literals, head.scope, label, update.at, guard) if guard else None
        return Update(head, guard, update.at, write, guarded_write)

    def _call_rule(self, call: Compound, rule: tree.Rule) -> CallRule:
        head = pattern(call, APL)
        guard, scope = self._guard(rule.guard, head.scope)
        return CallRule(head, guard, rule.at, self._plans.body(rule.body, scope))

    def _goal_rule(self, rule: tree.Rule, number: int) -> GoalRule:
        head, scope = None, Scope()
        if rule.head and not is_compound(rule.head, "true", 0):
            refuse_negation(rule.head, "the head of a PG rule")
            query = name_anonymous(rule.head)
            wanted, scope = self.sites.condition(query, scope, Store.GOAL, many=True, one_goal=True)
            head = self._heads.setdefault(
                wanted.site, Head(wanted, self.sites.condition(query, scope, implied=True)[0], [])
            )
            if not head.rules:  # the first rule looks for all, and wakes the others if it finds a change
                self.sites.watch(head.wanted, number)
                self.sites.watch(head.believed, number)
            head.rules.append(number)
        guard, scope = self._guard(rule.guard, scope)
        if guard:
            self.sites.watch(guard, number)
        return GoalRule(number, head, guard, self._plans.body(rule.body, scope), rule, rule.at)

    def _repair_rule(self, rule: tree.RepairRule) -> RepairRule:
        rule = rule._replace(head=_named_apart(rule.head), body=_named_apart(rule.body))
        head_scope = Scope(variable_names(*terms_of(rule.head)))
        guard, scope = self._guard(rule.guard, head_scope)
        return RepairRule(_pattern(rule.head, head_scope), guard, self._plans.body(rule.body, scope), rule.at)

    def _check_plan_variables(self) -> None:
        syntax = self.syntax
        bodies = [*syntax.plans, *(rule.body for rule in syntax.pgrules + syntax.pcrules)]
        for head, body in [*(((), body) for body in bodies), *((rule.head, rule.body) for rule in syntax.prrules)]:
            known = {variable.name for variable in _plan_variables(head)}
            for variable in _plan_variables(body):
                if variable.name not in known or variable.name == "_":
                    message = f"{variable.name} is no step: a belief update needs brackets, as in {variable.name}(), "
                    raise LoadError(message + "and a plan variable must be in the head of its repair rule", variable.at)


def _pattern(steps: tree.Block, scope: Scope) -> Body:
    """The head of a repair rule: steps that are matched and never run."""
    compiled = [Step(node, scope) for node in steps]
    for step in compiled:
        step.blocks = tuple(_pattern(block, scope) for block in step.node.blocks)
    return Body(code_of(compiled), scope)


def _named_apart(steps: tree.Block) -> tree.Block:
    """Renames the plan variables, since a plan variable is not the variable of a term that has the same name."""

    def renamed(step: tree.Step) -> tree.Step:
        if step.kind == "variable" and isinstance(variable := step.args[0], Variable) and variable.name != "_":
            return step._replace(args=(variable._replace(name=f"{variable.name}#steps"),))
        return step._replace(blocks=tuple(map(_named_apart, step.blocks)))

    return tuple(map(renamed, steps))


def _plan_variables(steps: tree.Block) -> list[Variable]:
    nodes = [step.args[0] for step in tree.all_steps(steps) if step.kind == "variable"]
    return [node for node in nodes if isinstance(node, Variable)]


def _only_keeps_rest(rule: tree.RepairRule) -> bool:
    """Whether a repair rule keeps at most the rest of the failed plan, once and outside any loop.

    Other repairs can reorder or repeat steps, or bind a variable ahead of the step that first mentions it.
    """
    head, kept = list(tree.all_steps(rule.head)), _plan_variables(rule.body)
    plain_head = not any(step.kind in ("if", "while", "variable") for step in head[:-1])
    return not kept or (
        plain_head and len(kept) == 1 and all(step.kind != "while" for step in tree.all_steps(rule.body))
    )


def _initial_goal(goal: Node) -> list[Term]:
    for node in walk(goal):
        if isinstance(node, Variable):
            raise LoadError(f"a goal cannot hold a variable, and {node.name} is one", node.at)
    for atom in operands(",", goal):
        if not isinstance(atom, Compound) or atom.name in (";", "not", "[|]"):
            raise LoadError("a goal is one or more atoms joined by 'and'", atom.at)
    return conjuncts(_built(goal, goal.at))


def _built(node: Node, at: Position) -> Term:
    try:
        return builder(node, Scope(), APL).build(())
    except ArithmeticError as error:
        raise LoadError(f"arithmetic error: {error}", at) from None


def _predicates(goals: Iterable[Node]) -> Iterator[Predicate]:
    for goal in goals:
        for atom in operands(",", goal):
            if isinstance(atom, Compound):
                yield Predicate(atom.name, len(atom.args))
