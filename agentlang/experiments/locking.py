"""Keeps two experiments from writing one file."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import TextIO
from weakref import WeakSet

if sys.platform == "win32":
    import msvcrt

    _FAR_BEYOND_THE_END = (1 << 31) - 2
    """A lock on Windows also keeps readers out, so it is on a byte that nobody reads."""

    def _lock(file: TextIO) -> None:
        os.lseek(file.fileno(), _FAR_BEYOND_THE_END, os.SEEK_SET)
        try:
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        finally:
            os.lseek(file.fileno(), 0, os.SEEK_END)

else:
    import fcntl

    def _lock(file: TextIO) -> None:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)  # lockf would let go when any other opening of it is closed

    def _let_go_in_child() -> None:
        """A forked process shares its parent's locks, and would hold them after that has been killed."""
        for file in [each for each in _claimed if not each.closed]:
            with open(os.devnull, "w") as nothing:
                os.dup2(nothing.fileno(), file.fileno(), inheritable=False)

    os.register_at_fork(after_in_child=_let_go_in_child)

_claimed: WeakSet[TextIO] = WeakSet()


def claim(file: TextIO, path: Path) -> bool:
    """Locks a file until it is closed. It is false if another process has done so, or has just replaced the file."""
    try:
        _lock(file)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # not every file system has locks
        pass
    _claimed.add(file)
    return path.exists() and os.path.samestat(os.fstat(file.fileno()), path.stat())
