"""Ctrl-C in `agentlang run`. It breaks off the rounds, and never the report.

Inside a long call to C, such as arithmetic on huge numbers, Python cannot act on it, so then the process is ended.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from agentlang.cli.output import Exit

_PATIENCE_SECONDS = 2


def _signal_channel() -> tuple[int, Callable[[], bytes]]:
    """Where Python is to write the number of each signal, and how to wait for one."""
    if sys.platform == "win32":  # it writes only to a socket there
        import socket

        receiver, sender = socket.socketpair()
        sender.setblocking(False)
        return sender.detach(), lambda: receiver.recv(1)
    arrivals, wakeup = os.pipe()
    os.set_blocking(wakeup, False)
    return wakeup, lambda: os.read(arrivals, 1)


class Interrupts:
    def __init__(self) -> None:
        self._is_allowed = False
        self._is_held = False
        self._handled = threading.Event()

    def take_over(self) -> None:
        """From Python's own handler, if that is the one in place."""
        if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            return
        if threading.current_thread() is not threading.main_thread():
            return
        wakeup, next_signal = _signal_channel()
        signal.signal(signal.SIGINT, self._handle)
        signal.set_wakeup_fd(wakeup, warn_on_full_buffer=False)
        threading.Thread(target=self._watch, args=(next_signal,), name="agentlang interrupts", daemon=True).start()

    @contextmanager
    def allowed(self) -> Iterator[None]:
        self._is_allowed = True
        try:
            if self._is_held:
                self._handle()
            yield
        finally:
            self._is_allowed = False

    def _handle(self, *_: object) -> None:
        self._is_held = not self._is_allowed
        if self._is_allowed:
            self._is_allowed = False
            self._handled.set()
            raise KeyboardInterrupt

    def _watch(self, next_signal: Callable[[], bytes]) -> None:
        while next_signal()[0] != signal.SIGINT or self._handled.wait(_PATIENCE_SECONDS):
            self._handled.clear()
        with suppress(OSError):
            sys.stdout.flush()
            print("agentlang: interrupted inside a call that cannot be stopped, so there is no report", file=sys.stderr)
        os._exit(Exit.INTERRUPTED)
