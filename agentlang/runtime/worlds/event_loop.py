"""An asyncio loop in a thread of its own, which runs only while it is waited for."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable, Coroutine, Generator
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar, cast

from agentlang.prolog import engine
from agentlang.terms.values import copy_of
from agentlang.world.actions import ActionFailed
from agentlang.world.host import Host, running_host
from agentlang.world.services import HeldEvents, held_events

T = TypeVar("T")

_CLOSING_SECONDS = 1
_HOOK_TURN_SECONDS = 0.1


class Outcome(NamedTuple):
    """How an async action ended: with a value, an error or a timeout."""

    value: object = None
    error: BaseException | None = None
    is_timed_out: bool = False


class Call(NamedTuple):
    """An async action that is to be run."""

    coroutine: Coroutine[Any, Any, object]
    host: Host
    timeout: float | None
    events: HeldEvents | None


class _Hosted(Coroutine[Any, Any, T]):
    """A coroutine whose every step is a call into its world, so that it finds its neighbours and cached blocks."""

    def __init__(self, coroutine: Coroutine[Any, Any, T], host: Host, on_step: Callable[[], None]) -> None:
        self._coroutine, self._host, self._on_step = coroutine, host, on_step

    def send(self, value: Any) -> Any:
        self._on_step()
        return self._host.call(self._coroutine.send, value)

    def throw(self, *error: Any) -> Any:
        return self._host.call(self._coroutine.throw, *error)

    def close(self) -> None:
        self._coroutine.close()

    def __await__(self) -> Generator[Any, None, T]:
        return self._coroutine.__await__()


class EventLoop:
    """Runs the coroutines of environments in a thread of its own, and only while the run waits for it."""

    def __init__(self) -> None:
        self.task_count = 0
        self.steps = 0
        """How often any task of a world has been resumed."""
        self._loop = cast(Any, asyncio.new_event_loop())
        self._loop.set_task_factory(self._new_task)
        self._own_channels = self._channels()
        self._new: dict[object, Call] = {}
        self._actions: dict[object, asyncio.Task[None]] = {}
        self._outcomes: dict[object, Outcome] = {}
        self._failed: list[tuple[Any, Host]] = []
        self._any_ended = asyncio.Event()
        self._jobs: set[asyncio.Future[Any]] = set()
        """What runs in the threads of an executor."""
        self._run_in_executor, self._loop.run_in_executor = self._loop.run_in_executor, self._start_job
        self._turns: SimpleQueue[tuple[Callable[[], Coroutine[Any, Any, Any]], Future[Any]] | None] = SimpleQueue()
        threading.Thread(target=self._serve, name="agentlang actions", daemon=True).start()

    def add(self, key: object, call: Call) -> None:
        self._new[key] = call

    def run(self, seconds: float) -> dict[Any, Outcome]:
        """Runs the actions until one has ended, or for `seconds`. Gives the outcomes of those that have ended."""
        self._take_turn(lambda: self._until_one_ends(seconds))
        outcomes, self._outcomes = self._outcomes, {}
        return outcomes

    def run_tasks(self) -> None:
        """Lets the tasks that are under way take a step, without waiting and without starting an action."""
        self._take_turn(lambda: asyncio.sleep(0))

    def complete(self, coroutine: Coroutine[Any, Any, T], host: Host, is_stalled: Callable[[], bool]) -> T:
        """Runs an async hook to its end. No agent acts meanwhile, so a wait for one is an error."""
        task = asyncio.Task(_Hosted(coroutine, host, self._count_step), loop=self._loop)
        while self._take_turn(lambda: asyncio.wait([task], timeout=_HOOK_TURN_SECONDS))[1]:
            if is_stalled():
                task.cancel()
                raise RuntimeError("an async hook waits for something that only an agent's action could bring")
        return task.result()

    def take_failures(self) -> list[str]:
        """Words the exceptions of tasks that nothing has awaited, which asyncio would keep to itself."""
        failed, self._failed = self._failed, []
        return [f"in a task, {host.describe(task._exception)}" for task, host in failed if task._log_traceback]

    def cancel(self, key: object) -> None:
        if call := self._new.pop(key, None):
            call.coroutine.close()  # or Python would warn that it was never awaited
        if task := self._actions.get(key):
            task.cancel()
            self.run_tasks()
            self._actions.pop(key, None)
        self._outcomes.pop(key, None)

    def close(self) -> None:
        for key in list(self._new):
            self.cancel(key)
        with suppress(TimeoutError):  # an action that blocks the thread cannot be cancelled
            self._take_turn(self._cancel_all, 2 * _CLOSING_SECONDS)
        self._turns.put(None)

    def has_news(self) -> bool:
        """Whether there are actions to start, or outcomes to give."""
        return bool(self._new or self._outcomes)

    # What the loop waits for. asyncio has no public way to ask, so these read its attributes between two turns.

    def has_work(self) -> bool:
        # On Windows, each turn leaves a callback of the loop's own behind.
        return any(getattr(each._callback, "__name__", "") != "_loop_self_reading" for each in self._loop._ready)

    def has_timers(self) -> bool:
        return any(not timer.cancelled() for timer in self._loop._scheduled)

    def awaits_input(self) -> bool:
        """Whether a socket, a pipe or an executor may have an answer to come."""
        return bool(self._jobs) or self._channels() > self._own_channels

    def _channels(self) -> int:
        selector = self._loop._selector
        return max(1, len(selector.get_map() if hasattr(selector, "get_map") else selector._cache))  # or Windows'

    def _start_job(self, *arguments: Any) -> asyncio.Future[Any]:
        job: asyncio.Future[Any] = self._run_in_executor(*arguments)
        self._jobs.add(job)
        job.add_done_callback(self._jobs.discard)
        return job

    def _count_step(self) -> None:
        self.steps += 1

    def _new_task(self, loop: Any, coroutine: Any, **options: Any) -> asyncio.Task[Any]:
        """A task belongs to the world that starts it."""
        if (host := running_host()) is None:
            return asyncio.Task(coroutine, loop=loop, **options)
        task: Any = asyncio.Task(_Hosted(coroutine, host, self._count_step), loop=loop, **options)
        task.add_done_callback(lambda _: self._failed.extend([(task, host)] * task._log_traceback))
        return cast("asyncio.Task[Any]", task)

    def _take_turn(self, work: Callable[[], Coroutine[Any, Any, T]], patience: float | None = None) -> T:
        done: Future[T] = Future()
        with engine.released():
            self._turns.put((work, done))
            return done.result(patience)

    def _serve(self) -> None:
        while turn := self._turns.get():
            work, done = turn
            try:
                result = self._loop.run_until_complete(work())
                self.task_count = len(asyncio.all_tasks(self._loop))
                done.set_result(result)
            except BaseException as error:
                done.set_exception(error)
        self._loop.close()

    async def _until_one_ends(self, seconds: float) -> None:
        self._any_ended.clear()
        for key, call in self._new.items():
            self._actions[key] = asyncio.create_task(_Hosted(self._perform(key, call), call.host, self._count_step))
        self._new.clear()
        timer = self._loop.call_later(0 if self._outcomes else seconds, self._any_ended.set)
        await self._any_ended.wait()
        timer.cancel()

    async def _perform(self, key: object, call: Call) -> None:
        held_events.set(call.events)
        limit = asyncio.timeout(call.timeout)
        try:
            async with limit:
                outcome = Outcome(copy_of(await call.coroutine))
        except BaseException as error:  # the agent meets it in its own thread, as it would that of a plain action
            if limit.expired():
                outcome = Outcome(None, ActionFailed(f"it took longer than its timeout of {call.timeout:g} s"), True)
            else:
                is_cancelled = isinstance(error, asyncio.CancelledError)
                outcome = Outcome(None, RuntimeError("it was cancelled") if is_cancelled else error)
        if self._actions.pop(key, None):
            self._outcomes[key] = outcome
            self._any_ended.set()

    async def _cancel_all(self) -> None:
        if tasks := asyncio.all_tasks() - {asyncio.current_task()}:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks, timeout=_CLOSING_SECONDS)
