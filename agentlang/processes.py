"""Child processes and command lines, which Windows and POSIX handle differently."""

from __future__ import annotations

import os
import shlex
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any


def start_apart(command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    """With pipes for its input and output, and in a group of its own, so that Ctrl-C reaches us alone."""
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        options["start_new_session"] = True
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)


def kill_with_children(process: subprocess.Popen[bytes]) -> None:
    """For one that was started apart."""
    if process.poll() is not None:
        return
    with suppress(OSError):
        if sys.platform == "win32":
            taskkill = os.path.join(os.environ.get("SYSTEMROOT", r"C:\Windows"), "System32", "taskkill.exe")
            subprocess.run([taskkill, "/f", "/t", "/pid", str(process.pid)], capture_output=True)
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()


def split_words(line: str) -> list[str]:
    """As a shell does. On Windows a backslash is part of a path, and escapes nothing."""
    return shlex.split(line.replace("\\", "\\\\") if sys.platform == "win32" else line)


def quote_word(word: str) -> str:
    """For a command that the user is to type."""
    if sys.platform != "win32":
        return shlex.quote(word)
    return word if all(char.isalnum() or char in "\\/:._-" for char in word) else f'"{word}"'
