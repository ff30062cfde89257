"""A running plan: a place in compiled code, a frame, and a stack of the places to go on from."""

from __future__ import annotations

from typing import TypeAlias

from agentlang.compiler.apl.steps import Body, Code, GoalRule
from agentlang.compiler.frames import Frame
from agentlang.errors import Position
from agentlang.knowledge.queries import Query
from agentlang.terms.model import Var

Origin: TypeAlias = tuple[GoalRule, Frame]
"""A PG rule, and an instance of its head."""

Rest: TypeAlias = "tuple[Code, Frame, Rest] | None"
"""An entry without code marks the end of a chunk."""


def opening_frame(body: Body, frame: Frame) -> Frame:
    return frame + tuple(map(Var, body.new_variables)) if body.new_variables else frame


class Plan:
    __slots__ = ("at", "believed", "chunks", "code", "deadline", "frame", "origin", "refusal", "rest")

    def __init__(
        self, body: Body, frame: Frame, at: Position, origin: Origin | None = None, believed: Query | None = None
    ) -> None:
        self.code = body.code
        self.frame = frame + tuple(map(Var, body.new_variables)) if body.new_variables else frame
        self.rest: Rest = None
        self.chunks = 0
        """How many chunks it is inside."""
        self.at = at
        self.origin = origin
        self.believed = believed
        """Asks whether the head of its PG rule is believed, which ends the plan."""
        self.deadline: int | None = None
        self.refusal = ""
        """Why its external or module action last failed."""

    def advance(self) -> None:
        """Drops the first item."""
        assert self.code
        self.code = self.code[1]
        while not self.code and self.rest:
            self.code, self.frame, self.rest = self.rest
            self.chunks -= not self.code

    def replace(self, code: Code, frame: Frame) -> None:
        """Puts code in the place of the first item. If that was the last of its body, the stack does not grow."""
        assert self.code
        if later := self.code[1]:
            self.rest = (later, self.frame, self.rest)
        self.code, self.frame = code, frame

    def precede(self, code: Code, frame: Frame) -> None:
        """Puts code before the first item."""
        self.rest = (self.code, self.frame, self.rest)
        self.code, self.frame = code, frame

    def enter_chunk(self, code: Code) -> None:
        self.replace(code, self.frame)
        if not self.rest or self.rest[0]:  # a chunk that ends a chunk needs no mark of its own
            self.rest = (None, (), self.rest)
            self.chunks += 1
