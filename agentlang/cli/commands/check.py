"""agentlang check."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Mapping
from contextlib import nullcontext, redirect_stdout, suppress
from pathlib import Path

from agentlang import files
from agentlang.analysis.findings import Findings, analyse, is_part
from agentlang.analysis.membership import system_of
from agentlang.cli.output import Exit, diagnose
from agentlang.errors import AgentlangError, LoadError


def check_program(given: Path, parameters: Mapping[str, object], *, java: bool, as_json: bool) -> int:
    root = given
    try:
        root = _root(given)
    except LoadError as error:
        findings = Findings([error])
    else:
        if is_part(given) and not as_json:
            how = "alone, since no system in its folder or above uses it" if is_part(root) else f"as part of {root}"
            diagnose(AgentlangError(f"checking {given} {how}"))
        with redirect_stdout(sys.stderr) if as_json else nullcontext():  # a world may print as it is set up
            findings = analyse(root, parameters, trusted=True, java=java)
    if as_json:
        diagnostics = [_as_json("error", each) for each in findings.errors]
        diagnostics += [_as_json("warning", each) for each in findings.warnings]
        print(json.dumps({"format": 1, "program": None if is_part(root) else str(root), "diagnostics": diagnostics}))
    else:
        for each in findings.errors:
            diagnose(each)
        for warning in findings.warnings:
            diagnose(warning, "warning: ")
    return Exit.BAD_INPUT if findings.errors else Exit.DONE


def _root(given: Path) -> Path:
    if not is_part(given):
        return given
    part = files.as_given(given)
    system = system_of(part)
    if system and not given.is_absolute():
        with suppress(ValueError):  # on another drive
            return Path(os.path.relpath(system))
    return system or part


def _as_json(severity: str, error: AgentlangError) -> dict[str, object]:
    file, line, column = (at.file, at.line, at.column) if (at := error.position) else (None, None, None)
    return {"severity": severity, "file": file, "line": line, "column": column, "message": error.message}
