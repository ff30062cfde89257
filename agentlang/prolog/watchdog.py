"""Notices a query that has run for a while, so that it can be interrupted. Short queries pay nothing for this."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable

_INTERVAL = 0.1


class Watchdog:
    """A thread that signals Prolog when one query has run for a while, so that it can be interrupted."""

    def __init__(self, progress: Callable[[], int], signal: Callable[[int], object]) -> None:
        self._progress = progress
        self._signal = signal
        self._watched: int | None = None
        self._unanswered = False
        self._wanted = threading.Event()
        self._thread: threading.Thread | None = None

    def watch(self, prolog_thread: int) -> None:
        self._watched, self._unanswered = prolog_thread, False
        if not self._wanted.is_set():
            self._wanted.set()
        if not (self._thread and self._thread.is_alive()):
            self._thread = threading.Thread(target=self._run, name="agentlang watchdog", daemon=True)
            self._thread.start()

    def stop_watching(self) -> None:
        self._watched = None

    def answered(self) -> None:
        self._unanswered = False

    def _run(self) -> None:
        while self._wanted.wait():
            self._wanted.clear()
            before = self._progress()
            time.sleep(_INTERVAL)
            if (thread := self._watched) is not None:
                self._wanted.set()
                if before == self._progress() and not self._unanswered:
                    self._unanswered = True
                    self._signal(thread)
