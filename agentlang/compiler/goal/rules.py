"""The compiled form of GOAL modules. Slot 0 of every frame holds the agent's name."""

from __future__ import annotations

from dataclasses import dataclass, field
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
    node: tree.Call
    condition: Condition
    believed: Condition | None
    """For a-goal and goal-a: the same query, asked of the beliefs."""
    text: str
    whole: Condition = field(init=False)
    """With its negation and its test of the beliefs."""


class Action:
    """Its kind is a built-in's name, or else `specified` or `module`."""

    write: Write | None
    believed: Condition
    wanted: Condition
    mood: str
    already_sent: Condition | None
    """For sendonce. Its frame is a receiver and a message."""
    receivers: str | tuple[Builder, ...]
    specification: Specification
    alternatives: list[Action]
    """The same call under the action's later specifications, to try in order if its precondition fails."""
    module: Module

    def __init__(self, kind: str, node: tree.Call, terms: tuple[Builder, ...]) -> None:
        self.kind = kind
        self.node = node
        self.terms = terms
        self.at = node.at
        self.alternatives = []


@dataclass(eq=False, repr=False)
class Specification:
    name: str
    external: bool
    inherited: int
    """How many slots of the caller's frame come before its arguments."""
    precondition: Condition | None
    postcondition: Action


@dataclass(eq=False, repr=False)
class Rule:
    number: int
    kind: str
    literals: tuple[Literal, ...]
    closed: bool
    """Whether its condition uses no outer variable, so that having no answer lasts until a flag is set."""
    selects: bool
    """Whether it is solved once per goal. That goal's number then follows the outer frame."""
    outer: Scope
    scope: Scope
    """That of its body."""
    listed: tuple[int, ...]
    """For listall: the slots that make up each element."""
    filters: tuple[Builder, ...]
    """The goals that it gives its modules, if the first of those has focus = filter."""
    actions: tuple[Action, ...]
    block: Block | None
    at: Position
    condition: Condition | None = None
    """What a run asks: all its literals, joined."""
    first_answer: Condition | None = None
    """The same condition for its first answer alone, where that is likely to be enough."""


@dataclass(eq=False, repr=False)
class Block:
    """Its rules have consecutive numbers."""

    rules: list[Rule]
    order: Order | None
    """If it is not that of its module."""


@dataclass(eq=False, repr=False)
class Order:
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
        """The same, compiled: what it inserts and adopts at each entry, with its parameters filled in."""
        self.callable_modules: dict[tuple[str, int], Module] = {}
        self.specifications: dict[tuple[str, int], tree.Specification] = {}
