"""A running plan: a place in compiled code, a frame, and a stack of the places to go on from."""

from __future__ import annotations

from agentlang.cache.query import Query
from agentlang.compiler.apl.steps import Body, Code, GoalRule
from agentlang.compiler.frames import Frame, with_new_variables
from agentlang.errors import Position, RunError
from agentlang.limits import MAX_PLAN_DEPTH
from agentlang.runtime.worlds.slow_actions import SlowAction


class Continuation:
    """Where a plan goes on. One without code marks the end of a chunk."""

    def __init__(self, code: Code | None, frame: Frame, rest: Continuation | None) -> None:
        self.code = code
        self.frame = frame
        self.rest = rest
        self.depth: int = rest.depth + 1 if rest else 1
        if self.depth > MAX_PLAN_DEPTH:
            raise RunError(f"the calls of this plan nest deeper than the limit of {MAX_PLAN_DEPTH:,}")


class Plan:
    """A plan that a module is running: its next step, the values of its variables, and where it goes on."""

    def __init__(self, body: Body, frame: Frame, at: Position) -> None:
        self.code = body.code
        self.frame = with_new_variables(frame, body.new_variables)
        self.rest: Continuation | None = None
        self.chunks = 0
        """How many chunks the plan is inside."""
        self.at = at
        self.rule: GoalRule | None = None
        """The PG rule that started the plan."""
        self.instance: Frame = ()
        """The instance of the PG rule's head that the plan is for."""
        self.believed: Query | None = None
        """Asks whether the instance of the head is believed, which ends the plan."""
        self.slow_action: SlowAction | None = None
        self.deadline: int | None = None
        self.refusal = ""
        """Why the plan's external action, module action or send last failed."""

    def advance(self) -> None:
        """Drops the first item."""
        assert self.code
        self.code = self.code.later
        while not self.code and (rest := self.rest):
            self.code, self.frame, self.rest = rest.code, rest.frame, rest.rest
            if not rest.code:
                self.chunks -= 1

    def replace(self, code: Code | None, frame: Frame) -> None:
        """Puts code in the place of the first item. If that was the last of its body, the stack does not grow."""
        assert self.code
        if self.code.later:
            self.rest = Continuation(self.code.later, self.frame, self.rest)
        self.code, self.frame = code, frame

    def precede(self, code: Code | None, frame: Frame) -> None:
        """Puts code before the first item."""
        self.rest = Continuation(self.code, self.frame, self.rest)
        self.code, self.frame = code, frame

    def enter_chunk(self, code: Code | None) -> None:
        self.replace(code, self.frame)
        if not self.rest or self.rest.code:  # a chunk that ends a chunk needs no mark of its own
            self.rest = Continuation(None, (), self.rest)
            self.chunks += 1
