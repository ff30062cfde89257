"""Compiles 2APL plans.

A body gets an unbound variable for each name that its head and guard leave open; a test action binds those for good.
The test of an `if` or a `while` extends the frame instead, so that its bindings end with the branch or the pass.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import count

from agentlang.compiler.apl.steps import Body, CallRule, Code, Procedure, Step, Subtest, Test, Update, code_of
from agentlang.compiler.builders import builder
from agentlang.compiler.builtins import Indicator
from agentlang.compiler.dialects import APL
from agentlang.compiler.frames import Scope
from agentlang.compiler.site_table import SiteTable, fact_node
from agentlang.errors import LoadError
from agentlang.syntax.apl import tree
from agentlang.syntax.nodes import Compound, Node, Variable, negated, variable_names, walk
from agentlang.terms.predicates import Store

_CALL = re.compile(r"""(\w+|(?:'(?:[^'\\]|\\.)*')+|"[^"]*")\s*\(""")
_BINDING = ("test", "call", "@", "execute")
_STORES = {"B": Store.BELIEF, "G": Store.GOAL, "!G": Store.GOAL, "P": Store.PLANS}


class PlanCompiler:
    """Turns the plans and rule bodies of one 2APL program into steps, with a site for each test."""

    def __init__(self, sites: SiteTable, *, first_mention_is_unbound: bool) -> None:
        self._sites = sites
        self._first_mention_is_unbound = first_mention_is_unbound
        self.steps: list[Step] = []
        self.procedures: dict[Indicator, Procedure[CallRule]] = defaultdict(Procedure)
        self.updates: dict[Indicator, Procedure[Update]] = defaultdict(Procedure)

    def body(self, steps: tree.Block, scope: Scope) -> Body:
        names = [name for name in variable_names(*_lasting_terms(steps)) if name not in scope]
        scope = scope.extended(names)
        mentions = _mentions(tree.all_steps(steps))
        unbound = {scope.slot(name): mentions[name] for name in names}
        return Body(self._code(steps, scope, unbound), scope, tuple(names))

    def _code(self, steps: tree.Block, scope: Scope, unbound: dict[int, int]) -> Code | None:
        """`unbound` holds the slots that no step can have bound yet, and how many steps of the body mention each."""
        return code_of([self._step(node, scope, unbound) for node in steps])

    def _step(self, node: tree.Step, scope: Scope, unbound: dict[int, int]) -> Step:
        step = Step(node, scope)
        mentioned = variable_names(*(terms_of([node]) if node.kind == "while" else own_terms(node)))
        step.unbound = [name for name in mentioned if scope.find(name) in unbound]
        fresh = step.unbound if self._first_mention_is_unbound else []
        self.steps.append(step)
        match node.kind:
            case "chunk":
                step.blocks = (Body(self._code(node.blocks[0], scope, unbound), scope),)
            case "if":
                step.test, inner = self._test(node.tests, scope, _kept_within(node, fresh, scope, unbound))
                _forget(unbound, step.test.reads)  # the branch's frame may hold their values
                step.blocks = tuple(
                    Body(self._code(block, each, unbound), each)
                    for block, each in zip(node.blocks, (inner, scope), strict=True)
                )
            case "while":
                step.test, inner = self._test(node.tests, scope, fresh, hide=True)
                step.blocks = (self.body(node.blocks[0], inner),)
                step.test.reads = _slots(mentioned, scope.without(fresh))
            case "test" | "execute":
                step.test, _ = self._test(node.tests, scope, fresh, of_module=node.kind == "execute")
            case "+" | "-":
                label = node.kind + self._sites.show(node.args[0])
                step.write = self._sites.write([(node.kind == "+", fact_node(node.args[0]))], scope, label, node.at)
            case "call" | "update":
                call = node.args[0]
                assert isinstance(call, Compound)
                if node.kind == "call":
                    step.procedure = self.procedures[call.name, len(call.args)]
                else:
                    step.updates = self.updates[call.name, len(call.args)]
            case "send" if has_bare_name(node.args[-1]):
                step.kind = "unsendable"
        if node.kind not in ("+", "-", "variable"):
            step.terms = tuple(builder(arg, scope, APL) for arg in node.args)
        if not node.blocks:
            _forget(unbound, _slots(step.unbound, scope))
        return step

    def _test(
        self, tests: Iterable[tree.Test], scope: Scope, fresh: list[str], *, hide: bool = False, of_module: bool = False
    ) -> tuple[Test, Scope]:
        tests = list(tests)
        inner, subtests = scope.without(fresh), []
        reads = _slots(variable_names(*(test.query for test in tests)), inner)
        for test in tests:
            subtest, inner = self._subtest(
                test, inner, last=test is tests[-1], of_module=of_module or bool(test.module)
            )
            subtests.append(subtest)
        binds = tuple((scope.slot(name), inner.slot(name)) for name in fresh if name in inner)
        simple = subtests[0].first if len(subtests) == 1 and tests[0].kind == "B" and not tests[0].module else None
        return Test(tuple(subtests), reads, binds, simple), inner if hide else scope.extended(inner.names(scope.size))

    def _subtest(self, test: tree.Test, scope: Scope, *, last: bool, of_module: bool) -> tuple[Subtest, Scope]:
        store, every, atoms = _STORES[test.kind], None, None
        query = name_anonymous(test.query) if test.kind == "!G" else test.query
        if store is Store.BELIEF:
            first, inner = self._sites.condition(query, scope, implied=of_module)
            if not last:
                every, _ = self._sites.condition(query, scope, many=True, implied=True)
        else:
            refuse_negation(query, f"a {test.kind} test")
            first, inner = self._sites.condition(query, scope, store, many=True, with_goal=True)
            atoms = builder(query, inner, APL) if test.kind == "!G" else None
        return Subtest(test.kind, test.module, first, every, atoms), inner


