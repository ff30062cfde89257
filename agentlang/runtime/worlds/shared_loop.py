"""The one event loop of a run's worlds. It starts with their first coroutine, since asyncio is slow to import."""

from __future__ import annotations

import threading
from collections.abc import Coroutine
from typing import TYPE_CHECKING, Any

from agentlang.world.host import Host

if TYPE_CHECKING:
    from agentlang.runtime.worlds.event_loop import EventLoop


class SharedLoop:
    """Made before the worlds are, so that it can tell their threads from those of the calling program."""

    def __init__(self) -> None:
        self.started: EventLoop | None = None
        self._other_threads = set(threading.enumerate())

    def __reduce__(self) -> tuple[Any, ...]:
        return SharedLoop, ()  # a copy of an environment does not take the loop along

    def get(self) -> EventLoop:
        if self.started is None:
            from agentlang.runtime.worlds.event_loop import EventLoop

            self.started = EventLoop()
        return self.started

    def complete(self, coroutine: Coroutine[Any, Any, Any], host: Host) -> Any:
        return self.get().complete(coroutine, host, self._is_at_rest)

    def is_stalled(self) -> bool:
        """Whether only an agent's action or a tick can let a coroutine go on."""
        return not self.get().has_news() and self._is_at_rest()

    def _is_at_rest(self) -> bool:
        loop = self.get()
        if loop.has_work() or loop.has_timers() or loop.awaits_input():
            return False
        new_threads = set(threading.enumerate()) - self._other_threads
        return all(thread.name.startswith(("agentlang ", "asyncio_")) for thread in new_threads)

    def close(self) -> None:
        loop, self.started = self.started, None
        if loop:
            loop.close()
