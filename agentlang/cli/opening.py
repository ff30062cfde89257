"""Starts the run of a command: of a program, perhaps recording it, or of a recording."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from agentlang import files
from agentlang.cli.output import counted, diagnose, harmless
from agentlang.compiler.loading import system_file
from agentlang.errors import AgentlangError, LoadError
from agentlang.jobs import Job
from agentlang.runtime.options import Options
from agentlang.runtime.run import Run

if TYPE_CHECKING:
    from agentlang.recordings.file import Recording

_GZIP = b"\x1f\x8b"


class Request(NamedTuple):
    """A PROGRAM with its options, as the user gave them."""

    program: Path
    options: Options
    parameters: Mapping[str, str]
    settings: tuple[str, ...] = ()
    """The options given that a recording has its own values for."""


class Opened(NamedTuple):
    run: Run
    last_round: int | None
    """Where the command is to stop the run."""
    recording: Recording | None


def is_recording(path: Path) -> bool:
    with suppress(OSError, ValueError), path.open("rb") as file:
        return file.read(2) == _GZIP and path.suffix.lower() not in (".2apl", ".mas", ".mas2g")
    return False


def open_run(
    request: Request, *, record: Path | None = None, keeps_recording: bool = False, draws: bool = False, **more: Any
) -> Opened:
    """With `keeps_recording` the run can be replayed in this process. `more` are further arguments of `Run`."""
    options, path = request.options, files.as_given(request.program)
    if is_recording(path):
        if settings := request.settings + ("--record",) * bool(record):
            raise LoadError(f"a recording repeats its own run, so it takes no {settings[0]}")
        return _replay(path, options, draws, more)
    if path.suffix.lower() == ".rec" and path.is_file():
        raise LoadError(f"{path} is not a recording, or it is damaged")
    job = Job(system_file(path))
    if not (record or keeps_recording):
        return Opened(job.compile().start(options, request.parameters, **more), options.max_rounds, None)
    from agentlang.recordings.file import FileLog, Recording  # only when needed, for a quick start
    from agentlang.recordings.outside import Recorder

    recording = Recording(job, options, request.parameters, FileLog())
    return Opened(
        Recorder(recording, **more).start(record, keeps_stretches=keeps_recording), options.max_rounds, recording
    )


def show_recorded_verdict(run: Run, recording: Recording | None) -> bool:
    """Prints the verdict of a test that has been replayed to its end. It is true if that failed."""
    if not (recording and recording.job.test and run.stopped == "idle"):
        return False
    from agentlang.cli.verdicts import verdict_lines
    from agentlang.test2g.running import TestRun

    assert isinstance(run, TestRun)
    verdict = run.verdict()
    print(harmless("\n".join(verdict_lines(recording.job.test, None, verdict, strict=False))))
    for warning in verdict.unasked:
        diagnose(warning, "warning: ")
    return not verdict.passed


def _replay(path: Path, options: Options, draws: bool, more: dict[str, Any]) -> Opened:
    from agentlang.recordings.file import read_recording
    from agentlang.recordings.outside import Replay

    recording = read_recording(path)
    if not recording.ending:
        rounds = counted(recording.rounds, "round")
        diagnose(
            AgentlangError(f"{path} ends early, since its run was killed or it is damaged; it has {rounds}"),
            "warning: ",
        )
    run = Replay(recording, draws=draws, keep_prints=options.keep_prints, **more).run
    return Opened(
        run, min(recording.rounds, recording.rounds if options.max_rounds is None else options.max_rounds), recording
    )
