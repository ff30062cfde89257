"""Loads a GOAL system, and works out which agents its launch policy yields."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from agentlang import files
from agentlang.compiler.dialects import GOAL
from agentlang.compiler.goal.linking import LinkedSystem, link_system
from agentlang.compiler.goal.program import GoalProgram
from agentlang.compiler.goal.single_file import link_single_file_system
from agentlang.errors import AgentlangError, LoadError, Position, Source, did_you_mean
from agentlang.syntax.goal import tree
from agentlang.syntax.goal.reading import is_single_file
from agentlang.syntax.goal.refusals import LEARNING
from agentlang.syntax.systems import check_agent_count


class GoalAgent(NamedTuple):
    """An agent that the launch policy starts: its name, its program and the entity that it controls, if any."""

    name: str
    program: GoalProgram
    entity: str | None


class GoalSystem:
    """The compiled agent definitions of a .mas2g file, with its environment and launch policy."""

    dialect = GOAL

    def __init__(self, linked: LinkedSystem) -> None:
        self.folder = self.world_folder = linked.folder
        self.at = linked.at
        self.environments = [linked.environment] if linked.environment else []
        self.launches = linked.launches
        self.warnings: list[AgentlangError] = []
        """Warnings about the text of the system's files."""
        self.programs: dict[str, GoalProgram] = {}
        for agent in linked.agents:
            if agent.name in self.programs:
                raise LoadError(f"{agent.name} is defined twice", agent.at)
            self.programs[agent.name] = GoalProgram(agent)
        for launch in linked.launches:
            self._check(launch)

    def _check(self, launch: tree.Launch) -> None:
        for start in launch.starts:
            if start.agent not in self.programs:
                raise LoadError(
                    f"no agent {start.agent} is defined{did_you_mean(start.agent, self.programs)}", start.at
                )
            for key, value, at in start.limits:
                if key in ("alpha", "gamma", "epsilon", "decay"):
                    raise LoadError(LEARNING, at)
                if key not in ("name", "number", "max"):
                    raise LoadError("after with comes name, number or max", at)
                if key != "name" and not (isinstance(value, int) and value >= 0):
                    raise LoadError(f"{key} must be a whole number", at)


def compile_goal(source: Source, folder: Path) -> GoalSystem:
    warnings: list[AgentlangError] = []
    with files.collecting_warnings(warnings):
        linked = link_single_file_system(source, folder) if is_single_file(source) else link_system(source, folder)[0]
    system = GoalSystem(linked)
    system.warnings = warnings
    return system


def _matches(launch: tree.Launch, entity: str, kind: str) -> bool:
    return launch.when is not None and all(
        value == (kind if key == "type" else entity) for key, value, _ in launch.when
    )


class Launcher:
    """Applies the launch policy: at the start, and to each entity that comes later."""

    def __init__(self, system: GoalSystem) -> None:
        self._system = system
        self._programs = system.programs
        self.warnings: list[AgentlangError] = []
        self._started: Counter[Position] = Counter()
        self._suffixes: Counter[str] = Counter()
        self.names: set[str] = set()

    def at_start(self, entities: Mapping[str, str], *, may_be_none: bool) -> list[GoalAgent]:
        launches = self._system.launches
        agents = [agent for launch in launches if launch.when is None for agent in self._fire(launch, None)]
        agents += [agent for entity, kind in entities.items() for agent in self.for_entity(entity, kind)]
        unmatched = list(self._unmatched(entities))
        if not (agents or may_be_none):
            reason = unmatched[0].message if unmatched else "a rule with 'when' needs an entity of an environment"
            raise LoadError(
                f"the launch policy starts no agent; {reason}", unmatched[0].position if unmatched else self._system.at
            )
        self.warnings += unmatched
        return agents

    def for_entity(self, entity: str, kind: str) -> list[GoalAgent]:
        for launch in self._system.launches:
            if _matches(launch, entity, kind) and (agents := list(self._fire(launch, entity))):
                return agents
        self.warnings.append(
            AgentlangError(f"no 'when ... launch' rule gives the entity '{entity}' an agent", self._system.at)
        )
        return []

    def _unmatched(self, entities: Mapping[str, str]) -> Iterator[AgentlangError]:
        for key, value, at in (each for launch in self._system.launches for each in launch.when or ()):
            existing = list(dict.fromkeys(entities.values() if key == "type" else entities))
            if existing and value not in existing:
                listed = ", ".join(existing[:10]) + ", ..." * (len(existing) > 10)
                yield AgentlangError(f"no entity has the {key} {value}; the {key}s are {listed}", at)

    def _fire(self, launch: tree.Launch, entity: str | None) -> Iterator[GoalAgent]:
        for start in launch.starts:
            limits = {key: str(value) for key, value, _ in start.limits}
            number = int(limits.get("number", 1))
            if "max" in limits:
                number = min(number, int(limits["max"]) - self._started[start.at])
            check_agent_count(len(self.names) + number, start.at)
            self._started[start.at] += number
            base = limits.get("name", start.agent)
            for _ in range(number):
                yield GoalAgent(
                    self._unique((entity or start.agent) if base == "*" else base), self._programs[start.agent], entity
                )

    def _unique(self, base: str) -> str:
        name = base
        while name in self.names:
            name = f"{base}_{self._suffixes[base]}"
            self._suffixes[base] += 1
        self.names.add(name)
        return name
