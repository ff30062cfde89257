"""Starts the stepper, and leaves the terminal as it found it."""

from __future__ import annotations

import asyncio
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import ClassVar

from rich.terminal_theme import TerminalTheme
from textual.app import App
from textual.binding import Binding, BindingType
from textual.theme import Theme

from agentlang.cli.commands.run import closing_line
from agentlang.cli.opening import Request, open_run
from agentlang.cli.output import Exit, diagnose
from agentlang.cli.stepper.driver import Driver
from agentlang.cli.stepper.screen import Panes
from agentlang.cli.trace_file import TraceFile
from agentlang.errors import AgentlangError, LoadError

_MOST_COMPLAINTS = 20
_THEME = Theme(
    "agentlang", primary="#7aa2f7", foreground="#c8d0f0", background="#171923", surface="#212536", panel="#3b4261"
)
# What the eight colour names stand for, in the panes and in the worlds' pictures.
_COLOURS = [
    *((23, 25, 35), (247, 118, 142), (158, 206, 106), (229, 181, 103)),
    *((122, 162, 247), (187, 154, 247), (115, 208, 222), (200, 208, 240)),
]
PALETTE = TerminalTheme(_COLOURS[0], _COLOURS[7], _COLOURS)


class Stepper(App[int]):
    CSS_PATH = "stepper.tcss"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_IN_MAXIMIZED_VIEW = "#status, #keys"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "interrupt", priority=True)]

    def __init__(self, driver: Driver, program: str, at: int | None = None) -> None:
        super().__init__()
        self.panes = Panes(driver, program, at)
        self.register_theme(_THEME)
        self.theme = _THEME.name
        self.ansi_theme_dark = PALETTE

    def get_default_screen(self) -> Panes:
        return self.panes

    def on_mount(self) -> None:
        # Left to itself, a signal would end the process with the terminal still raw. Windows has only the key.
        if sys.platform != "win32" and not self.is_headless:
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                asyncio.get_running_loop().add_signal_handler(number, self.exit, 128 + number)

    def action_interrupt(self) -> None:
        self.exit(Exit.INTERRUPTED)


@contextmanager
def driving(request: Request, breakpoints: Sequence[str] = (), trace_file: Path | None = None) -> Iterator[Driver]:
    """A started driver, which closes the run when it is done."""
    opened = open_run(request, keeps_recording=True, draws=True)
    with ExitStack() as stack, ExitStack() as until_started:
        run = until_started.enter_context(closing(opened.run))
        while not run.agents:  # there is nothing to show until its world brings the first entity
            if run.round == opened.last_round or run.advance(1) != "max-rounds":
                raise LoadError("the program has no agent to step through")
        driver = Driver(opened, [stack.enter_context(closing(TraceFile(trace_file, run))).write] if trace_file else [])
        for text in breakpoints:
            try:
                driver.breakpoints.add(driver.breakpoints.parse(text))
            except AgentlangError as error:
                raise LoadError(f"--break {text}: {error.message}") from None
        until_started.pop_all()
        driver.start()
        yield stack.enter_context(closing(driver))


def step_program(request: Request, breakpoints: Sequence[str], trace_file: Path | None, at: int | None) -> int:
    with driving(request, breakpoints, trace_file) as driver:
        app = Stepper(driver, request.program.resolve().name, at)
        status = app.run()
    if driver.crash:
        raise driver.crash
    failures = driver.run.errors() + driver.complaints
    for failure in failures[:_MOST_COMPLAINTS]:
        diagnose(failure)
    print(closing_line(driver.run, timed=False))
    return status or (Exit.FAILED if failures or app.return_code else Exit.DONE)
