"""An asyncio loop in a thread of its own, which runs only while it is waited for."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Coroutine
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, NamedTuple

from agentlang.prolog import engine
from agentlang.terms.values import copy_of
from agentlang.world.actions import ActionFailed
from agentlang.world.services import HeldEvents, held_events

_CLOSING_SECONDS = 1


class Outcome(NamedTuple):
    """How an async action ended: with a value, an error or a timeout."""

    value: object = None
    error: BaseException | None = None
    is_timed_out: bool = False


class EventLoop:
    """Runs the async actions of environments in a thread of its own, and only while the run waits for it."""

    def __init__(self) -> None:
        self._loop = asyncio.new_event_loop()
        self._new: list[tuple[object, Coroutine[Any, Any, object], float | None, HeldEvents | None]] = []
        self._tasks: set[asyncio.Task[None]] = set()
        self._outcomes: dict[object, Outcome] = {}
        self._any_ended = asyncio.Event()
        self._turns: SimpleQueue[tuple[Coroutine[Any, Any, None], Future[None]] | None] = SimpleQueue()
        threading.Thread(target=self._serve, name="agentlang actions", daemon=True).start()

    def add(
        self, key: object, coroutine: Coroutine[Any, Any, object], timeout: float | None, events: HeldEvents | None
    ) -> None:
        self._new.append((key, coroutine, timeout, events))

    def run(self, seconds: float) -> dict[Any, Outcome]:
        """Runs the actions until one has ended, or for `seconds`. Gives the outcomes of those that have ended."""
        self._take_turn(self._until_one_ends(seconds), None)
        outcomes, self._outcomes = self._outcomes, {}
        return outcomes

    def close(self) -> None:
        with suppress(TimeoutError):  # an action that blocks the thread cannot be cancelled
            self._take_turn(self._cancel_all(), 2 * _CLOSING_SECONDS)
        self._turns.put(None)

    def _take_turn(self, work: Coroutine[Any, Any, None], patience: float | None) -> None:
        done: Future[None] = Future()
        with engine.released():
            self._turns.put((work, done))
            done.result(patience)

    def _serve(self) -> None:
        while turn := self._turns.get():
            work, done = turn
            try:
                self._loop.run_until_complete(work)
                done.set_result(None)
            except BaseException as error:
                done.set_exception(error)
        self._loop.close()

    async def _until_one_ends(self, seconds: float) -> None:
        self._any_ended.clear()
        for each in self._new:
            self._tasks.add(task := asyncio.create_task(self._perform(*each)))
            task.add_done_callback(self._tasks.discard)
        self._new.clear()
        timer = self._loop.call_later(seconds, self._any_ended.set)
        await self._any_ended.wait()
        timer.cancel()

    async def _perform(
        self, key: object, coroutine: Coroutine[Any, Any, object], seconds: float | None, events: HeldEvents | None
    ) -> None:
        held_events.set(events)
        limit = asyncio.timeout(seconds)
        try:
            async with limit:
                outcome = Outcome(copy_of(await coroutine))
        except (Exception, SystemExit, asyncio.CancelledError) as error:
            if limit.expired():
                outcome = Outcome(
                    error=ActionFailed(f"it took longer than its timeout of {seconds:g} s"), is_timed_out=True
                )
            else:
                outcome = Outcome(
                    error=error if isinstance(error, Exception | SystemExit) else RuntimeError("it was cancelled")
                )
        self._outcomes[key] = outcome
        self._any_ended.set()

    async def _cancel_all(self) -> None:
        if tasks := asyncio.all_tasks() - {asyncio.current_task()}:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks, timeout=_CLOSING_SECONDS)
