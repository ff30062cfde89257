"""The files that a run reads, so that rows from before and after a change are never mixed.

The cell `inputs` of a row is a digest of the program's files by role, and then a JSON object with a digest of each
further file that the run itself opened. There a name is relative to the world's folder, or starts with `./` for
the current one, or is absolute.
"""

from __future__ import annotations

import hashlib
import json
import os
import sys
import sysconfig
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from agentlang import files
from agentlang.recordings.file import FileLog

_SYSTEM_FOLDERS = ("/proc", "/sys", "/dev", "/etc", "/usr/lib", "/usr/share", os.environ.get("SYSTEMROOT"))
_MOST_FILES = 1000


class ReadLog(FileLog):
    """Also lists the files that are read, code included."""

    def __init__(self) -> None:
        super().__init__()
        self.paths: list[Path] = []

    def read(self, path: Path, limit: int | None) -> bytes:
        data = super().read(path, limit)
        self.paths.append(path)
        return data


def file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "absent"


def name_of(path: Path, folder: Path) -> str:
    whole = Path(os.path.abspath(path))
    for start, prefix in ((folder, ""), (Path(), "./")):
        if whole.is_relative_to(os.path.abspath(start)):
            return prefix + whole.relative_to(os.path.abspath(start)).as_posix()
    return whole.as_posix()


def digest_by_name(name: str, folder: Path) -> str:
    return file_digest(Path(name) if name.startswith("./") else folder / name)[:10]


def inputs_cell(roles: str, opened: dict[str, str]) -> str:
    return f"{roles} {json.dumps(opened, sort_keys=True)}" if opened else roles


def parse_inputs(cell: str) -> tuple[str, dict[str, str]]:
    """Raises ValueError or TypeError for a cell that was edited."""
    roles, _, opened = cell.partition(" ")
    return roles, {str(name): str(each) for name, each in dict(json.loads(opened or "{}")).items()}


class OpenedFiles:
    """Notes what this process opens from now on, but for libraries and the system's own files. It stays on."""

    def __init__(self) -> None:
        libraries = [sysconfig.get_path(kind) for kind in ("stdlib", "platstdlib", "purelib", "platlib")]
        own = [Path(files.__file__).parent, files.bundled("grammars"), files.cache_folder()]
        folders = [*libraries, *own, *_SYSTEM_FOLDERS, *(each for each in sys.path if "-packages" in each)]
        self._passed_over = tuple(os.path.join(os.path.abspath(each), "") for each in folders if each)
        # On Windows the command is an archive on sys.path, which imports look into.
        self._passed_over += tuple(os.path.abspath(each) for each in sys.path if each.lower().endswith(".exe"))
        self._read: dict[str, str] = {}
        self._written: set[str] = set()
        self._hashing = threading.local()
        sys.addaudithook(self._hear)

    def _hear(self, event: str, arguments: tuple[object, ...]) -> None:
        if event == "os.rename" and isinstance(arguments[1], str | os.PathLike):
            self._written.add(os.path.abspath(arguments[1]))
        if event != "open" or not isinstance(arguments[0], str | bytes | os.PathLike) or vars(self._hashing):
            return
        with suppress(OSError, ValueError):
            path, flags = os.path.abspath(os.fsdecode(arguments[0])), arguments[2]
            if path.endswith(".pyc") and not path.startswith(self._passed_over):
                path = str(Path(path).parent.parent / (Path(path).name.partition(".")[0] + ".py"))
            if isinstance(flags, int) and flags & (os.O_WRONLY | os.O_RDWR):
                self._written.add(os.path.abspath(os.fsdecode(arguments[0])))
            elif not (path in self._read or path.startswith(self._passed_over)) and os.path.isfile(path):
                self._note(path)

    def _note(self, path: str) -> None:
        self._hashing.is_on = True
        try:
            if len(self._read) < _MOST_FILES:
                self._read[path] = file_digest(Path(path))[:10]
        finally:
            del self._hashing.is_on

    def digests(self, folder: Path) -> dict[str, str]:
        """Leaves out the files that the run also wrote, which are its own output."""
        read: Iterable[tuple[str, str]] = list(self._read.items())
        return {name_of(Path(path), folder): each for path, each in read if path not in self._written}
