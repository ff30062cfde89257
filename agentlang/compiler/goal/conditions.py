"""Compiles the literals of GOAL rules, each into a site. joining.py then makes one site of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count

from agentlang.compiler.builtins import Indicator
from agentlang.compiler.frames import Scope
from agentlang.compiler.goal.inbox_queries import inbox_query
from agentlang.compiler.goal.rules import SELF, Literal
from agentlang.compiler.goal.semantics import Semantics
from agentlang.compiler.site_table import SiteTable
from agentlang.errors import LoadError, did_you_mean
from agentlang.syntax.goal import tree
from agentlang.syntax.nodes import Compound, Node, Variable, joined, list_node, variable_names
from agentlang.terms.predicates import Store

MOODS = {"": ":", ":": ":", "?": "?", "!": "!"}
GOAL_OPERATORS = ("goal", "a-goal", "goal-a")
_OPERATORS = ("bel", *GOAL_OPERATORS)
_INBOX_OPERATORS = ("percept", *(f"sent{mark}" for mark in MOODS))


class ConditionCompiler:
    """Expands the macros in a GOAL rule's condition, and makes a query site of each literal."""

    def __init__(
        self, sites: SiteTable, macros: Sequence[tree.Macro], semantics: Semantics, own_names: frozenset[Indicator]
    ) -> None:
        self._sites = sites
        self._own_names = own_names
        self._macros = {(macro.head.name, len(macro.head.args)): macro for macro in macros}
        self._operators = _OPERATORS + (() if semantics.events_are_beliefs else _INBOX_OPERATORS)
        self._uses = count(1)
        self._senders = count(1)
        for macro in macros:
            parameter_names(macro.head)

    def literals(self, rule: tree.Rule, scope: Scope, *, selects: bool) -> tuple[tuple[Literal, ...], Scope]:
        """Compiles a rule's literals. With `selects`, a first one picks each goal in turn, and the rest ask only it."""
        literals = []
        if selects:
            call = tree.Call("goal", (Compound("true", (), rule.at),), None, rule.at)
            each_goal, scope = self._sites.condition(
                call.args[0], scope, Store.GOAL, many=True, with_goal=True, text="goal(true)"
            )
            literals.append(Literal(call, each_goal, None, "goal(true)"))
        for call in self._expanded(rule.condition):
            literal, inner = self._literal(call, scope, selects)
            literals.append(literal)
            scope = scope if call.negated else inner
        for literal in literals:
            for part in filter(None, (literal.condition, literal.believed)):
                part.is_part = True
        return tuple(literals), scope

    def _expanded(self, calls: Sequence[tree.Call], within: tuple[tree.Macro, ...] = ()) -> Iterator[tree.Call]:
        for call in calls:
            if macro := self._macros.get((call.name, len(call.args))):
                if call.negated or call.selector is not None:
                    raise LoadError("a macro cannot be negated or have a selector", call.at)
                if macro in within:
                    raise LoadError("a macro cannot use itself", call.at)
                yield from self._expanded(_instance(macro, call.args, f"#{next(self._uses)}"), (*within, macro))
            elif call.name in self._operators and call.args:
                yield call
            elif call[:3] != ("true", (), None) or call.negated:
                hint = did_you_mean(call.name, [*self._operators, *(name for name, _ in self._macros)])
                hint = hint or "; a query goes inside bel(...) or goal(...)"
                raise LoadError(f"{call.name}/{len(call.args)} is not a macro{hint}", call.at)

    def _literal(self, call: tree.Call, scope: Scope, selects: bool) -> tuple[Literal, Scope]:
        sites, query = self._sites, joined(",", call.args)
        text = f"{call.name}({sites.show(query)})"
        whole_text = f"not({text})" if call.negated else text
        if call.name.startswith("sent"):
            mood, sender = (
                Compound(MOODS[call.name[4:]], (), call.at),
                Variable(f"$sender{next(self._senders)}", call.at),
            )
            query = _from_senders(call, inbox_query(query, mood, sender, self._own_names), sender)
            condition, scope = sites.condition(query, scope, Store.MESSAGE, many=True, text=text)
            return Literal(call, condition, None, whole_text), scope
        require_own_state(call)
        if call.name in GOAL_OPERATORS:
            store = Store.FIRST_GOALS if call.selector == "self" else Store.GOAL
            selects = selects and store is Store.GOAL
            shown = sites.show(query)
            condition, scope = sites.condition(query, scope, store, many=True, one_goal=selects, text=f"goal({shown})")
            believed = (
                None if call.name == "goal" else sites.condition(query, scope, text=f"bel({shown})", implied=True)[0]
            )
            return Literal(call, condition, believed, whole_text), scope
        store = Store.BELIEF
        if call.name == "percept":
            nobody = Compound("percept", (), call.at)
            store, query = Store.PERCEPT, inbox_query(query, nobody, nobody, self._own_names)
        many = not call.negated and bool(variable_names(query))  # otherwise there is at most one distinct answer
        condition, scope = sites.condition(query, scope, store, many=many, text=text)
        return Literal(call, condition, None, whole_text), scope


def require_own_state(call: tree.Call) -> None:
    if call.selector not in (None, "self", "this"):
        raise LoadError(
            f"this selector on {call.name} asks for a mental model of another agent, which is not supported", call.at
        )


def parameter_names(head: Compound) -> list[str]:
    names = variable_names(*head.args)
    if len(names) != len(head.args) or not all(isinstance(arg, Variable) for arg in head.args):
        raise LoadError(f"the parameters of {head.name} must be distinct variables", head.at)
    return names


def _instance(macro: tree.Macro, args: tuple[Node, ...], suffix: str) -> list[tree.Call]:
    # An argument _ is one variable throughout the macro, so it needs a name.
    values = {name: arg for name, arg in zip(parameter_names(macro.head), args, strict=True) if arg[0] != "_"}

    def replaced(node: Node) -> Node:
        if isinstance(node, Compound):
            return node._replace(args=tuple([replaced(arg) for arg in node.args]))
        if isinstance(node, Variable) and node.name != "_":
            return values.get(node.name) or node._replace(name=node.name + suffix)
        return node

    return [
        call._replace(
            args=tuple(map(replaced, call.args)),
            selector=tuple(map(replaced, call.selector)) if isinstance(call.selector, tuple) else call.selector,
        )
        for call in macro.condition
    ]


def _from_senders(call: tree.Call, found: Node, sender: Node) -> Node:
    wanted: Node
    if call.selector in (None, "self", "this"):
        wanted = Variable(SELF, call.at)
    elif isinstance(call.selector, tuple):
        wanted = call.selector[0] if len(call.selector) == 1 else list_node(call.selector, None, call.at)
    else:
        return found
    return joined(",", [found, Compound("$from", (sender, wanted), call.at)])
