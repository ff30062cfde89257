"""What a command runs: a program or a test, compiled once and started any number of times."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from agentlang import files
from agentlang.compiler.loading import CompiledSystem, compile_source
from agentlang.runtime.options import Options
from agentlang.runtime.run import Run

if TYPE_CHECKING:
    from agentlang.test2g.compiling import CompiledTest


class Job(NamedTuple):
    """The files to start from. A test names its own system."""

    system: Path | None = None
    test: Path | None = None

    def compile(self) -> CompiledJob:
        if self.test:
            from agentlang.test2g.compiling import CompiledTest  # only when needed, for a quick start

            test = CompiledTest(self.test)
            return CompiledJob(test.system, test)
        assert self.system
        return CompiledJob(compile_source(files.read_source(self.system), self.system.parent), None)


class CompiledJob(NamedTuple):
    """A compiled system, with its test if it has one."""

    system: CompiledSystem
    test: CompiledTest | None

    def start(self, options: Options, parameters: Mapping[str, object], **more: Any) -> Run:
        """`more` are further arguments of `Run`."""
        if self.test:
            from agentlang.test2g.running import TestRun

            return TestRun(self.test, options, parameters, **more)
        return Run(self.system, options, parameters, **more)
