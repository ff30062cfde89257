"""Warnings that both languages have: things that are legal, and probably not what was meant."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from agentlang.compiler.builtins import CHANGING, Indicator, Kind
from agentlang.compiler.called_goals import goals_in
from agentlang.compiler.theory import Theory
from agentlang.errors import AgentlangError, did_you_mean
from agentlang.syntax.nodes import Compound, Node, Variable, walk
from agentlang.terms.predicates import Predicate

_MOST_COMPARISONS = 10_000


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
    own_names, built_in_names = KnownNames(known), KnownNames(builtins)
    for goal in goals:
        if isinstance(goal, Compound) and (indicator := (goal.name, len(goal.args))) not in warned:
            warned.add(indicator)
            hint = own_names.for_call(goal) or built_in_names.for_call(goal)
            yield AgentlangError(f"{Predicate(*indicator)} is asked, but never defined or added{hint}", goal.at)


def _asserts_anything(goal: Node) -> bool:
    return (
        isinstance(goal, Compound)
        and (goal.name, len(goal.args)) in CHANGING
        and goal.name[0] == "a"
        and isinstance(goal.args[0], Variable)
    )


class KnownNames:
    """Suggests predicates or agents for many misspellings.

    Each suggestion compares with all the names, so after a fixed number of comparisons only the arity gets a hint.
    """

    def __init__(self, known: Iterable[Indicator]) -> None:
        self._by_name: dict[str, list[str]] = {}
        for name, arity in sorted(known):
            self._by_name.setdefault(name, []).append(f"{name}/{arity}")
        self._comparisons_left = _MOST_COMPARISONS

    def __contains__(self, name: str) -> bool:
        return name in self._by_name

    def _similar(self, word: str) -> list[str]:
        if self._comparisons_left <= 0:
            return []
        self._comparisons_left -= len(self._by_name)
        return [name for name in self._by_name if did_you_mean(word, [name])]

    def for_name(self, word: str) -> str:
        return did_you_mean(word, self._similar(word))

    def for_call(self, used: Compound) -> str:
        """Suggests one of the same name with another number of arguments, or else a similar name."""
        if same_name := self._by_name.get(used.name):
            return f"; the number of arguments differs: did you mean {' or '.join(dict.fromkeys(same_name))}?"
        # The arity only breaks ties. If it counted as likeness, n/1 would look like not/1.
        similar = [indicator for name in self._similar(used.name) for indicator in self._by_name[name]]
        return did_you_mean(f"{used.name}/{len(used.args)}", similar)


def suggestion(used: Compound, known: Iterable[Indicator]) -> str:
    return KnownNames(known).for_call(used)


def agent_names(names: Iterable[str]) -> KnownNames:
    return KnownNames((name, 0) for name in names)


def unknown_receiver(receiver: Node, names: KnownNames, hint: str = "") -> Iterator[AgentlangError]:
    if isinstance(receiver, Compound) and not receiver.args and receiver.name.partition(".")[0] not in names:
        yield AgentlangError(f"there is no agent {receiver.name}{hint or names.for_name(receiver.name)}", receiver.at)


def singletons(theory: Theory) -> Iterator[AgentlangError]:
    """Warns of a variable that occurs once in a clause, where that is likely to be a misspelling."""
    for clause in dict.fromkeys([*theory.rules, *theory.knowledge]):
        variables = [node for node in walk(clause.written) if isinstance(node, Variable)] if clause.written else []
        counts = Counter(each.name for each in variables)
        lone = [each for each in variables if counts[each.name] == 1 and each.name[0].isupper()]
        if lone:
            *others, last = (each.name for each in lone)
            names = f"{', '.join(others)} and {last} each occur" if others else f"{last} occurs"
            hint = did_you_mean(last, [name for name in counts if name[0].isupper() and name[:-1] != last[:-1]])
            yield AgentlangError(f"{names} only once in this clause{hint or '; write _ if that is meant'}", lone[-1].at)
