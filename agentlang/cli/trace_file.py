"""The trace file: JSON Lines, of which the first says what the rest are."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from agentlang import files
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.run import Run

TRACE_FORMAT = 1


class TraceFile:
    def __init__(self, path: Path, run: Run) -> None:
        self._file = files.open_for_output(path, "a trace")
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
