"""Environments as a run sees them: terms in and out, and an exception as an error with a position."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import deepcopy
from types import CoroutineType
from typing import Any, TypeVar

from agentlang.errors import AgentlangError, CacheMismatchError, LoadError, Position, RunError
from agentlang.runtime.mail import Mail
from agentlang.runtime.worlds.percepts import Difference, Percepts
from agentlang.runtime.worlds.shared_loop import SharedLoop
from agentlang.runtime.worlds.slow_actions import SlowAction
from agentlang.terms.model import Numbers, Term
from agentlang.terms.values import to_term, to_value
from agentlang.world.actions import ActionFailed
from agentlang.world.catalogue import describe_exception
from agentlang.world.environment import Environment
from agentlang.world.host import Host

T = TypeVar("T")


class World:
    """An environment as the rest of a run sees it. Its host stays private, so that every call into it is guarded.

    Whatever the environment tells the run passes through `ask`, or through a method that a recording overrides.
    """

    def __init__(self, host: Host, numbers: Numbers, at: Position | None, loop: SharedLoop | None = None) -> None:
        self._host = host
        self.loop = loop or SharedLoop()
        self.environment = host.environment
        self.entities: dict[str, str] = host.entities
        """The type of each entity that the environment has had."""
        self.is_realtime: bool = host.is_realtime
        self.name = host.name
        self.at = at
        self.removed_entities: set[str] = host.removed_entities
        self.error: RunError | None = None
        """The first error of a hook that ran for no agent. The environment's clock stands still after it."""
        self.on_error: Callable[[str, RunError], None] = lambda name, error: None
        self.on_refusal: Callable[[str, str, str], None] = lambda agent, name, reason: None
        self.on_entity: Callable[[str], None] = lambda entity: None
        self.numbers = numbers
        self.is_bundled = host.is_bundled()
        self._has_percept_version: bool = host.has_percept_version

    @property
    def hooks(self) -> Environment:
        """The environment, with plain methods in the place of its async hooks."""
        return self._host.hooks if self.environment is self._host.environment else self.environment

    def perform(self, agent: str, name: str, arguments: Sequence[Term]) -> Term | SlowAction | None:
        """Performs an action in the environment. Raises ActionFailed, or RunError for any other exception."""
        return self._outcome(name, self._host.perform, agent, name, *map(to_value, arguments))

    def finish(self, action: SlowAction) -> Term | SlowAction | None:
        """Gives the result of a slow action that has ended. It raises the same errors as `perform`."""
        return self._outcome(action.name, action.result)

    def _outcome(self, name: str, perform: Callable[..., object], *arguments: object) -> Term | SlowAction | None:
        try:
            result = self._host.call(perform, *arguments)
        except (ActionFailed, CacheMismatchError):
            raise
        except (Exception, SystemExit) as error:
            raise self._fault(error, None) from error
        if isinstance(result, CoroutineType):
            return SlowAction(name, result, self._host)
        try:
            return None if result is None else to_term(result, self.numbers)
        except TypeError as error:
            raise RunError(f"the action {name} of {self.name} gave a bad result: {error}") from error

    def join(self, agent: str, entity: str | None = None) -> None:
        """Adds an agent that is starting, with its entity. An exception of the environment becomes a load error."""
        starting(self.name, self.at, self._host.join, agent, entity)

    def admit(self, module: str) -> None:
        """Adds a 2APL module, which has no entity."""
        self.ask("admit", self._host.admit, module)

    def leave(self, agent: str) -> None:
        self.ask("leave", self._host.leave, agent)

    def has_news(self) -> bool:
        return self._host.has_news()

    def has_ended(self) -> bool:
        return self._host.has_ended()

    def has_ticks(self) -> bool:
        return self._host.has_ticks()

    def has_action(self, name: str, arity: int) -> bool:
        return self._host.has_action(name, arity)

    def advice_on(self, action: str) -> str:
        return self._host.advice_on(action)

    def cached_blocks(self) -> list[Any]:
        return list(self._host.blocks.values())

    def agent_ended(self, agent: str) -> None:
        self.guarded("agent ended", self.hooks.agent_ended, None, agent)

    def percept_version(self, agent: str) -> object:
        if not self._has_percept_version:
            return None
        version = self.call(self.hooks.percept_version, agent)
        return version if isinstance(version, int) else self.call(_as_it_is_now, version)

    def perceive(
        self, agent: str, percepts: Percepts, events: list[Term], *, consume: bool
    ) -> tuple[Difference | None, bool]:
        """Gives what differs from the percepts, and whether no percept is one-shot."""

        def compared() -> tuple[Difference | None, bool]:
            lasting, changed = self._host.perceive_apart(agent, consume=consume)
            values: list[Any] = lasting + changed
            return percepts.compare(values, events), not (changed or events)

        return self.call(compared)

    def call(self, hook: Callable[..., T], *arguments: object) -> T:
        try:
            return self._host.call(hook, *arguments)
        except CacheMismatchError:
            raise
        except (Exception, SystemExit) as error:
            raise self._fault(error, self.at) from error

    def _fault(self, error: BaseException, at: Position | None) -> RunError:
        return RunError(self._host.describe(error), at)

    def ask(self, question: str, hook: Callable[..., T], *arguments: object) -> T:
        """Calls a hook whose answer is JSON data. A recording keeps that under the question, unless that is empty."""
        return self.call(hook, *arguments)

    def guarded(self, question: str, hook: Callable[..., T], otherwise: T, *arguments: object) -> T:
        try:
            return self.ask(question, hook, *arguments)
        except RunError as error:
            if not self.error:
                self.error = error
                self.on_error(self.name, error)
            return otherwise

    def tick(self) -> None:
        if not self.error:
            refusals: list[Any] | None = self.guarded("tick", self._host.tick, None)
            for agent, name, reason in refusals or ():
                self.on_refusal(agent, name, reason)

    def busy(self) -> bool:
        return not self.error and bool(self.guarded("busy", lambda: bool(self.hooks.busy()), False))

    def random_state(self) -> object:
        """A value that changes whenever the environment draws a random number."""
        return self.ask("random", lambda: hash(self.environment.random.getstate()[1]))

    def awaits_entities(self) -> bool:
        return not self.entities and self.busy()

    def close(self) -> None:
        self.loop.close()
        self.environment._release()

    def state(self) -> dict[str, Any]:
        return self.guarded("", lambda: _as_json(self.hooks.state()), {})

    def deliver_events(self, mail: Mail) -> bool:
        if not self.has_news():
            return False
        for entity, kind in self.ask("entities", self._take_entities) or ():
            self.entities[entity] = kind
            self.on_entity(entity)
        events = self.take_events()
        for event, receivers in events:
            for name in receivers:
                if receiver := mail.mailboxes.get(name):
                    receiver.receive_event(event, self.name)
        return bool(events)

    def _take_entities(self) -> list[Any] | None:
        return [[entity, self._host.entities[entity]] for entity in self._host.take_entities()]

    def take_events(self) -> list[tuple[Term, list[str]]]:
        """Gives the events, each with its receivers. `emit` has seen to it that they are terms."""
        agents = self._host.agents
        return [
            (to_term(value, self.numbers), [name for name in receivers or agents if name in agents])
            for value, receivers in self._host.take_events()
        ]


def _as_it_is_now(version: object) -> object:
    """Copies a version that can change. A world may give its own list or dict, and later change that in place."""
    try:
        hash(version)
    except TypeError:
        return deepcopy(version)
    return version


def _as_plain(value: Any) -> object:
    """numpy's scalars and arrays become numbers, truth values and lists, and all else text."""
    plain = value.tolist() if hasattr(value, "dtype") and hasattr(value, "tolist") else value
    return str(value) if type(plain) is type(value) else plain


def _as_json(state: object) -> Any:
    import json  # only a report needs it

    try:
        return json.loads(json.dumps(state, default=_as_plain, allow_nan=False))
    except (TypeError, ValueError) as error:
        raise TypeError(f"state must return JSON data: {error}") from None


def starting(name: str, at: Position | None, start: Callable[..., T], *arguments: object) -> T:
    try:
        return start(*arguments)
    except AgentlangError as error:
        raise LoadError(error.message, error.position or at) from error
    except ValueError as error:
        raise LoadError(f"{name}: {error}", at) from error
    except (Exception, SystemExit) as error:
        raise LoadError(f"the environment {name} raised {describe_exception(error)}", at) from error
