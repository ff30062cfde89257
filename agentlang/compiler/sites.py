"""Query sites and writes: everything that a program asks of its knowledge, or does to it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from agentlang.compiler.frames import Reader, Scope
from agentlang.errors import Position
from agentlang.syntax.nodes import Compound, Node
from agentlang.terms.model import Term
from agentlang.terms.predicates import Predicate, Store

GOAL_CHECK: Final = 0
"""The number under which the check for achieved goals waits for flags. Rules have the numbers after it."""


@dataclass(eq=False, repr=False)
class Site:
    """A query in the program. Queries that differ only in their variables' names are one site."""

    store: Store
    many: bool
    """Whether all answers are wanted, or the first."""
    template: Term
    """site(Inputs, GoalNumber, Outputs, Reductions, Query)"""
    query: Node
    text: str
    at: Position
    has_inputs: bool
    keyed_by_goal: bool
    """Whether the site's first input is the number of a goal."""
    parts: Sequence[Site] = ()
    """The sites of the literals that this site joins."""

    @property
    def label(self) -> str:
        """The site's text, with what it is asked of where the text does not say so."""
        unmarked = self.store in (Store.GOAL, Store.PLANS) and not self.text.startswith("goal(")
        return f"{self.store}: {self.text}" if unmarked else self.text


@dataclass(eq=False, repr=False)
class Condition:
    """One use of a site. Its key is read from the frame, and each answer extends the frame by the outputs."""

    site: Site
    key: Reader
    outputs: tuple[str, ...]
    query: Node
    scope: Scope
    at: Position
    asks_own_beliefs: bool
    """Whether the program itself puts this question to its beliefs, so that an undefined predicate is a likely slip."""
    is_part: bool = False
    """Whether a run asks this condition only within a joined one."""
    literal_positions: tuple[Position, ...] = ()
    """The position of each literal, if this is a joined condition."""


@dataclass(eq=False, repr=False)
class Write:
    """Additions and removals of facts, in order, done in one call to Prolog if the precondition holds."""

    template: Term
    """write(Inputs, Reductions, Precondition, Outputs, Reductions-Literals)"""
    key: Reader
    predicates: tuple[Predicate, ...]
    literals: Sequence[tuple[bool, Compound]]
    label: str
    at: Position
    precondition: Condition | None

    @property
    def added(self) -> list[Predicate]:
        return [predicate for predicate, (adds, _) in zip(self.predicates, self.literals, strict=True) if adds]
