"""A recording, and its file. This is format 1, which docs/debugging.md describes.

The file is JSON Lines, each line compressed as a gzip member of its own. So it is whole after every line, and a
checksum covers each. It is only ever read as data.
"""

from __future__ import annotations

import gzip
import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from errno import ENOENT
from pathlib import Path
from typing import Any, BinaryIO

from agentlang import files
from agentlang.cache.modes import MODES
from agentlang.cache.settings import CacheSettings
from agentlang.cache.tables import POLICIES
from agentlang.errors import LoadError
from agentlang.jobs import Job
from agentlang.runtime.options import LARGEST_COUNT, Options

FORMAT = 1
_KIND = "agentlang recording"
_LONGEST_LINE = 1 << 28
_CODE = (".py", ".jar")
_STORED_OPTIONS = ("seed", "max_inferences", "realtime", "java", "max_rounds")


class FileLog(files.Disk):
    """Notes which file each name led to, and the contents of those that are read. The code of a world is left out."""

    def __init__(self) -> None:
        self.found: dict[tuple[str, str], str] = {}
        self.contents: dict[str, bytes] = {}

    def find(self, folder: Path, name: str) -> Path | None:
        if path := super().find(folder, name):
            self.found[folder.as_posix(), name] = path.as_posix()
        return path

    def read(self, path: Path, limit: int | None) -> bytes:
        data = super().read(path, limit)
        if path.suffix.lower() not in _CODE:
            self.contents.setdefault(path.as_posix(), data)
        return data


class LoggedFiles(files.Disk):
    """Gives the files of a log, and nothing of this machine."""

    def __init__(self, log: FileLog) -> None:
        self._log = log

    def find(self, folder: Path, name: str) -> Path | None:
        path = self._log.found.get((folder.as_posix(), name))
        return Path(path) if path else None

    def read(self, path: Path, limit: int | None) -> bytes:
        if path.as_posix() not in self._log.contents:
            raise FileNotFoundError(ENOENT, "the recording does not have it")
        return self._log.contents[path.as_posix()]


class Recording:
    """The settings and files of a run, and what came from outside in each stretch of its rounds."""

    def __init__(self, job: Job, options: Options, parameters: Mapping[str, object], log: FileLog) -> None:
        self.job = job
        self.options = options
        self.parameters = parameters
        self.files = log
        self.name = "the recording"
        self.stretches: list[bytes] = []
        """The compressed lines after the first."""
        self.rounds = 0
        """How many rounds are whole."""
        self.ending: dict[str, Any] | None = None
        """How the run stopped, and the last state of its worlds. A file that was cut short has none."""
        self._file: BinaryIO | None = None
        self._keeps_stretches = True
        self._written = (0, 0)

    def write_to(self, path: Path, *, keeps_stretches: bool) -> None:
        options, self._keeps_stretches = self.options, keeps_stretches
        first_line = {
            "format": FORMAT,
            "kind": _KIND,
            "job": {role: file and file.as_posix() for role, file in self.job._asdict().items()},
            "options": {name: getattr(options, name) for name in _STORED_OPTIONS},
            "cache": {"mode": options.cache.mode, "size": options.cache.size, "eviction": options.cache.eviction},
            "parameters": self.parameters,
        }
        self._file = files.open_for_output(path, "a recording")
        self._file.write(_compressed(first_line))

    def add(self, rounds: int, answers: list[Any], check: list[int] | None, ending: dict[str, Any] | None) -> None:
        found, contents = list(self.files.found.items()), list(self.files.contents.items())
        line = {
            "rounds": rounds,
            "found": [[*key, path] for key, path in found[self._written[0] :]],
            "files": {name: _as_text(data) for name, data in contents[self._written[1] :]},
            "answers": answers,
            "check": check,
            "ending": ending,
        }
        self._written, self.rounds, self.ending = (len(found), len(contents)), rounds, ending
        stretch = _compressed(line)
        self.stretches += [stretch] * self._keeps_stretches
        if self._file:
            self._file.write(stretch)
            if ending:
                self._file.close()

    def stretch(self, number: int) -> dict[str, Any]:
        line: dict[str, Any] = json.loads(gzip.decompress(self.stretches[number]))
        return line


def _compressed(line: object) -> bytes:
    return gzip.compress(json.dumps(line, default=str, separators=(",", ":")).encode() + b"\n", 4, mtime=0)


def _as_text(data: bytes) -> dict[str, str]:
    try:
        return {"text": data.decode()}
    except UnicodeDecodeError:
        return {"base64": b64encode(data).decode()}


@contextmanager
def reading(name: object) -> Iterator[None]:
    """Turns data of the wrong shape into a plain error."""
    try:
        yield
    except (TypeError, ValueError, LookupError, AttributeError, RecursionError, gzip.BadGzipFile, zlib.error):
        raise LoadError(f"{name} is damaged, so it cannot be replayed; record the run again") from None


def read_recording(path: Path) -> Recording:
    with reading(path):
        lines = _lines(path)
        first = json.loads(next(lines, b"cut short"))
        if not isinstance(first, dict) or first.get("kind") != _KIND:
            raise LoadError(f"{path} is a gzip archive, but not a recording")
        if first["format"] != FORMAT:
            raise LoadError(f"{path} is a recording of format {first['format']}, which needs a later agentlang")
        job = Job(**{role: file and Path(file) for role, file in first["job"].items()})
        recording = Recording(job, _options(first), dict(first["parameters"]), FileLog())
        recording.name = str(path)
        for text in lines:
            line = json.loads(text)
            recording.files.found |= {(folder, name): str(found) for folder, name, found in line["found"]}
            for name, file in line["files"].items():
                recording.files.contents[name] = file["text"].encode() if "text" in file else b64decode(file["base64"])
            recording.rounds, recording.ending = int(line["rounds"]), line["ending"] and dict(line["ending"])
            recording.stretches.append(gzip.compress(text, 1))
        if not (recording.stretches and any(job)):
            raise ValueError
        return recording


def _lines(path: Path) -> Iterator[bytes]:
    """Gives the whole lines. A file that ends early has fewer."""
    try:
        with gzip.open(path) as file:
            while line := file.readline(_LONGEST_LINE):
                yield line
    except EOFError:
        return


def _options(first: dict[str, Any]) -> Options:
    given, cache = first["options"], first["cache"]
    counts = (cache["size"], given["max_inferences"], (given["max_rounds"] or 0) + 1)
    is_whole = all(isinstance(each, int) and 0 < each <= LARGEST_COUNT + 1 for each in counts)
    if not is_whole or cache["mode"] not in MODES or cache["eviction"] not in POLICIES:
        raise ValueError
    settings = CacheSettings(cache["mode"], cache["size"], cache["eviction"])
    return Options(settings, **{name: given[name] for name in _STORED_OPTIONS})
