"""A child JVM that speaks JSON lines. source/agentlang/Bridge.java is its other half."""

from __future__ import annotations

import json
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from agentlang import processes
from agentlang.environments.java import tools
from agentlang.errors import RunError
from agentlang.world.actions import ActionFailed


class Cause(NamedTuple):
    type: str
    message: str | None
    place: str | None

    def __str__(self) -> str:
        message = " ".join((self.message or "").split())[:300]
        return self.type + f": {message}" * bool(message) + f", at {self.place}" * bool(self.place)


class JavaException(RunError):
    def __init__(self, causes: list[Cause]) -> None:
        super().__init__(f"the jar threw {causes[-1]}")
        self.causes = causes


class Paused(Exception):
    """Answers an action that was not tried, because the environment does not run now."""


class Jvm:
    def __init__(self, command: Sequence[str], folder: Path, on_news: Callable[..., None]) -> None:
        """`on_news` is called in another thread."""
        self._process = processes.start_apart(command, cwd=folder, stderr=subprocess.PIPE, env=tools.variables())
        self._on_news = on_news
        self._numbers = count()
        self._replies: dict[int, Future[Any]] = {}
        self._last_lines: deque[str] = deque(maxlen=3)
        self._lock = threading.Lock()
        self.ending: RunError | None = None
        self._printer = threading.Thread(target=self._pass_on_output, name="agentlang jar output", daemon=True)
        self._printer.start()
        threading.Thread(target=self._read, name="agentlang jar", daemon=True).start()

    def request(self, *parts: object) -> Future[Any]:
        """The future may raise ActionFailed, Paused, JavaException, or RunError once Java has ended."""
        assert self._process.stdin
        reply: Future[Any] = Future()
        reply.set_running_or_notify_cancel()  # Java cannot take a request back
        with self._lock:
            if self.ending:
                raise self.ending
            self._replies[number := next(self._numbers)] = reply
        with suppress(OSError):  # the reader tells how it ended
            self._process.stdin.write(json.dumps([number, *parts], separators=(",", ":")).encode() + b"\n")
            self._process.stdin.flush()
        return reply

    def close(self) -> None:
        assert self._process.stdin
        processes.kill_with_children(self._process)
        self._process.wait()
        self._printer.join(1)
        with suppress(OSError):
            self._process.stdin.close()

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                try:
                    kind, *parts = json.loads(line, object_hook=_compound)
                except (ValueError, TypeError, RecursionError):  # the JVM's own output
                    self._show(line)
                    continue
                if kind == "done":
                    self._replies.pop(parts[0]).set_result(parts[1])
                elif kind == "refused":
                    self._replies.pop(parts[0]).set_exception(ActionFailed(parts[1]))
                elif kind == "paused":
                    self._replies.pop(parts[0]).set_exception(Paused())
                elif kind == "threw":
                    self._replies.pop(parts[0]).set_exception(JavaException([Cause(*each) for each in parts[1]]))
                else:
                    self._on_news(kind, *parts)
        status = self._process.wait()
        self._printer.join(1)
        said = f"; its last words were: {' '.join(self._last_lines)[-300:]}" * bool(status and self._last_lines)
        with self._lock:
            self.ending = RunError(
                f"Java has ended with status {status}, as after System.exit or closing its window{said}"
            )
            for reply in self._replies.values():
                reply.set_exception(self.ending)

    def _pass_on_output(self) -> None:
        assert self._process.stderr
        with self._process.stderr as lines:
            for line in lines:
                self._show(line)

    def _show(self, line: bytes) -> None:
        text = line.decode(errors="replace").rstrip()
        self._last_lines.append(text)
        with suppress(OSError, ValueError):
            print(text, file=sys.stderr, flush=True)


def _compound(entry: dict[str, list[Any]]) -> tuple[Any, ...]:
    [(name, arguments)] = entry.items()
    return (name, *arguments)


def to_json(value: object) -> object:
    if isinstance(value, tuple):
        return {value[0]: list(map(to_json, value[1:]))}
    return list(map(to_json, value)) if isinstance(value, list) else value
