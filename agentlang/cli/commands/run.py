"""agentlang run."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing, redirect_stdout
from functools import partial
from pathlib import Path
from typing import NamedTuple, TextIO

from agentlang.cli.garbage import start_collecting
from agentlang.cli.interrupts import Interrupts
from agentlang.cli.output import Exit, counted, diagnose, harmless
from agentlang.compiler.loading import compile_path
from agentlang.errors import AgentlangError, CacheMismatchError
from agentlang.runtime.options import Options
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.reporting.warning_log import LoggedWarning
from agentlang.runtime.run import Run
from agentlang.terminal import StatusLine

_PROGRESS_INTERVAL = 0.25
_MOST_COMPLAINTS = 20
_ENDINGS = {"idle": "Idle", "stuck": "Stuck", "max-rounds": "Stopped", "interrupted": "Interrupted"}


class Extras(NamedTuple):
    stats: bool
    trace: bool
    trace_file: Path | None
    as_json: bool
    mpi: bool


def run_program(
    program: Path, options: Options, parameters: Mapping[str, str], max_rounds: int | None, extras: Extras
) -> int:
    interrupts = Interrupts()
    drive = partial(_drive, max_rounds=max_rounds, extras=extras, stdout=sys.stdout, interrupts=interrupts)
    # With --json, standard output is the report alone, whatever an environment prints.
    with redirect_stdout(sys.stderr if extras.as_json else sys.stdout):
        if extras.mpi:
            from agentlang.cli.commands.run_on_ranks import run_split

            return run_split(program, options, parameters, drive)
        run = Run(compile_path(program), options, parameters)
        interrupts.take_over()
        return drive(run)


def _drive(run: Run, max_rounds: int | None, extras: Extras, stdout: TextIO, interrupts: Interrupts) -> int:
    with ExitStack() as stack:
        stack.callback(run.close_worlds)
        start_collecting(len(run.agents))
        screen = _Screen(run, sys.stdout, shows_prints=not (extras.as_json or extras.trace))
        flush_trace = _attach_traces(run, extras, stack)
        draws = stdout.isatty() and not extras.as_json
        if draws:
            screen.draw_worlds()
        status = _run(run, max_rounds, screen, interrupts, shows_progress=draws and not extras.trace)
        flush_trace()
        if draws:
            screen.draw_worlds()
        if extras.stats:
            from agentlang.cli.stats import show_stats

            show_stats(run)
        if extras.as_json:
            import json

            print(json.dumps(run.report()), file=stdout)
        else:
            print_closing_lines(run, timed=draws)
    return status or (Exit.FAILED if run.errors() else Exit.DONE)


def _attach_traces(run: Run, extras: Extras, stack: ExitStack) -> Callable[[], None]:
    """Gives the function that prints what the trace still holds back when the run ends."""
    listeners: list[Callable[[TraceEvent], None]] = []
    printer = None
    if extras.trace_file:
        from agentlang.cli.trace_file import TraceFile

        listeners.append(stack.enter_context(closing(TraceFile(extras.trace_file, run))).write)
    if extras.trace:
        from agentlang.cli.trace_text import TracePrinter

        printer = TracePrinter(run)
        listeners.append(printer.show)
    run.set_listeners(listeners)
    return printer.flush if printer else lambda: None


def _run(run: Run, max_rounds: int | None, screen: _Screen, interrupts: Interrupts, *, shows_progress: bool) -> int:
    try:
        with interrupts.allowed():
            stopped = screen.advance_with_progress(max_rounds) if shows_progress else run.advance(max_rounds)
    except KeyboardInterrupt:
        run.stopped = "interrupted"
        return Exit.INTERRUPTED
    except CacheMismatchError as mismatch:
        screen.complain(mismatch)
        return Exit.FAILED
    finally:
        screen.clear_progress()
        run.finish_lines()
    if stopped != "stuck":
        return Exit.DONE
    complaints = run.complaints()
    for complaint in complaints[:_MOST_COMPLAINTS]:
        screen.complain(complaint)
    if len(complaints) > _MOST_COMPLAINTS:
        screen.complain(AgentlangError(f"{len(complaints) - _MOST_COMPLAINTS} more plans are stuck"))
    return Exit.FAILED


def print_closing_lines(run: Run, *, timed: bool) -> None:
    if run.stopped != "interrupted":
        for line in run.unreached().lines():
            print(harmless(line))
    print(closing_line(run, timed=timed))


def closing_line(run: Run, *, timed: bool) -> str:
    queries = run.queries()
    hits, asked = queries["hits"], queries["hits"] + queries["evaluated"]
    ending = f"{_ENDINGS[run.stopped]} after {counted(run.round, 'round')}" + (
        f" in {run.seconds:.3f} s.\n" if timed else ". "
    )
    if run.options.cache.mode == "off":
        return f"{ending}The cache was off, so it saved 0 of {asked:,} queries."
    saved = f"{ending}The cache saved {hits:,} of {asked:,} queries" + f" ({hits / max(1, asked):.0%})" * bool(asked)
    skipped = run.skipped_rules()
    saved += f", and skipped {counted(skipped, 'rule check')}." if skipped else "."
    calls = queries["memo_hits"]
    return saved + f" The memo saved {counted(calls, 'call')} inside rules." * bool(calls)


class _Screen:
    """Prints, diagnostics and the progress line, kept out of each other's way."""

    def __init__(self, run: Run, stream: TextIO, *, shows_prints: bool) -> None:
        self._run = run
        self._stream = stream
        self._is_terminal = stream.isatty()
        self._progress = StatusLine(stream)
        reporter = run.reporter
        if shows_prints:
            reporter.on_print = self._print
        reporter.on_error = lambda name, error: self.complain(error, f"{name} stopped: ")
        reporter.warnings.subscribe(self._warn)

    def _print(self, speaker: str, text: str) -> None:
        self.clear_progress()
        line = f"[{speaker}] {text}\n"
        self._stream.write(harmless(line) if self._is_terminal else line)
        if self._run.options.realtime:
            self._stream.flush()

    def _warn(self, entry: LoggedWarning) -> None:
        self.complain(entry.warning, f"warning: {entry.speaker}: " if entry.speaker else "warning: ")

    def complain(self, error: AgentlangError, label: str = "") -> None:
        self.clear_progress()
        diagnose(error, label)

    def draw_worlds(self) -> None:
        from rich.console import Console

        from agentlang.cli.panes import world_picture

        for world in self._run.worlds.values():
            Console().print(world_picture(world))

    def advance_with_progress(self, max_rounds: int | None) -> str:
        run, stride, shown = self._run, 1, time.monotonic()
        while True:
            before = time.monotonic()
            stopped = run.advance(stride if max_rounds is None else min(stride, max_rounds - run.round))
            if stopped != "max-rounds" or run.round == max_rounds:
                return stopped
            now = time.monotonic()
            stride = stride * 2 if now - before < _PROGRESS_INTERVAL / 4 else max(1, stride // 2)
            if now - shown >= _PROGRESS_INTERVAL:
                shown = now
                self._progress.show(f"round {run.round:,}, {run.seconds:.0f} s (Ctrl-C stops the run)")

    def clear_progress(self) -> None:
        self._progress.clear()
