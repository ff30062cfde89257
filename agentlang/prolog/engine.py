"""The process's one SWI-Prolog, which importing this module starts."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from agentlang.compiler.builtins import GIVING_WAY
from agentlang.compiler.dialects import APL, GOAL
from agentlang.errors import LoadError
from agentlang.prolog.memory import Memory
from agentlang.prolog.running import state
from agentlang.prolog.startup import import_janus, library_reader, load_prolog, signal_stack_kept
from agentlang.prolog.watchdog import Watchdog
from agentlang.terms.model import one_number_type

janus = import_janus()
apply_once: Callable[..., Any] = janus.apply_once
PrologError: type[Exception] = janus.PrologError

memory = Memory()

_reading_libraries = library_reader(janus)
_lock = threading.RLock()
_holders: list[Callable[[], None] | None] = []

if hasattr(os, "register_at_fork"):  # a child would wait for ever for a thread that it does not have
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def call(name: str, *arguments: object) -> Any:
    """Calls a predicate of pl/, whose last argument is the result."""
    try:
        return apply_once("agentlang", name, *arguments)
    except janus.PrologError as error:
        # The watchdog's signal waits for the next call, whichever that is, and may bring Ctrl-C or a timeout.
        if error.term is None or (raised := apply_once("agentlang", "python_exception", error.term, fail=None)) is None:
            raise
        raise raised from None


def versions() -> tuple[str, str]:
    """Gives the versions of janus and of SWI-Prolog."""
    number = call("version")
    return janus.version_str(), f"{number // 10000}.{number // 100 % 100}.{number % 100}"


@contextmanager
def _attached() -> Iterator[None]:
    """Gives this thread an engine, without which apply_once crashes the process."""
    with nullcontext() if janus.engine() > 0 else signal_stack_kept(), _reading_libraries():
        janus.attach_engine()
        try:
            yield
        finally:
            janus.detach_engine()


@contextmanager
def locked(on_long_work: Callable[[], None] | None = None) -> Iterator[None]:
    """Gives this thread the use of Prolog. A long query or loop calls `on_long_work` now and then, which may raise."""
    with _lock, nullcontext() if _holders else _attached():
        outer = state.callbacks, state.at  # a trace listener may ask a question from inside a query
        if not _holders:
            _watchdog.watch(call("this_thread"))
        _holders.append(on_long_work)
        try:
            yield
        finally:
            _holders.pop()
            state.callbacks, state.at = outer
            if not _holders:
                _watchdog.stop_watching()


@contextmanager
def released() -> Iterator[None]:
    """Lets other threads use Prolog while this one waits, however often it has locked."""
    lock: Any = _lock  # these are the methods that threading.Condition uses
    if not lock._is_owned():
        yield
        return
    holders, outer, thread = list(_holders), (state.callbacks, state.at), call("this_thread")
    _holders.clear()
    _watchdog.stop_watching()
    depth = lock._release_save()
    try:
        yield
    finally:
        lock._acquire_restore(depth)
        _holders[:] = holders
        state.callbacks, state.at = outer
        _watchdog.watch(thread)


def _progress() -> int:
    state.steps_left = 0  # so that a loop of slow queries soon reaches a checkpoint
    return state.calls


def _signal(thread: int) -> None:
    with _attached():
        call("signal_long_query", thread)


_watchdog = Watchdog(_progress, _signal)


def in_long_query() -> None:
    """Called by Prolog after the watchdog's signal. Merely running it lets Python raise KeyboardInterrupt."""
    _watchdog.answered()
    in_long_work()


def in_long_work() -> None:
    if _holders and _holders[0]:
        _holders[0]()


state.on_checkpoint = in_long_work


def _start() -> None:
    load_prolog(janus)
    if missing := call("start"):
        raise LoadError(f"SWI-Prolog {versions()[1]} lacks {', '.join(missing)}, which agentlang needs; 9.2.9 has them")
    call("set_limits", memory.room_at_start)
    for dialect in (APL, GOAL):
        builtins = [[name, builtin.kind.value, builtin.arguments] for (name, _), builtin in dialect.builtins.items()]
        functions = [[name, arity, replacement] for (name, arity), replacement in dialect.functions.items()]
        giving_way, whole_floats = list(map(list, GIVING_WAY)), int(dialect.numbers is one_number_type)
        call("define_dialect", dialect.name, builtins, giving_way, functions, dialect.double_quotes, whole_floats)


_start()
