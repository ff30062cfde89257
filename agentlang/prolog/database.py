"""One agent's module in Prolog. Every query and every write crosses to Prolog in `Database._cross`."""

from __future__ import annotations

from typing import Final

from agentlang.errors import Position
from agentlang.prolog import engine
from agentlang.prolog.errors import explained
from agentlang.prolog.program import PrologProgram, unique_numbers
from agentlang.prolog.running import state
from agentlang.prolog.wire import Wire
from agentlang.terms.model import Numbers

_apply_once: Final = engine.apply_once


class Database:
    """The Prolog module that holds one agent's beliefs."""

    def __init__(self, program: PrologProgram) -> None:
        self.program = program
        self.numbers: Numbers = program.theory.dialect.numbers
        self.module = f"@{next(unique_numbers)}"  # short, since janus converts it at each call
        self.callbacks: object = None
        """The object with a method for each python(Call) of the .pl files."""
        engine.call("new_module", self.module, program.number)

    def own(self, entry: str, *arguments: Wire) -> tuple[Wire, ...]:
        """Gives the start of a call to the predicate of a site or a write, for `query` or `write`."""
        return (self.module, entry, *arguments)

    def shared(self, predicate: str, *arguments: Wire) -> tuple[Wire, ...]:
        """Gives the start of a call to a predicate of pl/ that takes the module first."""
        return ("agentlang", predicate, self.module, *arguments)

    def query(self, call: tuple[Wire, ...], at: Position | None) -> Wire:
        return self._cross(call, at)

    def write(self, call: tuple[Wire, ...], at: Position | None) -> Wire:
        return self._cross(call, at)

    def call(self, predicate: str, *arguments: Wire) -> Wire:
        """Calls a predicate of pl/ that is neither a query nor a write."""
        return self._cross(self.shared(predicate, *arguments), None)

    def _cross(self, call: tuple[Wire, ...], at: Position | None) -> Wire:
        state.callbacks, state.at = self.callbacks, at
        state.calls += 1
        try:
            return _apply_once(*call)
        except engine.PrologError as error:
            raise explained(error, self.program.theory, self.program.max_inferences) from None

    def close(self) -> None:
        engine.call("free_module", self.module)
