"""agentlang run."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TextIO

from agentlang import files
from agentlang.analysis.why.unreached import unreached
from agentlang.cli.garbage import start_collecting
from agentlang.cli.interrupts import Interrupts
from agentlang.cli.opening import Request, is_recording, open_run, show_recorded_verdict
from agentlang.cli.output import Exit, counted, diagnose, harmless
from agentlang.cli.trace_filter import TraceFilter
from agentlang.errors import AgentlangError, CacheMismatchError, LoadError
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.reporting.warning_log import LoggedWarning
from agentlang.runtime.run import REPORT_FORMAT, Run
from agentlang.terminal import StatusLine

if TYPE_CHECKING:
    from agentlang.analysis.profiling import Profiler

_PROGRESS_INTERVAL = 0.25
_MOST_COMPLAINTS = 20
_ENDINGS = {"idle": "Idle", "stuck": "Stuck", "max-rounds": "Stopped", "interrupted": "Interrupted"}


class Extras(NamedTuple):
    stats: bool
    trace: bool
    trace_file: Path | None
    trace_filter: TraceFilter
    mermaid: Path | None
    record: Path | None
    profile: bool
    as_json: bool
    mpi: bool


def run_program(request: Request, extras: Extras) -> int:
    try:
        return _start_and_drive(request, extras)
    except LoadError as error:
        if extras.as_json:
            import json

            print(json.dumps({"format": REPORT_FORMAT, "stopped": "error", "error": str(error)}))
        raise


def _start_and_drive(request: Request, extras: Extras) -> int:
    interrupts, stdout = Interrupts(), sys.stdout
    drive = partial(_drive, extras=extras, stdout=stdout, interrupts=interrupts)
    # With --json, standard output is the report alone, whatever an environment prints.
    with redirect_stdout(sys.stderr if extras.as_json else stdout):
        if extras.mpi:
            from agentlang.cli.commands.run_on_ranks import run_split

            if alone := [name for name in ("mermaid", "record", "profile") if getattr(extras, name)]:
                raise LoadError(f"--{alone[0]} needs one process, so it does not go with --mpi")
            if is_recording(request.program):
                raise LoadError("a recording is replayed in one process, so it does not go with --mpi")
            on_ranks = partial(drive, max_rounds=request.options.max_rounds, profiler=None)
            return run_split(request.program, request.options, request.parameters, on_ranks)
        profiler = None
        if extras.profile:
            from agentlang.analysis.profiling import Profiler

            profiler = Profiler()
        more = {"new_database": profiler.new_database} if profiler else {}
        opened = open_run(request, record=extras.record, keeps_recording=False, draws=stdout.isatty(), **more)
        interrupts.take_over()
        status = drive(opened.run, max_rounds=opened.last_round, profiler=profiler)
        return Exit.FAILED if show_recorded_verdict(opened.run, opened.recording) else status


def _drive(
    run: Run, max_rounds: int | None, profiler: Profiler | None, extras: Extras, stdout: TextIO, interrupts: Interrupts
) -> int:
    with ExitStack() as stack:
        stack.callback(run.close_worlds)
        start_collecting(len(run.agents))
        screen = _Screen(run, sys.stdout, shows_prints=not (extras.as_json or extras.trace))
        draws = stdout.isatty() and not extras.as_json
        with ExitStack() as listening:
            _attach_listeners(run, extras, profiler, listening)
            if draws:
                screen.draw_worlds()
            status = _run(run, max_rounds, screen, interrupts, shows_progress=draws and not extras.trace)
        profile = profiler.finish(run) if profiler else None
        if draws:
            screen.draw_worlds()
        if extras.stats or (profile and not extras.as_json):
            from agentlang.cli.stats import show_figures

            show_figures(run, stats=extras.stats, profile=None if extras.as_json else profile)
        if extras.as_json:
            import json

            print(json.dumps(run.report() | ({"profile": profile} if profile else {})), file=stdout)
        else:
            print_closing_lines(run, timed=draws)
    return status or (Exit.FAILED if run.errors() else Exit.DONE)


def _attach_listeners(run: Run, extras: Extras, profiler: Profiler | None, stack: ExitStack) -> None:
    """The stack writes what they still hold back when the run ends."""
    listeners: list[Callable[[TraceEvent], None]] = []
    chosen = extras.trace_filter
    if chosen.agents:
        stack.callback(lambda: chosen.warn_of_unknown_agents(run.agent_names()))
    if extras.mermaid:
        from agentlang.cli.sequence import MailLog, write_mermaid

        file = stack.enter_context(files.open_for_output(extras.mermaid, "a diagram"))
        stack.callback(write_mermaid, file, MailLog(run), chosen)
    if extras.trace_file:
        from agentlang.cli.trace_file import TraceFile

        listeners.append(chosen.before(stack.enter_context(closing(TraceFile(extras.trace_file, run))).write))
    if extras.trace:
        from agentlang.cli.trace_text import TracePrinter

        listeners.append(chosen.before((printer := TracePrinter(run)).show))
        stack.callback(printer.flush)
    if profiler:
        run.reporter.visit_listeners.append(profiler.visit)
        listeners.append(profiler.hear)
    run.reporter.hears_queries = bool(profiler) or "query" in (chosen.kinds or ["query"])
    run.set_listeners(listeners)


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
        for line in unreached(run).lines():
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
