"""Warnings about GOAL programs. An unknown action and an unbound variable are found earlier, in actions.py."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from agentlang.compiler.called_goals import goals_in
from agentlang.compiler.goal.inbox_queries import matched_parts
from agentlang.compiler.goal.program import GoalProgram
from agentlang.compiler.goal.rules import Action
from agentlang.compiler.warnings import suggestion, undefined_predicates, unknown_receiver
from agentlang.errors import AgentlangError
from agentlang.syntax.nodes import Compound, Variable, joined, negated
from agentlang.terms.predicates import Predicate, predicate_of


def actions_of(program: GoalProgram) -> list[Action]:
    at_entry = [action for module in program.modules for action in module.entry_actions]
    return at_entry + [action for rule in program.rules for action in rule.actions]


def warnings(program: GoalProgram, receivers: Collection[str] | None) -> Iterator[AgentlangError]:
    """Gives a program's warnings. `receivers` is None if the names of channels are not known before the run."""
    actions = actions_of(program)
    if not any(action.kind in ("insert", "delete") and action.write is None for action in actions):
        yield from undefined_predicates(program.theory, program.defined)
    yield from _unserved_goals(program)
    for action in actions if receivers is not None else ():
        for receiver in (
            action.node.selector if action.kind == "send" and isinstance(action.node.selector, tuple) else ()
        ):
            yield from unknown_receiver(receiver, receivers or ())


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
    for predicates, at in goals:
        if asked.isdisjoint(predicates):
            first = Compound(predicates[0].name, (Variable("_", at),) * predicates[0].arity, at)
            hint = suggestion(first, [predicate[:2] for predicate in asked])
            yield AgentlangError(f"no rule asks about this goal of {predicates[0]}{hint}", at)
