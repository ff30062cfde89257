"""Lets a world write any hook as `async def`."""

from __future__ import annotations

from collections.abc import AsyncIterator, Callable, Coroutine
from inspect import isasyncgenfunction, iscoroutinefunction
from typing import Any, cast

from agentlang.world.actions import RESERVED_METHODS
from agentlang.world.environment import Environment

_Complete = Callable[[Coroutine[Any, Any, Any]], Any]


def with_plain_hooks(environment: Environment, complete: _Complete) -> Environment:
    """Gives an object on which each hook is a plain method. That is the environment itself, if it has no async one."""
    hooks = [getattr(environment, name) for name in RESERVED_METHODS]
    has_async = any(iscoroutinefunction(hook) or isasyncgenfunction(hook) for hook in hooks)
    return cast(Environment, _PlainHooks(environment, complete)) if has_async else environment


class _PlainHooks:
    def __init__(self, environment: Environment, complete: _Complete) -> None:
        self._environment = environment
        self._complete = complete

    def __getattr__(self, name: str) -> Any:
        if name not in RESERVED_METHODS:
            raise AttributeError(name)
        hook = getattr(self._environment, name)
        if isasyncgenfunction(hook):
            return lambda *arguments: self._complete(_listed(hook(*arguments)))
        return (lambda *arguments: self._complete(hook(*arguments))) if iscoroutinefunction(hook) else hook


async def _listed(items: AsyncIterator[Any]) -> list[Any]:
    return [item async for item in items]
