"""An environment that stands for one in another process, whose parameters and actions Python does not declare."""

from __future__ import annotations

from collections.abc import Sequence

from agentlang.errors import RunError
from agentlang.terms.values import Value
from agentlang.world.environment import Environment
from agentlang.world.host import Host


class ForeignEnvironment(Environment):
    """An environment in another process. Its methods replace declared parameters, actions and percept hooks."""

    _has_ended = False

    def pass_parameter(self, key: str, value: object, *, is_text: bool) -> None:
        """Takes a parameter before `setup`. With `is_text`, a number or a list could only be written as text."""
        raise NotImplementedError

    def has_action(self, name: str, arity: int) -> bool:
        raise NotImplementedError

    def perform(self, agent: str, name: str, arguments: Sequence[Value]) -> Value:
        raise NotImplementedError

    def look(self, agent: str, *, consume: bool) -> list[Value]:
        """Gives the agent's percepts. What differs from the last look must be kept until it is consumed."""
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError

    def end_run(self) -> None:
        """Says, from any thread, that the environment is over for good. Its entities go, and the run ends."""
        for entity in self.entities():
            self.remove_entity(entity)
        self._has_ended = True

    def _take_undeclared(self, key: str, value: object, is_text: bool) -> bool:
        self.pass_parameter(key, value, is_text=is_text)
        return True

    def _release(self) -> None:
        self.close()


class ForeignHost(Host):
    """The host of an environment that runs in another process."""

    environment: ForeignEnvironment
    is_realtime = True

    def is_bundled(self) -> bool:
        return False

    def has_ticks(self) -> bool:
        return False

    def has_ended(self) -> bool:
        return self.environment._has_ended

    def describe(self, error: BaseException) -> str:
        return f"{self.name}: {error.message}" if isinstance(error, RunError) else super().describe(error)

    def has_action(self, name: str, arity: int) -> bool:
        return self.environment.has_action(name, arity) or super().has_action(name, arity)

    def perform(self, agent: str, name: str, *arguments: Value) -> Value:
        if self.environment.has_action(name, len(arguments)):
            return self.environment.perform(agent, name, arguments)
        return super().perform(agent, name, *arguments)

    def advice_on(self, name: str) -> str:
        return ""

    def perceive_apart(self, agent: str, *, consume: bool) -> tuple[list[Value], list[Value]]:
        return self.environment.look(agent, consume=consume), []


ForeignEnvironment._host_class = ForeignHost
