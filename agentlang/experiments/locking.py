"""Keeps two experiments from writing one file."""

from __future__ import annotations

import os
import sys
from typing import TextIO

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
        fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def claim(file: TextIO) -> bool:
    """Locks a file until it is closed. It is false if another process has done so."""
    try:
        _lock(file)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # not every file system has locks
        pass
    return True
