"""Finds the files of a GOAL system, and reads each once."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from agentlang import files
from agentlang.compiler.dialects import GOAL
from agentlang.compiler.site_table import fact_node
from agentlang.compiler.templates import Numbering, to_node
from agentlang.compiler.theory import Clauses
from agentlang.errors import LoadError, Position, Source, did_you_mean
from agentlang.syntax.goal import tree
from agentlang.syntax.goal.reading import parse_actions, parse_module
from agentlang.syntax.nodes import Compound, Node, PlainFacts, is_compound, operands
from agentlang.syntax.prolog import parse_goal_clauses
from agentlang.terms.model import Term, conjuncts

T = TypeVar("T")

_EXTENSIONS = {"knowledge": ".pl", "beliefs": ".pl", "goals": ".pl", "actionspec": ".act2g", "module": ".mod2g"}


class FileReader:
    """Finds and parses the files that GOAL's use clauses name, each only once."""

    def __init__(self) -> None:
        self._read: dict[tuple[Path, object], Any] = {}

    def path(self, reference: tree.Reference, folder: Path, extension: str) -> Path:
        return files.locate(folder, reference.path + extension, reference.at)

    def resolve(self, use: tree.Reference, folder: Path) -> tuple[str, Path]:
        only_actions = files.find(folder, use.path + ".act2g") and not files.find(folder, use.path + ".mod2g")
        kind = use.kind or ("actionspec" if only_actions else "module")
        if kind not in _EXTENSIONS:
            raise LoadError(f"a file is used as {', '.join(_EXTENSIONS)}{did_you_mean(kind, _EXTENSIONS)}", use.at)
        return kind, self.path(use, folder, _EXTENSIONS[kind])

    def module(self, path: Path, at: Position) -> tree.Module:
        return self._once(path, at, parse_module)

    def actions(self, path: Path, at: Position) -> tree.ActionFile:
        return self._once(path, at, parse_actions)

    def clauses(self, path: Path, at: Position) -> Clauses:
        return self._once(path, at, _clauses)

    def goals(self, path: Path, at: Position) -> list[tuple[list[Term], Position]]:
        return self._once(path, at, _goals)

    def _once(self, path: Path, at: Position, read: Callable[[Source], T]) -> T:
        if (key := (path.resolve(), read)) not in self._read:
            self._read[key] = read(files.read_source(path, at))
        result: T = self._read[key]
        return result


def _clauses(source: Source) -> Clauses:
    clauses = Clauses(parse_goal_clauses(source), GOAL)
    for directive in clauses.directives:
        if not (isinstance(directive, Compound) and directive.name == "dynamic"):
            name = f", so {directive.name} is refused" if isinstance(directive, Compound) else ""
            raise LoadError(f"dynamic is the only directive that GOAL allows{name}", directive.at)
    return clauses


def _goals(source: Source) -> list[tuple[list[Term], Position]]:
    goals = goal_nodes(parse_goal_clauses(source))
    return [(conjuncts(Numbering(GOAL.numbers).term(goal)), goal.at) for goal in goals]


def goal_nodes(clauses: list[Node | PlainFacts]) -> list[Node]:
    goals: list[Node] = []
    for each in clauses:
        goals += [to_node(term, each.at) for term in each.terms] if isinstance(each, PlainFacts) else [each]
    for atom in (atom for goal in goals for atom in operands(",", goal)):
        if is_compound(atom, ":-", 2) or is_compound(atom, ":-", 1):
            raise LoadError("goals are no rules or directives", atom.at)
        fact_node(atom, "a goal")
    return goals
