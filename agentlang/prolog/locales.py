"""Keeps SWI-Prolog and the locale of the process apart."""

from __future__ import annotations

import ctypes
import locale
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_UTF_8_LOCALES = (b"C.UTF-8", b"en_US.UTF-8", b"UTF-8")
_CTYPE_MASK = 1 if sys.platform == "linux" else 2
_GLOBAL_LOCALE = ctypes.c_void_p(-1)


@contextmanager
def host_locale_kept() -> Iterator[None]:
    """Restores the locale. Starting Prolog calls setlocale, which would change how the host reads numbers and dates."""
    before = locale.setlocale(locale.LC_ALL)
    try:
        yield
    finally:
        locale.setlocale(locale.LC_ALL, before)


@contextmanager
def file_names_as_in_python() -> Iterator[None]:
    """Makes Prolog read file names as Python does, in this thread.

    Under LC_ALL=C, Python takes file names for UTF-8 and Prolog for ASCII.
    """
    if sys.platform == "win32" or sys.getfilesystemencoding() != "utf-8":
        yield
        return
    libc = ctypes.CDLL(None)
    libc.duplocale.restype = libc.newlocale.restype = libc.uselocale.restype = ctypes.c_void_p
    copy = ctypes.c_void_p(libc.duplocale(_GLOBAL_LOCALE))
    changed = next(filter(None, (libc.newlocale(_CTYPE_MASK, name, copy) for name in _UTF_8_LOCALES)), None)
    own = ctypes.c_void_p(changed) if changed else copy  # a success has used up the copy
    before = ctypes.c_void_p(libc.uselocale(own))
    try:
        yield
    finally:
        libc.uselocale(before)
        libc.freelocale(own)
