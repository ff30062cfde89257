"""The compiled form of GOAL modules. Slot 0 of every frame holds the agent's name."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final

from agentlang.compiler.frames import Builder, Scope
from agentlang.compiler.sites import Condition, Write
from agentlang.compiler.theory import Clause
from agentlang.errors import Position
from agentlang.syntax.goal import tree
from agentlang.syntax.nodes import variable_names
from agentlang.terms.model import Term

SELF = "$self"


@dataclass(eq=False, repr=False)
class Literal:
    """One query of a rule's condition, such as bel(...), goal(...) or percept(...), perhaps negated."""

    node: tree.Call
    condition: Condition
    believed: Condition | None
    """The query of an a-goal or a goal-a, asked of the beliefs."""
    text: str


class Action:
    """One action of a GOAL rule. Its kind is a built-in's name, or else `specified` or `module`."""

    write: Write | None
    believed: Condition
    wanted: Condition
    mood: str
    already_sent: Condition | None
    """Asks whether a sendonce has sent its message before. Its frame is a receiver and a message."""
    receivers: str | tuple[Builder, ...]
    specification: Specification
    alternatives: list[Action]
    """This call under each of the action's later specifications, to try in order if its precondition fails."""
    module: Module

    def __init__(self, kind: str, node: tree.Call, terms: tuple[Builder, ...]) -> None:
        self.kind = kind
        self.node = node
        self.terms = terms
        self.at = node.at
        self.alternatives = []


@dataclass(eq=False, repr=False)
class Specification:
    """The precondition and postcondition of an action, and whether the environment performs it."""

    name: str
    external: bool
    inherited: int
    """How many slots of the caller's frame come before the action's arguments."""
    precondition: Condition | None
    postcondition: Action


@dataclass(eq=False, repr=False)
class Rule:
    """A GOAL rule (if, forall or listall): a condition, and the actions or nested rules that follow if it holds."""

    number: int
    kind: str
    literals: tuple[Literal, ...]
    closed: bool
    """Whether the rule's condition uses no outer variable, so that having no answer lasts until a flag is set."""
    selects: bool
    """Whether the rule is solved once per goal. That goal's number then follows the outer frame."""
    outer: Scope
    scope: Scope
    """The scope of the rule's body."""
    listed: tuple[int, ...]
    """The slots that make up each element of a listall's list."""
    filters: tuple[Builder, ...]
    """The goals that the rule gives the modules that it calls, if the first of those has focus = filter."""
    actions: tuple[Action, ...]
    block: Block | None
    at: Position
    condition: Condition | None = None
    """What a run asks: all its literals, joined."""
    first_answer: Condition | None = None
    """The rule's condition for its first answer alone, where that is likely to be enough."""


@dataclass(eq=False, repr=False)
class Block:
    """The rules of a module, or those nested in a rule. They have consecutive numbers."""

    rules: list[Rule]
    order: Order | None
    """The order of the block's rules, or None for the order of its module."""


@dataclass(eq=False, repr=False)
class Order:
    """A module's `order` option: whether rules and answers are shuffled, and whether all rules are tried."""

    shuffles_rules: bool
    shuffles_answers: bool
    tries_all: bool


ORDERS: Final = {
    "linear": Order(False, False, False),
    "linearall": Order(False, False, True),
    "linearrandom": Order(False, True, False),
    "linearallrandom": Order(False, True, True),
    "random": Order(True, True, False),
    "randomall": Order(True, True, True),
}


class Module:
    """A GOAL module: its rules and options, what it adds at entry, and the actions and modules that it may call."""

    block: Block

    def __init__(self, syntax: tree.Module, options: dict[str, str]) -> None:
        self.syntax = syntax
        self.name = syntax.head.name
        self.at = syntax.head.at
        self.parameters = tuple(variable_names(syntax.head))
        self.exit = options.get("exit")
        self.order = ORDERS[options["order"]] if "order" in options else None
        self.block_order: Order | None = None
        self.focus = options.get("focus", "none")
        self.beliefs: list[Clause] = []
        self.goals: list[tuple[list[Term], Position]] = []
        self.entry_calls: list[tree.Call] = []
        self.entry_actions: list[Action] = []
        """The entry calls, compiled: what the module inserts and adopts at each entry, with its parameters."""
        self.callable_modules: dict[tuple[str, int], Module] = {}
        self.specifications: dict[tuple[str, int], tree.Specification] = {}


def brackets_hint(name: str, word: str) -> str:
    """For a selector that is written as if it were an agent's name."""
    is_selector = name in ("self", "all", "allother", "some", "someother")
    return f"; write {name}.{word}(...) without the brackets" if is_selector else ""
