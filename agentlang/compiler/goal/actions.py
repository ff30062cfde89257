"""Compiles GOAL's actions."""

from __future__ import annotations

from agentlang.compiler.builders import builder
from agentlang.compiler.dialects import GOAL
from agentlang.compiler.frames import Scope
from agentlang.compiler.goal.conditions import MOODS, parameter_names, require_own_state
from agentlang.compiler.goal.rules import SELF, Action, Module, Specification
from agentlang.compiler.goal.semantics import Semantics
from agentlang.compiler.site_table import SiteTable, fact_node, signed_literals
from agentlang.errors import AgentlangError, LoadError, did_you_mean
from agentlang.syntax.goal import tree
from agentlang.syntax.nodes import Compound, Variable, is_compound, joined, variable_names, walk
from agentlang.terms.predicates import Predicate, Store

# The fewest and the most arguments of each built-in action; None is any number.
BUILT_IN_ACTIONS: dict[str, tuple[int, int | None]] = {
    **dict.fromkeys(("insert", "delete", "adopt", "drop", "print", "log", "subscribe", "unsubscribe"), (1, None)),
    **{f"send{mark}": (1, None) for mark in MOODS},
    "exit-module": (0, 0),
    "sleep": (1, 1),
    "starttimer": (3, 3),
    "canceltimer": (1, 1),
}
_SEND_ONCE: dict[str, tuple[int, int | None]] = {f"sendonce{mark}": (1, None) for mark in MOODS}
_MAY_BE_OPEN = ("adopt", "drop", "send?", "sendonce?")


