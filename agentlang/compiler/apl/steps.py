"""The compiled form of 2APL plans and rules. The runtime has one handler per kind of step."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from agentlang.compiler.frames import Builder, Frame, Pattern, Scope
from agentlang.compiler.sites import Condition, Write
from agentlang.errors import Position
from agentlang.syntax.apl import tree
from agentlang.syntax.nodes import Variable, walk
from agentlang.terms.model import Term, is_ground


class Step:
    """A plan item. Its node and scope let a plan be printed and matched as it stands."""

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
        """The step's variables that nothing before it can have bound."""
        self.matches: list[tuple[Update, Frame]] | None = None
        """The specifications whose heads match this step, if it is a belief update without variables and has run."""
        self.shape: Builder | None = None
        """The step as a term, compiled when a repair rule first looks at it."""


class Code:
    """A step and the steps after it."""

    def __init__(self, step: Step, later: Code | None = None) -> None:
        self.step = step
        self.later = later


@dataclass(eq=False, repr=False)
class Body:
    """The compiled steps of a plan, a rule's body or a block, with the scope of their variables."""

    code: Code | None
    scope: Scope
    new_variables: tuple[str, ...] = ()
    """The variables that each run of the body gets afresh, at the end of its frame."""


@dataclass(eq=False, repr=False)
class Subtest:
    """One part of a test."""

    kind: str
    module: str | None
    first: Condition
    every: Condition | None
    """The condition with all its answers, for backtracking into a belief test."""
    atoms: Builder | None
    """Builds the atoms of a !G test, which counts them."""


@dataclass(eq=False, repr=False)
class Test:
    """A test of beliefs, goals or plans in a 2APL plan. All its parts must hold."""

    subtests: tuple[Subtest, ...]
    reads: tuple[int, ...]
    """The slots that the test mentions. They may hold variables that it binds."""
    binds: tuple[tuple[int, int], ...]
    """The slot of each variable that a test action is the first to bind, with the slot of its value."""
    simple: Condition | None
    """The condition, if this is a single test of the agent's own beliefs."""


@dataclass(eq=False, repr=False)
class CalledRule:
    """A rule that is chosen by matching a call against its head: a PC rule or a belief update."""

    head: Pattern
    guard: Condition | None
    at: Position


@dataclass(eq=False, repr=False)
class CallRule(CalledRule):
    """A PC rule."""

    body: Body


@dataclass(eq=False, repr=False)
class Update(CalledRule):
    """The specification of a belief update. Its guard is the precondition."""

    write: Write
    """The postcondition, for a frame that the guard has extended."""
    guarded_write: Write | None
    """The guard and the write in one."""


@dataclass(eq=False, repr=False)
class Head:
    """What the PG rules with the same head share."""

    wanted: Condition
    """The head as a query, which is asked of one goal at a time."""
    believed: Condition
    rules: list[int]
    """The numbers of the PG rules with this head."""


@dataclass(eq=False, repr=False)
class GoalRule:
    """A PG rule, which starts a plan if a goal matches its head, where it has one, and its guard holds."""

    number: int
    """The rule's place in the due flags."""
    head: Head | None
    guard: Condition | None
    body: Body
    node: tree.Rule
    at: Position


@dataclass(eq=False, repr=False)
class RepairRule:
    """A PR rule, which replaces the start of a failed plan if its head matches and its guard holds."""

    head: Body
    guard: Condition | None
    body: Body
    at: Position


Rule = TypeVar("Rule", bound=CalledRule)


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

    def candidates(self, ground_args: tuple[Term, ...]) -> list[Rule]:
        return self._by_first.get(ground_args[0], self._general) if self._by_first else self._general


def code_of(steps: Sequence[Step]) -> Code | None:
    code = None
    for step in reversed(steps):
        code = Code(step, code)
    return code


def steps_of(code: Code | None) -> list[Step]:
    steps = []
    while code:
        steps.append(code.step)
        code = code.later
    return steps
