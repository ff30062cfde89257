"""Follows the use clauses of an agent definition, to find its modules and what each of them may call."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from agentlang.compiler.goal.reader import FileReader
from agentlang.compiler.goal.rules import ORDERS, Module
from agentlang.compiler.goal.semantics import CURRENT, Semantics
from agentlang.compiler.theory import Clauses
from agentlang.errors import AgentlangError, LoadError, Position, Source, did_you_mean
from agentlang.syntax.goal import tree
from agentlang.syntax.goal.reading import parse_mas
from agentlang.syntax.systems import EnvironmentDeclaration, Setting

_ROLES = ("init", "event", "main", "shutdown")
_OPTIONS = {
    "exit": ("always", "never", "noaction", "nogoals"),
    "focus": ("none", "new", "select", "filter"),
    "order": tuple(ORDERS),
}


class LinkedAgent:
    """An agent definition of either dialect, ready to be compiled."""

    def __init__(self, name: str, at: Position, semantics: Semantics) -> None:
        self.name = name
        self.at = at
        self.semantics = semantics
        self.modules: list[Module] = []
        self.roles: dict[str, Module] = {}
        self.knowledge_files: dict[Clauses, None] = {}
        self.belief_files: dict[Clauses, None] = {}
        self.warnings: list[AgentlangError] = []


class LinkedSystem(NamedTuple):
    """A GOAL system with its files read: the environment, the agent definitions and the launch policy."""

    at: Position
    folder: Path
    environment: EnvironmentDeclaration | None
    agents: list[LinkedAgent]
    launches: list[tree.Launch]


def link_system(source: Source, folder: Path) -> tuple[LinkedSystem, list[Linker]]:
    """Gives the linked system, and the linker of each agent, through which more modules can be added."""
    mas, reader = parse_mas(source), FileReader()
    linkers = [Linker(definition, reader, folder) for definition in mas.agents]
    agents = [linker.agent for linker in linkers]
    return LinkedSystem(Position(source, 0), folder, mas.environment, agents, mas.launches), linkers


class Linker:
    """Gathers the modules, knowledge, beliefs, goals and action specifications that one agent definition uses."""

    def __init__(self, definition: tree.AgentDefinition, reader: FileReader, folder: Path) -> None:
        self.agent = LinkedAgent(definition.name, definition.at, CURRENT)
        self._reader = reader
        self._modules: dict[Path, Module] = {}
        for role in definition.roles:
            self._add_role(role, folder)

    def _add_role(self, role: tree.Reference, folder: Path) -> None:
        if role.kind not in _ROLES:
            hint = did_you_mean(role.kind or "", _ROLES)
            raise LoadError(f"a module's role is {', '.join(_ROLES)}, not {role.kind}{hint}", role.at)
        if role.kind in self.agent.roles:
            raise LoadError(f"{self.agent.name} has two {role.kind} modules", role.at)
        self.agent.roles[role.kind] = self._module(self._reader.path(role, folder, ".mod2g"), role.at)

    def _module(self, path: Path, at: Position) -> Module:
        if (key := path.resolve()) not in self._modules:
            syntax = self._reader.module(path, at)
            module = self._modules[key] = Module(syntax, module_options(syntax.options, self.agent.warnings))
            self.agent.modules.append(module)
            module.callable_modules[module.name, len(syntax.head.args)] = module
            for use in syntax.uses:
                self.use(use, path.parent, module)
        return self._modules[key]

    def use(self, use: tree.Reference, folder: Path, module: Module) -> None:
        reader = self._reader
        kind, path = reader.resolve(use, folder)
        if kind == "knowledge":
            self.agent.knowledge_files[reader.clauses(path, use.at)] = None
        elif kind == "beliefs":
            self.agent.belief_files[reader.clauses(path, use.at)] = None
            module.beliefs += reader.clauses(path, use.at).all
        elif kind == "goals":
            module.goals += reader.goals(path, use.at)
        elif kind == "module":
            used = self._module(path, use.at)
            module.callable_modules[used.name, len(used.syntax.head.args)] = used
        else:
            actions = reader.actions(path, use.at)
            for inner in actions.uses:
                if inner.kind != "knowledge":
                    raise LoadError("an action specification can use knowledge only", inner.at)
                self.use(inner, path.parent, module)
            for specification in actions.specifications:
                add_specification(module.specifications, specification)


def add_specification(known: dict[tuple[str, int], tree.Specification], specification: tree.Specification) -> None:
    head = specification.head
    if known.setdefault((head.name, len(head.args)), specification) is not specification:
        raise LoadError(f"{head.name}/{len(head.args)} is specified twice", head.at)


def module_options(options: Iterable[Setting], warnings: list[AgentlangError]) -> dict[str, str]:
    found: dict[str, str] = {}
    for key, value, at in options:
        if key not in _OPTIONS:
            raise LoadError(f"a module's options are {', '.join(_OPTIONS)}{did_you_mean(key, _OPTIONS)}", at)
        if value not in (choices := _OPTIONS[key]):
            raise LoadError(f"{key} is one of {', '.join(choices)}{did_you_mean(str(value), choices)}", at)
        if found.setdefault(key, str(value)) != value:
            warnings.append(AgentlangError(f"{key} is already {found[key]}, so this has no effect", at))
    return found