class ActionCompiler:
    """Turns the calls in GOAL rules into built-in actions, specified actions and module calls."""

    def __init__(self, sites: SiteTable, semantics: Semantics) -> None:
        self._semantics = semantics
        self._built_ins = BUILT_IN_ACTIONS | (_SEND_ONCE if semantics.events_are_beliefs else {})
        self.warnings: list[AgentlangError] = []
        self._sites = sites
        self._specifications: dict[int, Specification] = {}
        self.adopted: list[Compound] = []
        self.external: list[Compound] = []

    def action(self, call: tree.Call, scope: Scope, module: Module) -> Action:
        indicator = (call.name, len(call.args))
        is_specified = call.selector is None and indicator in module.specifications
        if call.name not in _MAY_BE_OPEN and not (is_specified and self._semantics.chooses_at_random):
            self._require_bound(call, scope)
        if is_specified:
            first = module.specifications[indicator]
            action = self._specified(call, scope, first)
            action.alternatives = [self._specified(call, scope, each) for each in first.alternatives]
        elif call.selector is None and indicator in module.callable_modules:
            action = self._plain("module", call, scope)
            action.module = module.callable_modules[indicator]
        else:
            _require_built_in(call, module, self._built_ins)
            action = self._built_in(call, scope)
        return action

    def _plain(self, kind: str, call: tree.Call, scope: Scope) -> Action:
        return Action(kind, call, tuple(builder(arg, scope, GOAL) for arg in call.args))

    def _specified(self, call: tree.Call, scope: Scope, specification: tree.Specification) -> Action:
        action = self._plain("specified", call, scope)
        action.specification = self._specification(specification)
        return action

    def _whole(self, kind: str, call: tree.Call, scope: Scope) -> Action:
        """An action whose arguments are one conjunction."""
        return Action(kind, call, (builder(joined(",", call.args), scope, GOAL),))

    def _built_in(self, call: tree.Call, scope: Scope) -> Action:
        if call.name.startswith("send"):
            return self._send(call, scope)
        require_own_state(call)
        if call.name in ("insert", "delete"):
            return self._update(call, scope, call.name)
        if call.name in ("adopt", "drop"):
            return self._goal_action(call, scope)
        return self._plain(call.name, call, scope)

    def _update(self, call: tree.Call, scope: Scope, label: str) -> Action:
        action = self._whole(call.name, call, scope)
        literals = [(positive == (call.name == "insert"), fact) for positive, fact in signed_literals(call.args)]
        action.write = None
        if not _unbound(call, scope) and not any(isinstance(fact, Variable) for _, fact in literals):
            removals_first = sorted(
                ((adds, fact_node(fact)) for adds, fact in literals), key=lambda literal: literal[0]
            )
            action.write = self._sites.write(removals_first, scope, label, call.at)
        return action

    def _goal_action(self, call: tree.Call, scope: Scope) -> Action:
        sites, action, query = self._sites, self._whole(call.name, call, scope), joined(",", call.args)
        for positive, atom in signed_literals(call.args):
            if not positive:
                raise LoadError(f"not(...) cannot stand in {call.name}", atom.at)
            if isinstance(atom, Compound) and call.name == "adopt":
                self.adopted.append(atom)
        shown = sites.show(query)
        if call.name == "drop":
            action.wanted, _ = sites.condition(
                query, scope, Store.ALL_GOALS, many=True, with_goal=True, text=f"drop({shown})"
            )
        else:
            store = Store.FIRST_GOALS if call.selector == "self" else Store.GOAL
            action.wanted, _ = sites.condition(query, scope, store, many=True, text=f"goal({shown})")
            action.believed, _ = sites.condition(query, scope, text=f"bel({shown})", implied=True)
        return action

    def _send(self, call: tree.Call, scope: Scope) -> Action:
        if not call.selector or call.selector == "this":
            raise LoadError("send needs its receivers before it, as in (bob).send(hello) or all.send(hello)", call.at)
        action = self._whole("send", call, scope)
        action.mood, action.already_sent = MOODS[call.name.removeprefix("send").removeprefix("once")], None
        if call.name in _SEND_ONCE:
            names = ("To", "Message")
            sent = Compound("sent", tuple(Variable(name, call.at) for name in names), call.at)
            action.already_sent, _ = self._sites.condition(sent, Scope(names), text="bel(sent(To, Message))")
        if isinstance(call.selector, str):
            action.receivers = call.selector
        else:
            self._require_bound(call._replace(args=call.selector), scope)
            action.receivers = tuple(builder(receiver, scope, GOAL) for receiver in call.selector)
        return action

    def _specification(self, syntax: tree.Specification) -> Specification:
        if id(syntax) not in self._specifications:
            head, precondition, inherited = syntax.head, None, (SELF, *syntax.module_parameters)
            scope, many = Scope([*inherited, *parameter_names(head)]), self._semantics.chooses_at_random
            if not is_compound(syntax.precondition, "true", 0):
                text = f"bel({self._sites.show(syntax.precondition)})"
                precondition, scope = self._sites.condition(syntax.precondition, scope, many=many, text=text)
            insert = tree.Call("insert", (syntax.postcondition,), None, syntax.postcondition.at)
            self._require_bound(insert, scope.mentioning(variable_names(syntax.precondition)))
            postcondition = self._update(insert, scope, f"{head.name}/{len(head.args)}")
            self._specifications[id(syntax)] = Specification(
                head.name, syntax.external, len(inherited), precondition, postcondition
            )
            self.warnings += [
                AgentlangError("this ')' closes no bracket, and is ignored", at) for at in syntax.spare_brackets
            ]
            self.external += [head] * syntax.external
        return self._specifications[id(syntax)]

    def _require_bound(self, call: tree.Call, scope: Scope) -> None:
        """Refuses a call with an unbound variable, or only warns of it in a dialect that checks at run time.

        The original takes a variable under a negation for bound, and so fails only if the action is reached.
        """
        for node in _unbound(call, scope):
            if node.name in scope.mentioned:
                error = LoadError(f"{node.name} has no value here: a negation binds no variable", node.at)
            else:
                hint = did_you_mean(node.name, [name for name in scope.slots() if name[0] != "$" and "#" not in name])
                error = LoadError(f"{node.name} has no value here: no condition or parameter binds it{hint}", node.at)
                if not self._semantics.checks_at_run_time:
                    raise error
            self.warnings.append(error)


def _unbound(call: tree.Call, scope: Scope) -> list[Variable]:
    """Gives the first occurrence of each variable of the call that is not in scope."""
    found: dict[str, Variable] = {}
    for node in walk(*call.args):
        if isinstance(node, Variable) and node.name not in scope:
            found.setdefault(node.name, node)
    return list(found.values())


def _require_built_in(call: tree.Call, module: Module, built_ins: dict[str, tuple[int, int | None]]) -> None:
    count = len(call.args)
    if call.name in built_ins:
        fewest, most = built_ins[call.name]
        if count < fewest or (most is not None and count > most):
            raise LoadError(
                f"{call.name} takes {'at least ' * (most is None)}{fewest}, not {count}, arguments", call.at
            )
        return
    known = [str(Predicate(*indicator)) for indicator in (*module.specifications, *module.callable_modules)]
    hint = did_you_mean(f"{call.name}/{count}", known) or did_you_mean(call.name, built_ins)
    hint = hint or "; an action of the environment needs an action specification"
    raise LoadError(f"{call.name}/{count} is neither an action nor a module that this file uses{hint}", call.at)
