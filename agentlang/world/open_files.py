"""Saves what a user's world has written, in a process that ends without Python's own clean-up."""

from __future__ import annotations

import gc
import io
import sys
from contextlib import suppress


def close_open_files() -> None:
    """Closes each file that is open for writing, a wrapper before what it wraps. Frozen objects are not seen."""
    streams = [sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__]
    buffers = [getattr(each, "buffer", None) for each in streams]
    standard = {id(each) for each in (*streams, *buffers, *(getattr(each, "raw", None) for each in buffers))}
    objects = gc.get_objects()
    kinds = {kind for kind in set(map(type, objects)) if issubclass(kind, io.IOBase)}
    found = [each for each in objects if type(each) in kinds and id(each) not in standard]
    for file in sorted(found, key=_depth):
        with suppress(Exception):
            if file.writable():
                file.close()


def _depth(file: io.IOBase) -> int:
    if isinstance(file, io.TextIOBase):
        return 0
    return 3 if isinstance(file, io.RawIOBase) else 2 if type(file).__module__ == "_io" else 1
