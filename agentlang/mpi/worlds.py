"""A simultaneous world stays on rank 0. Every rank's agents see a mirror of it, which is renewed at each tick."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from agentlang.errors import AgentlangError, LoadError, Position, RunError
from agentlang.mpi.network import Network
from agentlang.runtime.worlds.world import World
from agentlang.terms.values import Value
from agentlang.world.actions import Signature
from agentlang.world.environment import SimultaneousEnvironment
from agentlang.world.host import Host, Refusal, RemoteError, listed

if TYPE_CHECKING:
    from rich.console import RenderableType


class Description(NamedTuple):
    name: str
    at: Position | None
    entities: dict[str, str]
    actions: dict[str, Signature]
    unknown_action_is_error: bool
    is_bundled: bool
    is_busy: bool


def describe(world: World) -> Description:
    host = world._host  # a mirror stands in for the host itself
    if host.recorded is None:
        raise LoadError(
            f"--mpi cannot split a system with the environment {world.name}: an action changes it at once, so "
            "each agent must wait for those before it. Only a SimultaneousEnvironment can be shared. To use many "
            "cores for many runs, see agentlang experiment",
            world.at,
        )
    strict = host.environment.unknown_action_is_error
    return Description(world.name, world.at, host.entities, host.actions, strict, world.is_bundled, world.busy())


class View(NamedTuple):
    """What one agent perceives, or the error that looking raises."""

    lasting: list[Value]
    on_change: list[Value]
    error: str | None = None


class News(NamedTuple):
    views: dict[str, View]
    events: list[tuple[Value, Sequence[str]]]
    new_entities: list[tuple[str, str]]
    removed_entities: set[str]
    refusals: list[Refusal]
    is_busy: bool
    error: RunError | None


class Mirror(SimultaneousEnvironment):
    def __init__(self, description: Description, real: World | None) -> None:
        super().__init__()
        self.views: dict[str, View] = {}
        self.versions: dict[str, int] = {}
        self.is_busy = description.is_busy
        self.requests: list[tuple[Any, ...]] = []
        """Who came and went in this round."""
        self._entities = description.entities
        self._real = real
        vars(self)["unknown_action_is_error"] = description.unknown_action_is_error

    def entities(self) -> dict[str, str]:
        return self._entities

    def agent_ended(self, agent: str) -> None:
        self.requests.append(("end", agent))

    def percepts(self, agent: str) -> list[Value]:
        if error := self.views[agent].error:
            raise RemoteError(error)
        return self.views[agent].lasting

    def percepts_on_change(self, agent: str) -> list[Value]:
        return self.views[agent].on_change

    def percept_version(self, agent: str) -> object:
        return self.versions[agent]

    def busy(self) -> bool:
        return self.is_busy

    def state(self) -> dict[str, Any]:
        assert self._real
        return self._real._host.call(self._real.hooks.state)

    def picture(self) -> RenderableType:
        assert self._real
        return self._real._host.call(self._real.hooks.picture)


class MirrorHost(Host):
    def __init__(self, description: Description, real: World | None, network: Network) -> None:
        self._mirror = Mirror(description, real)
        super().__init__(self._mirror, description.name)
        self.actions = description.actions
        self._real = real
        self._network = network
        self._rank_of: dict[str, int] = {}
        self._versions: dict[str, object] = {}

    def join(self, agent: str, entity: str | None = None) -> None:
        self.agents[agent] = None
        self._mirror.requests.append(("join", agent, entity))

    def admit(self, agent: str) -> None:
        self.agents[agent] = None
        self._mirror.requests.append(("admit", agent))

    def leave(self, agent: str) -> None:
        if agent in self.agents:
            del self.agents[agent]
            self._mirror.requests.append(("leave", agent))

    def tick(self) -> list[Refusal]:
        return self.renew(ticks=True)

    def renew(self, *, ticks: bool) -> list[Refusal]:
        mirror = self._mirror
        requests, mirror.requests = mirror.requests, []
        gathered = self._network.gather((requests, self.take_recorded()))
        news: News = self._network.scatter(self._serve(self._real, gathered, ticks=ticks) if self._real else [])
        mirror.views.update(news.views)
        mirror.versions.update({agent: mirror.versions.get(agent, 0) + 1 for agent in news.views})
        mirror.is_busy = news.is_busy
        self.events += news.events
        self.new_entities += news.new_entities
        self.removed_entities.clear()
        self.removed_entities.update(news.removed_entities)
        if news.error:
            raise RemoteError(news.error.message)
        return news.refusals

    # On rank 0.

    def _serve(self, real: World, gathered: list[Any], *, ticks: bool) -> list[News]:
        host = real._host
        handlers: dict[str, Callable[..., None]] = {"join": host.join, "admit": host.admit, "leave": host.leave}
        for rank, (requests, actions) in enumerate(gathered):
            for kind, agent, *details in requests:
                real.guarded("", handlers.get(kind, host.hooks.agent_ended), None, agent, *details)
                if kind == "join":
                    self._rank_of[agent] = rank
                elif kind == "end":
                    del self._rank_of[agent]
            assert host.recorded is not None
            host.recorded += actions
        refusals: list[Refusal] = real.guarded("", host.tick, []) if ticks and not real.error else []
        added = [(entity, host.entities[entity]) for entity in host.take_entities()]
        shared = News({}, host.take_events(), added, set(host.removed_entities), [], real.busy(), real.error)
        news = [shared._replace(views={}, refusals=[] if rank else refusals) for rank in range(self._network.size)]
        for agent, rank in self._rank_of.items():
            if view := self._view(real, agent):
                news[rank].views[agent] = view
        return news

    def _view(self, real: World, agent: str) -> View | None:
        """None if it is as before."""
        try:
            version = real.percept_version(agent)
            if version is not None and version == self._versions.get(agent):
                return None
            self._versions[agent] = version
            lasting = real.call(lambda: listed("percepts", real.hooks.percepts(agent)))
            return View(lasting, real.call(lambda: listed("percepts_on_change", real.hooks.percepts_on_change(agent))))
        except AgentlangError as error:
            return View([], [], error.message)