def _kept_within(branch: tree.Step, names: list[str], scope: Scope, unbound: dict[int, int]) -> list[str]:
    """Gives those of the names whose bindings may end with the branch of an `if`.

    A condition may leave a variable unbound, and a step of the branch then bind it for the whole plan.
    Such a variable is left out.
    """
    if not names:
        return names
    inside = _mentions(tree.all_steps([branch]))
    bindable = _mentions(step for step in tree.all_steps(branch.blocks[0]) if step.kind in _BINDING)
    return [name for name in names if name not in bindable or inside[name] == unbound[scope.slot(name)]]


def _mentions(steps: Iterable[tree.Step]) -> Counter[str]:
    return Counter(name for step in steps for name in variable_names(*own_terms(step)))


def _forget(unbound: dict[int, int], slots: Iterable[int]) -> None:
    for slot in slots:
        unbound.pop(slot, None)


def has_bare_name(content: Node) -> bool:
    """Whether a message's content is written hi and not hi(), which are otherwise the same atom."""
    if not isinstance(content, Compound) or content.args or content.name == "[]":
        return False
    return not _CALL.match(content.at.source.text, content.at.offset)


def refuse_negation(query: Node, what: str) -> None:
    for node in walk(query):
        if negated(node):
            raise LoadError(f"'not' cannot stand in {what}", node.at)


def name_anonymous(query: Node) -> Node:
    """Gives each _ a name, for where its value matters."""
    numbers = count(1)

    def named(node: Node) -> Node:
        if isinstance(node, Compound):
            return node._replace(args=tuple([named(arg) for arg in node.args]))
        return node._replace(name=f"_#{next(numbers)}") if isinstance(node, Variable) and node.name == "_" else node

    return named(query) if any(isinstance(node, Variable) and node.name == "_" for node in walk(query)) else query


def own_terms(step: tree.Step) -> tuple[Node, ...]:
    """Gives a step's arguments and queries, without the terms of its blocks."""
    return (*step.args, *(test.query for test in step.tests))


def terms_of(steps: Iterable[tree.Step]) -> Iterator[Node]:
    for step in tree.all_steps(steps):
        yield from own_terms(step)


def _lasting_terms(steps: tree.Block) -> Iterator[Node]:
    """Gives the terms outside loops. A loop is left out, since its variables are private to each pass."""
    for step in steps:
        if step.kind != "while":
            yield from own_terms(step)
            for block in step.blocks:
                yield from _lasting_terms(block)


def _slots(names: Iterable[str], scope: Scope) -> tuple[int, ...]:
    return tuple(scope.slot(name) for name in names if name in scope)
