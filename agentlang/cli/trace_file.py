"""The trace file: JSON Lines, of which the first says what the rest are."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from agentlang.errors import LoadError
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.run import Run

TRACE_FORMAT = 1

_PROGRAM_SUFFIXES = (".2apl", ".mas", ".mas2g", ".goal", ".test2g", ".mod2g", ".act2g", ".pl", ".py", ".wld")


class TraceFile:
    def __init__(self, path: Path, run: Run) -> None:
        if path.suffix.lower() in _PROGRAM_SUFFIXES and path.exists():
            raise LoadError(f"{path} looks like part of a program, and a trace would overwrite it")
        try:
            # Unbuffered, so that a line is written whole or not at all, however the run ends.
            self._file = path.open("wb", buffering=0)
        except OSError as error:
            raise LoadError(f"cannot write {path}: {error.strerror}") from None
        options = run.options
        self._line(
            {
                "format": TRACE_FORMAT,
                "kind": "start",
                "seed": options.seed,
                "cache": options.cache.mode,
                "agents": run.agent_names(),
            }
        )

    def write(self, event: TraceEvent) -> None:
        at = event.position
        position = at and {"file": at.file, "line": at.line, "column": at.column}
        self._line(
            {
                "round": event.round,
                "agent": event.agent,
                "kind": event.kind,
                "text": event.text,
                "position": position,
                **event.details,
            }
        )

    def _line(self, record: dict[str, Any]) -> None:
        self._file.write(json.dumps(record).encode() + b"\n")

    def close(self) -> None:
        self._file.close()
