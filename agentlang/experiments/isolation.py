"""Forks a process for each run, so that it can neither take its worker down nor leave a trace for the next."""

from __future__ import annotations

import gc
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection

from agentlang.experiments.outcome import Outcome, failure

CAN_FORK = sys.platform not in ("win32", "darwin")
"""A forked process starts with Prolog running and the program compiled. On macOS, system libraries may crash in it."""

_SECONDS_TO_SHUT_DOWN = 1
_POLL_SECONDS = 0.5


def in_own_process(perform: Callable[[], Outcome], seconds: float | None) -> Outcome:
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=_serve, args=(perform, sender))
    with sender:
        child.start()
    deadline = time.monotonic() + (seconds or math.inf)
    try:
        with receiver, suppress(EOFError, OSError):
            # What it has started may hold the pipe open.
            while child.is_alive() and not receiver.poll(max(0, min(_POLL_SECONDS, deadline - time.monotonic()))):
                if seconds and time.monotonic() >= deadline:
                    return out_of_time(seconds)
            if receiver.poll():
                outcome: Outcome = receiver.recv()
                return outcome
        child.join(_SECONDS_TO_SHUT_DOWN)
    finally:
        child.kill()  # it may be waiting for a thread of its world
    child.join()
    return ended_early(child.exitcode or 0)


def out_of_time(seconds: float) -> Outcome:
    return failure(f"it ran longer than the time limit of {seconds:g} s", "time-limit")


def ended_early(status: int) -> Outcome:
    if status >= 0:
        return failure(f"its process exited with status {status}")
    # Ctrl-C or a cluster's time limit signals all processes. The experiment then ends before it blames the run.
    time.sleep(_SECONDS_TO_SHUT_DOWN)
    return failure(f"its process was ended by signal {-status} ({signal.strsignal(-status)})")


def _serve(perform: Callable[[], Outcome], sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    exit_with_parent()
    gc.freeze()  # the collector would copy each page that it walks
    sys.stdout = open(os.devnull, "w")  # noqa: SIM115
    sender.send(perform())


def exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent

    def watch() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, name="agentlang parent", daemon=True).start()
