"""agentlang test."""

from __future__ import annotations

import json
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing, redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple

from agentlang import files
from agentlang.cli.output import Exit, diagnose, harmless
from agentlang.cli.verdicts import verdict_lines
from agentlang.errors import LoadError
from agentlang.jobs import CompiledJob, Job
from agentlang.recordings.file import FileLog, Recording
from agentlang.recordings.outside import Recorder
from agentlang.runtime.options import Options
from agentlang.runtime.run import Run
from agentlang.test2g.monitor import Failure
from agentlang.test2g.running import TestRun, Verdict

REPORT_FORMAT = 1
_STATUSES = {"passed": Exit.DONE, "failed": Exit.FAILED, "error": Exit.BAD_INPUT}


class Testing(NamedTuple):
    """How the tests are run and told."""

    options: Options
    parameters: Mapping[str, str]
    seeds: Sequence[int] | None
    strict: bool
    record: Path | None
    trace: bool
    as_json: bool


def run_tests(given: Path, how: Testing) -> int:
    reports: list[dict[str, Any]] = []
    paths, is_interrupted = _test_files(given), False
    try:
        with redirect_stdout(sys.stderr if how.as_json else sys.stdout):
            for path in paths:
                _run_file(path, how, reports)
    except KeyboardInterrupt:
        is_interrupted = True
    counts = Counter(report["verdict"] for report in reports)
    worst = max(counts, key=_STATUSES.__getitem__, default="passed")
    if how.as_json:
        verdict = "error" if is_interrupted and worst == "passed" else worst
        print(
            json.dumps({"format": REPORT_FORMAT, "verdict": verdict, "tests": reports, "interrupted": is_interrupted})
        )
    elif len(reports) > 1 or is_interrupted:
        unloaded = f", {counts['error']} could not be loaded" * bool(counts["error"])
        print(f"\n{'Interrupted: ' * is_interrupted}{counts['passed']} passed, {counts['failed']} failed{unloaded}.")
    return Exit.INTERRUPTED if is_interrupted else _STATUSES[worst]


def _run_file(path: Path, how: Testing, reports: list[dict[str, Any]]) -> None:
    """Each run is recorded over the one before, until one has failed."""
    job, log, told = Job(test=path), FileLog(), set[str]()
    try:
        with files.using(log):
            compiled = job.compile()
        for seed in how.seeds or [how.options.seed]:
            options, has_failed = how.options._replace(seed=seed), any(each["verdict"] == "failed" for each in reports)
            recording = Recording(job, options, how.parameters, log) if how.record and not has_failed else None
            verdict = _run(compiled, options, recording, how)
            for warning in (*verdict.warnings, *(() if how.strict else verdict.unasked)):
                if str(warning) not in told:
                    told.add(str(warning))
                    diagnose(warning, "warning: ")
            reports.append(_report(path, seed, verdict, how))
            if not how.as_json:
                print(
                    harmless("\n".join(verdict_lines(path, seed if how.seeds else None, verdict, strict=how.strict))),
                    flush=True,
                )
    except LoadError as error:
        diagnose(error)
        reports.append({"file": str(path), "verdict": "error", "error": str(error)})


def _run(compiled: CompiledJob, options: Options, recording: Recording | None, how: Testing) -> Verdict:
    run = Recorder(recording, compiled).start(how.record) if recording else compiled.start(options, how.parameters)
    assert isinstance(run, TestRun)
    with closing(run), ExitStack() as cleanup:
        if how.trace:
            _trace(run, cleanup)
        run.advance()
        return run.verdict()


def _test_files(given: Path) -> list[Path]:
    if not (given := files.as_given(given)).is_dir():
        if (path := files.locate(Path(), str(given))).suffix.lower() != ".test2g":
            raise LoadError(f"{path} is not a test file: its name must end in .test2g")
        return [path]
    found = [
        path
        for path in sorted(given.rglob("*"))
        if path.suffix.lower() == ".test2g" and not any(part[0] == "." for part in path.relative_to(given).parts)
    ]
    if not found:
        raise LoadError(f"{given} holds no .test2g file")
    return found


def _trace(run: Run, cleanup: ExitStack) -> None:
    from agentlang.cli.trace_text import TracePrinter

    printer = TracePrinter(run)
    run.set_listeners([printer.show])
    cleanup.callback(printer.flush)


def _word(passed: bool) -> str:
    return "passed" if passed else "failed"


def _report(path: Path, seed: int, verdict: Verdict, how: Testing) -> dict[str, Any]:
    agents = {
        name: {
            "verdict": _word(agent.passed),
            "timed_out": agent.timed_out,
            "error": agent.error and str(agent.error),
            "failed": list(map(_failure_report, agent.failures)),
        }
        for name, agent in verdict.agents.items()
    }
    warnings = list(map(str, [*verdict.warnings, *verdict.errors, *verdict.unasked]))
    return {
        "file": str(path),
        "seed": seed,
        "verdict": _word(verdict.has_passed(strictly=how.strict)),
        "rounds": verdict.rounds,
        "agents": agents,
        "warnings": warnings,
        "errors": list(map(str, verdict.errors)),
        "unasked": list(map(str, verdict.unasked)),
    }


def _failure_report(failure: Failure) -> dict[str, Any]:
    requirement, (description, at, round) = failure.requirement, failure.checkpoint
    return {
        "condition": requirement.text,
        "line": requirement.at.line,
        "column": requirement.at.column,
        "bindings": failure.bindings,
        "checkpoint": description,
        "position": at and str(at),
        "round": round,
    }
