"""The compiled form of 2APL plans and rules. The runtime has one handler per kind of step."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

from agentlang.compiler.frames import Builder, Frame, Pattern, Scope
from agentlang.compiler.sites import Condition, Write
from agentlang.errors import Position
from agentlang.syntax.apl import tree
from agentlang.syntax.nodes import Variable, walk
from agentlang.terms.model import Term, is_ground

Code: TypeAlias = "tuple[Step, Code] | None"
"""A step and the steps after it."""


class Step:
    """A plan item. Its node and scope let a plan be printed and matched as it stands."""

    __slots__ = (
        "at",
        "blocks",
        "is_constant",
        "kind",
        "matches",
        "node",
        "procedure",
        "scope",
        "shape",
        "terms",
        "test",
        "unbound",
        "updates",
        "write",
    )
    terms: tuple[Builder, ...]
    test: Test
    write: Write
    procedure: Procedure[CallRule]
    updates: Procedure[Update]

    def __init__(self, node: tree.Step, scope: Scope) -> None:
        self.kind = node.kind
        self.at = node.at
        self.node = node
        self.is_constant = not any(isinstance(part, Variable) for part in walk(*node.args))
        self.scope = scope
        self.blocks: tuple[Body, ...] = ()
        self.unbound: list[str] = []
        """Its variables that nothing before it can have bound."""
        self.matches: list[tuple[Write, Frame]] | None = None
        """For a belief update without variables, once it has run: the specifications whose heads it matches."""
        self.shape: Builder | None = None
        """The step as a term, compiled when a repair rule first looks at it."""


@dataclass(slots=True, eq=False, repr=False)
class Body:
    code: Code
    scope: Scope
    new_variables: tuple[str, ...] = ()
    """Each run of the body gets these afresh, at the end of its frame."""


@dataclass(slots=True, eq=False, repr=False)
class Probe:
    """One part of a test."""

    kind: str
    module: str | None
    first: Condition
    every: Condition | None
    """For backtracking into a belief test."""
    atoms: Builder | None
    """For !G, which counts them."""


@dataclass(slots=True, eq=False, repr=False)
class Test:
    probes: tuple[Probe, ...]
    reads: tuple[int, ...]
    """The slots that it mentions. They may hold variables that it binds."""
    binds: tuple[tuple[int, int], ...]
    """For a test action: the slot of each variable that is first bound here, and the slot of its value."""
    simple: Condition | None
    """The condition, if this is a single test of the agent's own beliefs."""


@dataclass(slots=True, eq=False, repr=False)
class CallRule:
    head: Pattern
    guard: Condition | None
    body: Body
    at: Position


@dataclass(slots=True, eq=False, repr=False)
class Update:
    head: Pattern
    guard: Condition | None
    write: Write
    at: Position


@dataclass(slots=True, eq=False, repr=False)
class Head:
    """What the PG rules with the same head share."""

    wanted: Condition
    believed: Condition
    rules: list[int]
    """Their numbers."""


@dataclass(slots=True, eq=False, repr=False)
class GoalRule:
    number: int
    """Its place in the due flags."""
    head: Head | None
    guard: Condition | None
    body: Body
    node: tree.Rule
    at: Position


@dataclass(slots=True, eq=False, repr=False)
class RepairRule:
    head: Body
    guard: Condition | None
    body: Body
    at: Position


Rule = TypeVar("Rule", CallRule, Update)


class Procedure(Generic[Rule]):
    """The rules of one name and arity, in order, and indexed by their first argument."""

    def __init__(self) -> None:
        self.rules: list[Rule] = []
        self._general: list[Rule] = []
        self._by_first: dict[Term, list[Rule]] = {}

    def add(self, rule: Rule) -> None:
        self.rules.append(rule)
        first = rule.head.first_argument
        if first is not None and is_ground(first):
            self._by_first.setdefault(first, list(self._general)).append(rule)
        else:
            self._general.append(rule)
            for rules in self._by_first.values():
                rules.append(rule)

    def candidates(self, ground_args: Sequence[Term]) -> list[Rule]:
        return self._by_first.get(ground_args[0], self._general) if self._by_first else self._general


def steps_of(code: Code) -> Iterator[Step]:
    while code:
        step, code = code
        yield step
