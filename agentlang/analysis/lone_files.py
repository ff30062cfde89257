"""Compiles a part of a program that no system uses, as far as it can be judged alone."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from agentlang import files
from agentlang.analysis.links import without_comments
from agentlang.compiler.dialects import APL, GOAL, Dialect
from agentlang.compiler.goal.linking import LinkedAgent, Linker
from agentlang.compiler.goal.program import GoalProgram
from agentlang.compiler.goal.reader import FileReader, goal_nodes
from agentlang.compiler.goal.single_file import link_agent_file
from agentlang.compiler.goal.warnings import warnings as warnings_of_program
from agentlang.compiler.loading import nesting_guard
from agentlang.compiler.site_table import SiteTable
from agentlang.compiler.theory import Clauses, Theory
from agentlang.errors import AgentlangError, LoadError, Position, Source
from agentlang.syntax.apl.program import parse_belief_file
from agentlang.syntax.goal import tree
from agentlang.syntax.goal.reading import parse_agent_file
from agentlang.syntax.goal.single_file import AgentFile
from agentlang.syntax.prolog import parse_goal_clauses

_SINGLE_FILE_SECTION = r"#import\b|\{\s*(?:program|knowledge|beliefs|goals|actionspec)\s*[\[{]"


def compile_alone(path: Path) -> tuple[list[Theory], list[AgentlangError]]:
    """Gives the file's theory, if it makes one, and the warnings that need no world and no other agent."""
    source = files.read_source(path)
    start, suffix = Position(source, 0), path.suffix.lower()
    with nesting_guard(start):
        if suffix == ".pl":
            return _prolog(source), []
        if suffix == ".goal":
            return _agent(link_agent_file(AgentFile(path.stem, path.name, start), path.parent))
        if suffix == ".act2g":
            reader = FileReader()
            for use in reader.actions(path, start).uses:
                reader.resolve(use, path.parent)
        elif re.search(_SINGLE_FILE_SECTION, without_comments(source.text, is_2apl=False)):
            parse_agent_file(source)  # in that dialect, a module may use anything of the file that imports it
        else:
            definition = tree.AgentDefinition(path.stem, [tree.Reference(path.stem, "main", start)], start)
            return _agent(Linker(definition, FileReader(), path.parent).agent)
    return [], []


def _agent(linked: LinkedAgent) -> tuple[list[Theory], list[AgentlangError]]:
    program = GoalProgram(linked)
    return [program.theory], list(warnings_of_program(program, None))


def _prolog(source: Source) -> list[Theory]:
    """Nothing says what the file is for. If no reading fits, the error is that of the one that came furthest."""
    readings: tuple[Callable[[], Theory | None], ...] = (
        lambda: _theory(Clauses(parse_goal_clauses(source), GOAL), GOAL),
        lambda: _theory(Clauses(parse_belief_file(source), APL), APL),
        lambda: _goals(source),
    )
    errors = []
    for read in readings:
        try:
            return [theory] if (theory := read()) else []
        except LoadError as error:
            errors.append(error)
    raise max(errors, key=lambda error: error.position.offset if error.position else 0)


def _theory(clauses: Clauses, dialect: Dialect) -> Theory:
    introduced = clauses.predicates | {predicate for predicate, _ in clauses.dynamic}
    return Theory(SiteTable(dialect), clauses.rules, introduced, clauses.warnings)


def _goals(source: Source) -> None:
    goal_nodes(parse_goal_clauses(source))
