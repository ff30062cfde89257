"""Warnings that both languages have: things that are legal, and probably not what was meant."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from agentlang.compiler.builtins import CHANGING, Indicator, Kind
from agentlang.compiler.called_goals import goals_in
from agentlang.compiler.theory import Theory
from agentlang.errors import AgentlangError, did_you_mean
from agentlang.syntax.nodes import Compound, Node, Variable
from agentlang.terms.predicates import Predicate


def undefined_predicates(theory: Theory, defined: Collection[Predicate]) -> Iterator[AgentlangError]:
    queries = [condition.query for condition in theory.sites.conditions if condition.asks_own_beliefs]
    goals = [
        goal
        for query in queries + [r.body for r in theory.rules if r.body]
        for goal in goals_in(query, theory.builtins)
    ]
    if any(_asserts_anything(goal) for goal in goals):
        return
    written = {predicate for write in theory.sites.writes for predicate in write.added}
    known = {predicate[:2] for predicate in (*defined, *written, *theory.asserted)}
    builtins = [indicator for indicator, builtin in theory.builtins.items() if builtin.kind is not Kind.REFUSED]
    warned: set[Indicator] = {*known, *theory.builtins}
    for goal in goals:
        if isinstance(goal, Compound) and (indicator := (goal.name, len(goal.args))) not in warned:
            warned.add(indicator)
            hint = suggestion(goal, known) or suggestion(goal, builtins)
            yield AgentlangError(f"{Predicate(*indicator)} is asked, but never defined or added{hint}", goal.at)


def _asserts_anything(goal: Node) -> bool:
    return (
        isinstance(goal, Compound)
        and (goal.name, len(goal.args)) in CHANGING
        and goal.name[0] == "a"
        and isinstance(goal.args[0], Variable)
    )


def suggestion(used: Compound, known: Iterable[Indicator]) -> str:
    """Suggests a known predicate: one of the same name with another number of arguments, or else a similar name."""
    names = {f"{name}/{arity}": name for name, arity in sorted(known)}
    if same_name := [indicator for indicator, name in names.items() if name == used.name]:
        return f"; the number of arguments differs: did you mean {' or '.join(same_name)}?"
    # The arity only breaks ties. If it counted as likeness, n/1 would look like not/1.
    similar = [indicator for indicator, name in names.items() if did_you_mean(used.name, [name])]
    return did_you_mean(f"{used.name}/{len(used.args)}", similar)


def unknown_receiver(receiver: Node, names: Collection[str]) -> Iterator[AgentlangError]:
    if isinstance(receiver, Compound) and not receiver.args and receiver.name.partition(".")[0] not in names:
        yield AgentlangError(f"there is no agent {receiver.name}{did_you_mean(receiver.name, names)}", receiver.at)
