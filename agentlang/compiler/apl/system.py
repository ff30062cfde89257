"""Loads a system of 2APL agents. Each file is read and compiled once, however many agents use it."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from agentlang import files
from agentlang.compiler.apl.program import AplProgram
from agentlang.compiler.dialects import APL
from agentlang.compiler.theory import Clauses, Theory
from agentlang.errors import AgentlangError, Position, Source
from agentlang.syntax.apl.mas import AgentDeclaration, parse_mas
from agentlang.syntax.apl.program import parse_belief_file, read_program
from agentlang.syntax.systems import EnvironmentDeclaration


class AplAgent(NamedTuple):
    """What a 2APL agent starts from: its name, program, belief files and environments."""

    name: str
    program: AplProgram
    theory: Theory
    more_beliefs: list[tuple[Clauses, bool]]
    """The agent's belief files, each with whether it is left out of listings."""
    environments: list[str] | None


class AplSystem:
    """The compiled agents and the declared environments of a .mas file, or of a lone .2apl file."""

    dialect = APL

    def __init__(self, source: Source, folder: Path, *, lone_agent: str | None) -> None:
        self.folder = self.world_folder = folder
        self._programs: dict[str, AplProgram] = {}
        self._belief_files: dict[str, Clauses] = {}
        self.environments: list[EnvironmentDeclaration] = []
        self.warnings: list[AgentlangError] = []
        """Warnings about the text of the system's files."""
        with files.collecting_warnings(self.warnings):
            if lone_agent is None:
                mas = parse_mas(source)
                self.environments = mas.environments
                self.agents = [self._agent(declaration) for declaration in mas.agents]
            else:
                program = AplProgram(read_program(source, folder))
                self.agents = [AplAgent(lone_agent, program, program.theory(), [], None)]

    def program(self, file: str, at: Position | None) -> AplProgram:
        """The program of an agent or a module. Its extension may be left out."""
        if file not in self._programs:
            name = file if file.lower().endswith(".2apl") else f"{file}.2apl"
            path = files.find(self.folder, name) or files.find(self.folder, file) or files.locate(self.folder, name, at)
            with files.collecting_warnings(self.warnings):
                self._programs[file] = AplProgram(read_program(files.read_source(path, at), path.parent))
        return self._programs[file]

    def another_agent(self, name: str, model: str) -> AplAgent:
        """Gives a new agent that starts as the declared agent `model` does, or else with the program of that file."""
        if declared := next((agent for agent in self.agents if agent.name == model), None):
            return declared._replace(name=name)
        program = self.program(model, None)
        return AplAgent(name, program, program.theory(), [], None)

    def _agent(self, declaration: AgentDeclaration) -> AplAgent:
        program = self.program(declaration.file, declaration.at)
        more = [(self._beliefs(each.file, each.at), each.shadow) for each in declaration.beliefs]
        theory = program.theory([clauses for clauses, _ in more])
        return AplAgent(declaration.name, program, theory, more, declaration.environments)

    def _beliefs(self, file: str, at: Position) -> Clauses:
        if file not in self._belief_files:
            source = files.read_source(files.locate(self.folder, file, at), at)
            self._belief_files[file] = Clauses(parse_belief_file(source), APL)
        return self._belief_files[file]
