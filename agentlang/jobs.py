"""What a command runs: a program or a test, compiled once and started any number of times."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from agentlang import files
from agentlang.compiler.apl.system import AplSystem
from agentlang.compiler.loading import CompiledSystem, compile_source
from agentlang.errors import LoadError
from agentlang.runtime.options import Options
from agentlang.runtime.run import Run
from agentlang.syntax.apl.mas import parse_mas
from agentlang.syntax.systems import EnvironmentDeclaration

if TYPE_CHECKING:
    from agentlang.test2g.compiling import CompiledTest


class Job(NamedTuple):
    """The files to start from. Without a system, the test's own is taken."""

    system: Path | None = None
    test: Path | None = None
    world: Path | None = None
    """A system file whose environments take the place of the system's own."""

    def compile(self) -> CompiledJob:
        if self.test:
            from agentlang.test2g.compiling import CompiledTest  # only when needed, for a quick start

            test = CompiledTest(self.test, self.system)
            job = CompiledJob(test.system, test)
        else:
            assert self.system
            job = CompiledJob(compile_source(files.read_source(self.system), self.system.parent), None)
        if self.world:
            _move_to_world(job.system, self.world)
        return job


def environments_of(path: Path) -> list[EnvironmentDeclaration]:
    """Reads a system file for its environments alone, so its agents' files need not exist."""
    source = files.read_source(path)
    if path.suffix.lower() == ".mas":
        declared = parse_mas(source).environments
    elif path.suffix.lower() == ".mas2g":
        from agentlang.syntax.goal import reading  # only when needed, for a quick start

        mas = reading.parse_single_file_mas(source) if reading.is_single_file(source) else reading.parse_mas(source)
        declared = [mas.environment] if mas.environment else []
    else:
        raise LoadError(f"{path} cannot give a world: its name must end in .mas2g or .mas")
    return declared


def _move_to_world(system: CompiledSystem, world: Path) -> None:
    system.environments, system.world_folder = environments_of(world), world.parent
    if isinstance(system, AplSystem):
        names = [each.name for each in system.environments]
        system.agents = [
            agent if set(agent.environments or ()) <= set(names) else agent._replace(environments=None)
            for agent in system.agents
        ]
    elif len(system.environments) > 1:
        raise LoadError(f"{world} has several environments, and a GOAL system has at most one")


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
