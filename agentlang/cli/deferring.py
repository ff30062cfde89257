"""Spares a command the modules that lark imports, but needs only to build a parser that is not yet cached."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

_SELDOM_USED = ("getpass", "hashlib", "pkgutil", "tempfile")


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> object:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(import_module(self.__name__), name)


@contextmanager
def seldom_used_modules_deferred() -> Iterator[None]:
    """Whoever imports one of them meanwhile gets a stand-in, which imports it on first use."""
    stand_ins = {name: _StandIn(name) for name in _SELDOM_USED if name not in sys.modules}
    sys.modules.update(stand_ins)
    try:
        yield
    finally:
        for name, stand_in in stand_ins.items():
            if sys.modules.get(name) is stand_in:
                del sys.modules[name]
