"""agentlang test."""

from __future__ import annotations

import json
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, redirect_stdout
from pathlib import Path
from typing import Any

from agentlang import files
from agentlang.cli.output import Exit, counted, diagnose, harmless
from agentlang.errors import LoadError
from agentlang.runtime.options import Options
from agentlang.runtime.run import Run
from agentlang.test2g.compiling import CompiledTest
from agentlang.test2g.monitor import Failure
from agentlang.test2g.running import AgentVerdict, TestRun, Verdict

REPORT_FORMAT = 1
_MOST_BINDINGS = 5
_STATUSES = {"passed": Exit.DONE, "failed": Exit.FAILED, "error": Exit.BAD_INPUT}
_HOW_IT_FAILED = {"never": "it holds at", "eventually": "it had not held by", "leadsto": "nothing followed from"}


def run_tests(
    given: Path, options: Options, parameters: Mapping[str, str], max_rounds: int | None, *, as_json: bool, trace: bool
) -> int:
    reports: list[dict[str, Any]] = []
    for path in _test_files(given):
        try:
            with redirect_stdout(sys.stderr if as_json else sys.stdout), ExitStack() as cleanup:
                run = cleanup.enter_context(closing(TestRun(CompiledTest(path), options, parameters)))
                if trace:
                    _trace(run, cleanup)
                run.advance()
                verdict = run.verdict()
        except LoadError as error:
            diagnose(error)
            reports.append({"file": str(path), "verdict": "error", "error": str(error)})
            continue
        for warning in verdict.warnings:
            diagnose(warning, "warning: ")
        reports.append(_report(path, verdict))
        if not as_json:
            print(harmless("\n".join(_lines(path, verdict))), flush=True)
    counts = Counter(report["verdict"] for report in reports)
    worst = max(counts, key=_STATUSES.__getitem__)
    if as_json:
        print(json.dumps({"format": REPORT_FORMAT, "verdict": worst, "tests": reports}))
    elif len(reports) > 1:
        unloaded = f", {counts['error']} could not be loaded" * bool(counts["error"])
        print(f"\n{counts['passed']} passed, {counts['failed']} failed{unloaded}.")
    return _STATUSES[worst]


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


def _word(verdict: Verdict | AgentVerdict) -> str:
    return "passed" if verdict.passed else "failed"


def _lines(path: Path, verdict: Verdict) -> Iterator[str]:
    late = [name for name, agent in verdict.agents.items() if agent.timed_out]
    note = f"; {', '.join(late)} timed out" * bool(late)
    yield f"{'passed' if verdict.passed else 'FAILED'}  {path} ({counted(verdict.rounds, 'round')}{note})"
    for name, agent in verdict.agents.items():
        if agent.error:
            yield f"  {agent.error.position}: {name} stopped: {agent.error.message}"
        for failure in agent.failures:
            requirement, (description, at, round) = failure.requirement, failure.checkpoint
            yield f"  {requirement.at}: {name} fails: {requirement.text}"
            how = _HOW_IT_FAILED.get(requirement.kind, "it does not hold at")
            yield f"    {how} {description}{f' ({at})' if at else ''}, in round {round:,}"
            for bindings in failure.bindings[:_MOST_BINDINGS]:
                yield "    with " + ", ".join(f"{variable} = {value}" for variable, value in bindings.items())
            if (more := len(failure.bindings) - _MOST_BINDINGS) > 0:
                yield f"    and {more:,} more"


def _report(path: Path, verdict: Verdict) -> dict[str, Any]:
    agents = {
        name: {
            "verdict": _word(agent),
            "timed_out": agent.timed_out,
            "error": agent.error and str(agent.error),
            "failed": list(map(_failure_report, agent.failures)),
        }
        for name, agent in verdict.agents.items()
    }
    warnings = list(map(str, verdict.warnings))
    return {
        "file": str(path),
        "verdict": _word(verdict),
        "rounds": verdict.rounds,
        "agents": agents,
        "warnings": warnings,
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
