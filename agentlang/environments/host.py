"""The runtime's side of an environment: its start, its agents and their actions and percepts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, TypeVar

from agentlang.caching.settings import CacheSettings
from agentlang.environments.actions import UnknownAction, declared_actions
from agentlang.environments.base import Environment
from agentlang.terms.values import Value, to_term

if TYPE_CHECKING:
    from agentlang.environments.cached import BlockCache

T = TypeVar("T")


active: list[Host] = []
"""The host whose environment is running, last. A cached function has no other way to find its run."""


class Host:
    """Starts an environment and stands between it and the agents."""

    def __init__(
        self,
        environment: Environment,
        name: str = "world",
        seed: int = 0,
        folders: Sequence[Path] = (),
        cache: CacheSettings | None = None,
    ) -> None:
        self.environment = environment
        self.name = name
        self.folders = [*folders, Path()]
        """Where a file that a parameter names may lie."""
        self.cache = cache or CacheSettings()
        self.actions = declared_actions(type(environment))
        self.agents: dict[str, None] = {}
        self.entity_of: dict[str, str] = {}
        self.removed_entities: set[str] = set()
        self.events: list[tuple[Value, Sequence[str]]] = []
        self.blocks: dict[object, BlockCache] = {}
        self._last_seen: dict[str, list[Value]] = {}
        environment._host = self
        environment.random = Random(f"{seed}/environment/{name}")
        self.call(environment.setup)
        self.entities = dict(environment.entities())
        self._unassigned = iter(self.entities)

    def call(self, hook: Callable[..., T], *arguments: object) -> T:
        active.append(self)
        try:
            return hook(*arguments)
        finally:
            active.pop()

    def effects(self) -> object:
        """Differs after anything that a cached block could not replay."""
        return self.environment.random.getstate(), len(self.events), len(self.removed_entities)

    def join(self, agent: str, entity: str | None = None) -> None:
        """Adds an agent, with the entity given or else the next in line."""
        if entity := entity or next(self._unassigned, None):
            self.entity_of[agent] = entity
        self.admit(agent)

    def admit(self, agent: str) -> None:
        """Adds an agent without an entity, as a 2APL module is."""
        self.agents[agent] = None
        self.environment.agent_added(agent)

    def leave(self, agent: str) -> None:
        del self.agents[agent]
        self.entity_of.pop(agent, None)
        self.environment.agent_removed(agent)

    def perform(self, agent: str, name: str, *arguments: Value) -> Value:
        """The action's result. Raises ActionFailed if it cannot be done."""
        signature = self.actions.get(name)
        if signature is None or not signature.takes(len(arguments)):
            if name == "percepts" and not arguments:
                return self.perceive(agent)
            raise UnknownAction(f"{self.name} has no action {name}/{len(arguments)}")
        signature.check(arguments)
        result: Value = getattr(self.environment, signature.attribute)(agent, *arguments)
        return result

    def perceive(self, agent: str, *, consume: bool = True) -> list[Value]:
        """The agent's percepts. Once consumed, an on-change percept is not given again."""
        lasting = list(self.environment.percepts(agent))
        now, before = list(self.environment.percepts_on_change(agent)), self._last_seen.get(agent, [])
        changed = [] if now == before else [percept for percept in now if percept not in before]
        if (consume or not changed) and (now or before):
            self._last_seen[agent] = now
        return lasting + changed

    def emit(self, event: Value, agents: Sequence[str]) -> None:
        to_term(event, float)  # so that a bad value is reported at the line that made it
        self.events.append((event, agents))

    def remove_entity(self, entity: str) -> None:
        self.removed_entities.add(entity)
