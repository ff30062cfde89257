"""What runs in Prolog now. Prolog reaches the Python side of an agent only through `state`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from agentlang.errors import Position

_STEPS_BETWEEN_CHECKPOINTS: Final = 256


class Running:
    """The call to Prolog that is under way, and counters of all calls."""

    def __init__(self) -> None:
        self.callbacks: object = None
        """The callbacks of the database that was last called."""
        self.at: Position | None = None
        self.calls = 0
        self.impurities = 0
        """Goes up whenever Prolog reaches an impure built-in."""
        self.steps_left = 0
        self.on_checkpoint: Callable[[], None] = lambda: None
        """An interpreted function, since entering one lets Python raise KeyboardInterrupt. engine.py sets it."""
        self.on_outdated: dict[str, Callable[[list[int]], None]] = {}
        """Who hears of outdated readers, by module. One agent's query can make the memo outdate those of another."""

    def outdate(self, module: str, readers: list[int]) -> None:
        self.on_outdated[module](readers)


state: Final = Running()


def checkpoint() -> bool:
    """Lets Python see Ctrl-C and run other threads, as compiled code never would. Every loop that may not end calls it.

    It is true now and then, for the caller's own slow checks.
    """
    state.steps_left -= 1
    if state.steps_left >= 0:
        return False
    state.steps_left = _STEPS_BETWEEN_CHECKPOINTS
    state.on_checkpoint()
    return True
