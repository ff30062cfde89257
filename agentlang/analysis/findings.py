"""The one analysis of a program's text, which serves `check`, `deps` and the language server."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from agentlang import files
from agentlang.analysis.checking import check, theories_of, with_warnings_on_text
from agentlang.analysis.membership import PARTS
from agentlang.analysis.syntax_errors import all_errors
from agentlang.compiler.loading import CompiledSystem, compile_path
from agentlang.compiler.theory import Theory
from agentlang.errors import AgentlangError, LoadError


@dataclass
class Findings:
    """What is known of a program. There are no warnings while there are errors."""

    errors: list[LoadError] = field(default_factory=list)
    warnings: list[AgentlangError] = field(default_factory=list)
    theories: list[Theory] = field(default_factory=list)
    compiled: CompiledSystem | None = None


def load(program: Path) -> Findings:
    """Compiles a program. That needs neither its worlds nor Prolog, and looks for no warnings."""
    try:
        compiled = compile_path(program)
    except LoadError as error:
        return Findings(all_errors(error, program))
    return Findings(theories=theories_of(compiled), compiled=compiled)


def analyse(root: Path, parameters: Mapping[str, object], *, trusted: bool, java: bool = False) -> Findings:
    """Checks a program, or a part of one alone. Only a `trusted` project has its own Python world or jar started."""
    findings = Findings() if is_part(root) else load(root)
    try:
        if findings.compiled:
            findings.warnings = check(findings.compiled, parameters, java=java, trusted=trusted)
        elif not findings.errors:
            findings = _alone(root, parameters)
    except LoadError as error:
        findings.errors = all_errors(error, root)
    return findings


def is_part(path: Path) -> bool:
    return path.suffix.lower() in PARTS and not os.path.isdir(path)


def _alone(path: Path, parameters: Mapping[str, object]) -> Findings:
    from agentlang.analysis.lone_files import compile_alone  # only when needed, for a quick start

    if parameters:
        raise LoadError(f"no system uses {path}, so there is no environment to take {min(parameters)}")
    from_reading: list[AgentlangError] = []
    with files.collecting_warnings(from_reading):
        theories, found = compile_alone(path)
    return Findings([], with_warnings_on_text(found, theories, from_reading), theories)
