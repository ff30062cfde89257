"""The one event loop of a run's worlds. It starts with their first coroutine, since asyncio is slow to import."""

from __future__ import annotations

import threading
from collections.abc import Coroutine
from typing import TYPE_CHECKING, Any

from agentlang.world.host import Host

if TYPE_CHECKING:
    from agentlang.runtime.worlds.event_loop import EventLoop

_THREADS_THAT_WAKE_NOTHING = (
    *(f"agentlang {job}" for job in ("actions", "watchdog", "interrupts", "parent")),
    "asyncio_",
)
"""The last are those of asyncio's executor, whose jobs the loop counts."""


class SharedLoop:
    """Starts the loop when it is first needed, and tells whether its coroutines can still go on."""

    def __init__(self) -> None:
        self.started: EventLoop | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return SharedLoop, ()  # a copy of an environment does not take the loop along

    def get(self) -> EventLoop:
        if self.started is None:
            from agentlang.runtime.worlds.event_loop import EventLoop

            self.started = EventLoop()
        return self.started

    def complete(self, coroutine: Coroutine[Any, Any, Any], host: Host) -> Any:
        return self.get().complete(coroutine, host, lambda: self._cannot_go_on([coroutine]))

    def is_stalled(self, coroutines: list[object]) -> bool:
        """Whether only an agent's action or a tick can let one of these actions go on."""
        return not self.get().has_news() and self._cannot_go_on(coroutines)

    def _cannot_go_on(self, coroutines: list[object]) -> bool:
        """Any other thread might set an event or a future, so with one only a wait for a lock is certain."""
        loop, own = self.get(), threading.current_thread()
        if loop.has_timers() or loop.awaits_input():
            return False
        others = [each for each in threading.enumerate() if not each.name.startswith(_THREADS_THAT_WAKE_NOTHING)]
        all_locked_out = sum(map(_waits_for_lock, coroutines)) == loop.task_count
        return (others == [own] or all_locked_out) and not loop.has_work()

    def close(self) -> None:
        loop, self.started = self.started, None
        if loop:
            loop.close()


def _waits_for_lock(coroutine: Any) -> bool:
    while hasattr(getattr(coroutine, "cr_await", None), "cr_code"):
        coroutine = coroutine.cr_await
    return getattr(coroutine, "__qualname__", "") in ("Lock.acquire", "Semaphore.acquire")
