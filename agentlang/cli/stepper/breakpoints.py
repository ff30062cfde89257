"""Breakpoints: on a source line, and on a belief query that becomes true."""

from __future__ import annotations

import re
from pathlib import PurePath
from typing import NamedTuple, TypeAlias

from agentlang.cli.stepper.recorder import active_state, first_places
from agentlang.compiler.loading import parse_query
from agentlang.errors import LoadError, Position, RunError, Source, did_you_mean
from agentlang.knowledge.inspection import ask
from agentlang.runtime.agent import Agent
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.run import Run
from agentlang.syntax.nodes import Node

_PLACE = re.compile(r"(?:(?P<file>.+):)?(?P<line>[0-9]{1,9})")


class OnLine(NamedTuple):
    file: str | None
    """The end of a path, or nothing for that line in every file."""
    line: int

    def covers(self, file: str, line: int) -> bool:
        return line == self.line and (self.file is None or _ends_in(file, self.file))

    def __str__(self) -> str:
        return f"{PurePath(self.file).name}:{self.line}" if self.file else f"line {self.line}"


class OnQuery(NamedTuple):
    text: str

    def __str__(self) -> str:
        return self.text


Breakpoint: TypeAlias = OnLine | OnQuery


def _ends_in(path: str, end: str) -> bool:
    parts = PurePath(end).parts
    return PurePath(path).parts[-len(parts) :] == parts


def sources_of(run: Run) -> list[Source]:
    """The files that hold the agents' rules, steps and queries."""
    agents = {agent.state.theory: agent for agent in run.agents.values()}
    places = [at for agent in agents.values() for at in first_places(agent)]
    places += [each.at for theory in agents for each in theory.sites.conditions]
    places += [each.at for theory in agents for each in theory.sites.writes]
    return list({at.file: at.source for at in places}.values())


class Breakpoints:
    """Belongs to the thread that runs the program. Others may read `all`, which is replaced and never changed."""

    def __init__(self, run: Run, sources: list[Source]) -> None:
        self.all: tuple[Breakpoint, ...] = ()
        self._run = run
        self._sources = sources
        self._queries: dict[OnQuery, tuple[Node, set[str]]] = {}
        """Each with the agents for which it held when they were last asked."""
        self._changed: dict[str, None] = {}
        self._last_place: dict[str, Position] = {}

    def parse(self, text: str) -> Breakpoint:
        place = _PLACE.fullmatch(text := text.strip())
        if not place:
            return OnQuery(text)
        point = OnLine(place["file"], int(place["line"]))
        sources = [each for each in self._sources if point.covers(each.name, point.line)]
        if point.file and not sources:
            if (self._run.compiled.folder / point.file).is_file():  # a module is read only when it is created
                return point
            names = [PurePath(each.name).name for each in self._sources]
            raise LoadError(f"the program has no file {point.file}{did_you_mean(point.file, names)}")
        lines = [each.lines[point.line - 1].strip() for each in sources if 0 < point.line <= len(each.lines)]
        if all(not line or line.startswith(("%", "//")) for line in lines):
            raise LoadError(f"there is no rule or action at {point}")
        return point

    def add(self, point: Breakpoint) -> None:
        if point in self.all:
            return
        if isinstance(point, OnQuery):
            query = parse_query(point.text, self._run.compiled.dialect)
            holders = {name for name, agent in self._run.agents.items() if _holds(agent, query)}
            self._queries[point] = (query, holders)
        self.all += (point,)

    def remove(self, point: Breakpoint) -> None:
        self.all = tuple(each for each in self.all if each != point)
        if isinstance(point, OnQuery):
            self._queries.pop(point, None)

    def toggle_line(self, file: str, line: int) -> None:
        there = [each for each in self.all if isinstance(each, OnLine) and each.covers(file, line)]
        for point in there:
            self.remove(point)
        if not there:
            self.add(self.parse(f"{file}:{line}"))

    def beliefs_changed(self, agent: str) -> None:
        self._changed[agent] = None

    def line_reached(self, event: TraceEvent) -> str | None:
        """Going on along a line, as from a rule to its action, is not reaching it again."""
        at, last = event.position, self._last_place.get(event.agent)
        if at is None:
            return None
        self._last_place[event.agent] = at
        point = next((each for each in self.all if isinstance(each, OnLine) and each.covers(at.file, at.line)), None)
        if not point or (last and last.source is at.source and last.line == at.line and last.offset < at.offset):
            return None
        return f"Breakpoint at {PurePath(at.file).name}:{at.line}"

    def query_turned_true(self) -> tuple[str, str] | None:
        """The agent, and what to say. Only agents whose beliefs have changed are asked."""
        changed, self._changed = self._changed, {}
        found = []
        for point, (query, holders) in self._queries.items():
            for name in changed:
                try:
                    holds = _holds(self._run.agents[name], query)
                except RunError as error:
                    found.append((name, f"The breakpoint {point} cannot be checked: {error.message}"))
                    continue
                if not holds:
                    holders.discard(name)
                elif name not in holders:
                    holders.add(name)
                    found.append((name, f"Breakpoint: {point} became true"))
        return found[0] if found else None


def _holds(agent: Agent, query: Node) -> bool:
    return bool(ask(active_state(agent)[1], query, most=1))
