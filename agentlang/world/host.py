"""The runtime's side of an environment: its start, its agents and their actions and percepts."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, TypeAlias, TypeVar

from agentlang.cache.settings import CacheSettings
from agentlang.terms.values import Value, key_of
from agentlang.world.actions import RESERVED_METHODS, ActionFailed, UnknownAction, declared_actions
from agentlang.world.async_hooks import with_plain_hooks
from agentlang.world.catalogue import describe_exception
from agentlang.world.environment import Environment, SimultaneousEnvironment
from agentlang.world.services import Services
from agentlang.world.standard_actions import LOOKING, STANDARD_ACTIONS

T = TypeVar("T")
RecordedAction: TypeAlias = tuple[str, str, Sequence[Value]]
"""An action that waits for a simultaneous world's tick: the agent, the name and the arguments."""
Refusal: TypeAlias = tuple[str, str, str]
"""A recorded action that the world refused: the agent, the name and the reason."""


class _InThread(threading.local):
    host: Host | None = None


_in_thread = _InThread()


def running_host() -> Host | None:
    """Gives the host whose environment this thread is in. A cached function has no other way to find its run."""
    return _in_thread.host


class RemoteError(Exception):
    """A fault of an environment in another process, already in the words for the user."""


class Host(Services):
    """Starts an environment and stands between it and the agents."""

    is_realtime = False
    """Whether the environment lives by the wall clock, so that a run with it must too."""

    def __init__(
        self,
        environment: Environment,
        name: str = "world",
        seed: int = 0,
        folders: Sequence[Path] = (),
        cache: CacheSettings | None = None,
        declared_as: str = "",
        complete: Callable[..., Any] | None = None,
    ) -> None:
        """`complete` runs the coroutine of an async hook to its end."""
        super().__init__(folders, declared_as)
        self.environment = environment
        self.hooks: Environment = (
            with_plain_hooks(environment, partial(complete, host=self)) if complete else environment
        )
        self.name = name
        self.cache = cache or CacheSettings()
        self.actions = declared_actions(type(environment))
        self.agents: dict[str, None] = {}
        self.associated: dict[str, str] = {}
        """The entities that agents have asked for."""
        self.recorded: list[RecordedAction] | None = [] if isinstance(environment, SimultaneousEnvironment) else None
        """This round's actions, in a simultaneous world."""
        if self.recorded is not None and (slow := [name for name, each in self.actions.items() if each.is_slow]):
            raise ValueError(f"{slow[0]} cannot be async: no agent waits for an action of a simultaneous world")
        self.blocks: dict[object, Any] = {}
        """The cache of each cached block; see cached_blocks.py."""
        self._last_seen: dict[str, set[object]] = {}
        environment._host = self
        environment.random = Random(f"{seed}/environment/{name}")
        self.call(self.hooks.setup)
        for method in RESERVED_METHODS:
            if not callable(getattr(environment, method)):
                raise ValueError(f"self.{method} hides a method of Environment; give your attribute another name")
        self.has_percept_version = self.cache.mode != "off" and _has_version(environment)
        self.entities = dict(self.call(self.hooks.entities))
        self._unassigned = deque(self.entities)
        self.take_entities()

    def take_entities(self) -> list[str]:
        """Gives the entities that the world has added since the last call."""
        added = []
        while self.new_entities:
            entity, kind = self.new_entities.pop(0)
            if entity not in self.entities or entity in self.removed_entities:
                self.removed_entities.discard(entity)
                self.entities[entity] = kind
                self._unassigned.append(entity)
                added.append(entity)
        return added

    def call(self, hook: Callable[..., T], *arguments: object) -> T:
        outer, _in_thread.host = _in_thread.host, self
        if neighbours := self.environment._sibling_modules:
            neighbours.enter()
        try:
            return hook(*arguments)
        finally:
            _in_thread.host = outer
            if neighbours:
                neighbours.leave()

    def is_bundled(self) -> bool:
        return type(self.environment).__module__.startswith("agentlang.")

    def has_ticks(self) -> bool:
        """Whether the environment does something between rounds."""
        return getattr(self.environment.tick, "__func__", None) is not Environment.tick

    def has_ended(self) -> bool:
        """Whether the environment is over for good, which ends the run."""
        return False

    def describe(self, error: BaseException) -> str:
        """Words an exception of the environment for the user."""
        if isinstance(error, RemoteError):
            return str(error)
        return f"the environment {self.name} raised {describe_exception(error)}"

    def effects(self) -> object:
        """Gives a value that differs after anything that a cached block could not replay."""
        return self.environment.random.getstate(), len(self.events), len(self.removed_entities), len(self.new_entities)

    def join(self, agent: str, entity: str | None = None) -> None:
        """Adds an agent, with the entity given or else the next in line."""
        is_next = not entity and bool(self._unassigned)
        if entity := self._unassigned[0] if is_next else entity:
            self.entity_of[agent] = entity
        self.admit(agent)
        if is_next:
            self._unassigned.popleft()

    def admit(self, agent: str) -> None:
        """Adds an agent without an entity, as a 2APL module is."""
        self.agents[agent] = None
        self.hooks.agent_added(agent)

    def leave(self, agent: str) -> None:
        if agent not in self.agents:  # it failed to join another world first
            return
        del self.agents[agent]
        self.entity_of.pop(agent, None)
        self.associated.pop(agent, None)
        self._last_seen.pop(agent, None)
        self.hooks.agent_removed(agent)

    def perform(self, agent: str, name: str, *arguments: Value) -> Value:
        """The action's result. Raises ActionFailed if it cannot be done."""
        signature = self.actions.get(name)
        if signature is None or not signature.takes(len(arguments)):
            if (standard := STANDARD_ACTIONS.get((name, len(arguments)))) and self.has_action(name, len(arguments)):
                return standard(self, agent, *arguments)
            raise UnknownAction(f"{self.name} has no action {name}/{len(arguments)}{self.advice_on(name)}")
        if self.recorded is not None:
            self.recorded.append((agent, name, arguments))
            return None
        return self._carry_out(agent, name, arguments)

    def tick(self) -> list[Refusal]:
        refusals = []
        for agent, name, arguments in self.take_recorded():
            try:
                self._carry_out(agent, name, arguments)
            except ActionFailed as refusal:
                refusals.append((agent, name, str(refusal)))
        self.hooks.tick()
        return refusals

    def take_recorded(self) -> list[RecordedAction]:
        if not self.recorded:
            return []
        taken, self.recorded = self.recorded, []
        return taken

    def _carry_out(self, agent: str, name: str, arguments: Sequence[Value]) -> Value:
        signature = self.actions[name]
        signature.check(arguments)
        if not signature.takes_agent:
            raise TypeError(f"the method of the action {name} must take the agent's name after self")
        result: Value = getattr(self.environment, signature.attribute)(agent, *arguments)
        return result

    def has_action(self, name: str, arity: int) -> bool:
        is_own = name in self.actions and self.actions[name].takes(arity)
        return is_own or ((name, arity) in STANDARD_ACTIONS and (self.recorded is None or name in LOOKING))

    def advice_on(self, name: str) -> str:
        """Gives a hint for an action that is not there, although a method of that name is."""
        if signature := self.actions.get(name):
            first = signature.agent_parameter  # under another name, the world's author may have left it out
            hint = "" if "agent" in first else f", since {first} takes the agent's name"
            return f"; it is called as {signature.usage(name)}{hint}"
        is_method = name not in RESERVED_METHODS and callable(getattr(type(self.environment), name, None))
        return "; its method of that name lacks @action" if is_method else ""

    def perceive(self, agent: str, *, consume: bool = True) -> list[Value]:
        """The agent's percepts. Once consumed, an on-change percept is not given again."""
        lasting, changed = self.perceive_apart(agent, consume=consume)
        return lasting + changed

    def perceive_apart(self, agent: str, *, consume: bool) -> tuple[list[Value], list[Value]]:
        lasting = listed("percepts", self.hooks.percepts(agent))
        now = listed("percepts_on_change", self.hooks.percepts_on_change(agent))
        before = self._last_seen.get(agent, ())
        if not (now or before):
            return lasting, []
        keys = list(map(key_of, now))
        changed = [value for value, key in zip(now, keys, strict=True) if key not in before]
        if consume or not changed:
            self._last_seen[agent] = set(keys)
        return lasting, changed


def _has_version(environment: Environment) -> bool:
    """Whether the environment has a percept_version that covers its percepts.

    A version says nothing of percepts that were defined after it, further down the line of subclasses.
    """
    for namespace in (vars(environment), *map(vars, type(environment).__mro__[:-1])):
        if "percept_version" in namespace:
            return (
                callable(namespace["percept_version"])
                and namespace["percept_version"] is not Environment.percept_version
            )
        if "percepts" in namespace or "percepts_on_change" in namespace:
            return False
    return False


def listed(hook: str, percepts: Iterable[Value] | None) -> list[Value]:
    if (
        percepts is None
        or isinstance(percepts, str)
        or (isinstance(percepts, tuple) and percepts and isinstance(percepts[0], str))
    ):
        raise TypeError(f"{hook} must return a list of terms, not {percepts!r}")
    return list(percepts)
