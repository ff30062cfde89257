"""Warnings about GOAL programs. An unknown action and an unbound variable are found earlier, in actions.py."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from agentlang.compiler.called_goals import goals_in
from agentlang.compiler.goal.inbox_queries import matched_parts
from agentlang.compiler.goal.program import GoalProgram
from agentlang.compiler.goal.rules import Action, brackets_hint
from agentlang.compiler.warnings import KnownNames, undefined_predicates, unknown_receiver
from agentlang.errors import AgentlangError
from agentlang.syntax.nodes import Compound, Node, Variable, is_compound, joined, negated, operands
from agentlang.terms.predicates import PERCEPT, Predicate, predicate_of


def actions_of(program: GoalProgram) -> list[Action]:
    at_entry = [action for module in program.modules for action in module.entry_actions]
    return at_entry + [action for rule in program.rules for action in rule.actions]


def warnings(program: GoalProgram, receivers: KnownNames | None) -> Iterator[AgentlangError]:
    """Gives a program's warnings. `receivers` is None if the names of channels are not known before the run."""
    actions = actions_of(program)
    if not any(action.kind in ("insert", "delete") and action.write is None for action in actions):
        yield from undefined_predicates(program.theory, program.defined)
    yield from _unserved_goals(program)
    calls = [action.node for action in actions if action.kind == "send"]
    for call in (*calls, *(each.node for rule in program.rules for each in rule.literals)):
        for name in call.selector if isinstance(call.selector, tuple) else ():
            hint = brackets_hint(name.name, call.name) if isinstance(name, Compound) else ""
            if receivers is not None and (hint or call.name.startswith("send")):  # a message may also come from outside
                yield from unknown_receiver(name, receivers, hint)


def unheard_messages(program: GoalProgram, own_names: Collection[str] | None) -> Iterator[AgentlangError]:
    """Warns of a bare sent that nothing can match. `own_names` is None if those are not known before the run."""
    actions = actions_of(program)
    if any(action.kind == "subscribe" for action in actions):
        own_names = None

    def may_reach_self(selector: object) -> bool:
        if not isinstance(selector, tuple):
            return selector in ("self", "all", "some")
        return own_names is None or any(
            not isinstance(each, Compound) or each.args or each.name in own_names for each in selector
        )

    sends = [action.node for action in actions if action.kind == "send" and may_reach_self(action.node.selector)]
    sent = [joined(",", call.args) for call in sends]
    for call in (literal.node for rule in program.rules for literal in rule.literals):
        if call.name.startswith("sent") and call.selector is None:
            parts = matched_parts(joined(",", call.args), program.theory.own)
            if not any(_may_match(part, each) for part in parts for whole in sent for each in operands(",", whole)):
                advice = f"write (_).{call.name}(...) to hear any agent"
                message = f"a bare {call.name} hears only what the agent sends to itself, which is never this; {advice}"
                yield AgentlangError(message, call.at)


def _may_match(one: Node, other: Node) -> bool:
    return (
        is_compound(one, other.name, len(other.args))
        if isinstance(one, Compound) and isinstance(other, Compound)
        else True
    )


def asked_percepts(program: GoalProgram) -> Iterator[Node]:
    """Gives what the rules ask to perceive, unless the program makes percepts of its own."""
    theory = program.theory
    if not program.semantics.events_are_beliefs:
        for call in (each.node for rule in program.rules for each in rule.literals if each.node.name == "percept"):
            yield from matched_parts(joined(",", call.args), theory.own)
    elif PERCEPT not in {*theory.asserted, *(each for write in theory.sites.writes for each in write.added)}:
        queries = [each.query for each in theory.sites.conditions] + [rule.body for rule in theory.rules if rule.body]
        goals = [goal for query in queries for goal in goals_in(query, theory.builtins)]
        yield from (goal.args[0] for goal in goals if isinstance(goal, Compound) and is_compound(goal, "percept", 1))


def misplaced_negations(program: GoalProgram, actions: list[Action], *, in_percepts: bool) -> Iterator[AgentlangError]:
    """Warns of a not(...) inside percept(...) or sent(...).

    not(P) is a percept or a message like any other, so asking for it is a slip only if none can arrive.
    """
    sent = [arg for action in actions if action.kind == "send" for arg in action.node.args]
    in_messages = any(isinstance(arg, Variable) or negated(arg) for arg in sent)
    for call in (literal.node for rule in program.rules for literal in rule.literals):
        if (call.name == "percept" and not in_percepts) or (call.name.startswith("sent") and not in_messages):
            for part in filter(negated, matched_parts(joined(",", call.args), program.theory.own)):
                yield AgentlangError(f"not is no negation inside {call.name}; write not({call.name}(...))", part.at)


def _unserved_goals(program: GoalProgram) -> Iterator[AgentlangError]:
    """Warns of goals that no rule asks about.

    A module that exits on nogoals serves every goal, by running until it is achieved.
    """
    if any(module.exit == "nogoals" for module in program.modules):
        return
    theory = program.theory
    asked: set[Predicate] = set()
    for literal in (
        literal for rule in program.rules for literal in rule.literals[rule.selects :] if "goal" in literal.node.name
    ):
        for goal in goals_in(literal.condition.query, theory.builtins):
            if isinstance(goal, Variable):
                return
            asked |= theory.graph.of_predicate(Predicate(goal.name, len(goal.args))).reads
    goals = [([predicate_of(atom) for atom in atoms], at) for module in program.modules for atoms, at in module.goals]
    for action in actions_of(program):
        if action.kind == "adopt":
            atoms = [atom for atom in action.node.args if isinstance(atom, Compound)]
            goals += [([Predicate(atom.name, len(atom.args)) for atom in atoms], action.at)] if atoms else []
    known = KnownNames(predicate[:2] for predicate in asked)
    for predicates, at in goals:
        if asked.isdisjoint(predicates):
            first = Compound(predicates[0].name, (Variable("_", at),) * predicates[0].arity, at)
            yield AgentlangError(f"no rule asks about this goal of {predicates[0]}{known.for_call(first)}", at)
