"""What runs in Prolog now. Prolog reaches Python through `state.callbacks`, and nothing else."""

from __future__ import annotations

from typing import Final

from agentlang.errors import Position
from agentlang.prolog.watchdog import let_python_run

_STEPS_BETWEEN_CHECKPOINTS: Final = 256


class Running:
    def __init__(self) -> None:
        self.callbacks: object = None
        """Those of the database that was last called."""
        self.at: Position | None = None
        self.calls = 0
        self.impurities = 0
        """Goes up whenever Prolog reaches an impure built-in."""
        self.steps_left = 0


state: Final = Running()


def checkpoint() -> bool:
    """For every loop that may not end. Compiled code would otherwise never see Ctrl-C, or let another thread run.

    It is true now and then, for the caller's own slow checks.
    """
    state.steps_left -= 1
    if state.steps_left >= 0:
        return False
    state.steps_left = _STEPS_BETWEEN_CHECKPOINTS
    let_python_run()
    return True
