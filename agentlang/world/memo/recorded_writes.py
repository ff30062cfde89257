"""Records what a cached block does to the attributes that it writes, and replays that.

A replay makes new objects. So a change is recorded only if nobody could tell them from those that the block made.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from enum import Enum
from io import BytesIO
from pickle import Pickler, dumps, loads
from types import BuiltinFunctionType, FunctionType
from typing import Any

_FIXED = (str, bytes, tuple, complex, range, type, Enum, FunctionType, BuiltinFunctionType)
_Changes = dict[str, tuple[bool, Any]]
"""For each attribute, whether it changed in place, and its new contents or value."""


def values_of(owner: object, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(owner, name) for name in names if hasattr(owner, name)}


def fingerprint(value: object) -> bytes | None:
    """The same for the same data, whichever of its parts are shared. None if it cannot be pickled."""
    for ignore_sharing in (True, False):  # which is impossible in cyclic data
        pickler = Pickler(file := BytesIO())
        pickler.fast = ignore_sharing
        try:
            pickler.dump(value)
        except Exception:
            continue
        return file.getvalue()
    return None


def replay(owner: object, changes: bytes) -> None:
    for name, (in_place, value) in loads(changes).items():
        if in_place:  # whoever else holds the container must see the change too
            container = getattr(owner, name)
            container.clear()
            (container.update if isinstance(container, dict) else container.extend)(value)
        else:
            setattr(owner, name, value)


class Recorder:
    """Made just before a call, and asked after it."""

    def __init__(self, owner: object, names: tuple[str, ...], inputs: object) -> None:
        self._owner, self._names = owner, names
        self._old = values_of(owner, names)
        self._existing: dict[int, object] | None
        try:
            self._existing = _parts((inputs, self._old))
            self._pickles = {name: dumps(value) for name, value in self._old.items()}
            self._nested = {name for name, value in self._old.items() if _is_nested(value)}
        except Exception:
            self._existing = None

    def not_assigned(self) -> set[str]:
        """The attributes whose new value may depend on their old one."""
        new = values_of(self._owner, self._names)
        return {name for name in self._names if name not in new or (name in self._old and new[name] is self._old[name])}

    def changes(self) -> bytes | None:
        """What `replay` needs, or None if it could not do the same as the block."""
        if self._existing is None or any(not hasattr(self._owner, name) for name in self._old):
            return None
        not_assigned, changes = self.not_assigned(), self._changes()
        try:
            replaced = self._old.keys() - not_assigned
            if self._nested & not_assigned or any(dumps(self._old[name]) != self._pickles[name] for name in replaced):
                return None  # somebody else may hold the part that changed
            for identity, part in _parts(changes).items():
                if identity in self._existing or isinstance(part, set | frozenset):
                    return None  # a copy would not be shared, and that of a set may have another order
            return dumps(changes)
        except Exception:
            return None

    def first_difference(self, recorded: bytes) -> str | None:
        """An attribute that the block has left otherwise than a replay would."""
        kept: _Changes = loads(recorded) if recorded else {}
        new = values_of(self._owner, self._names)
        for name in self._names:
            in_place, value = kept.get(name, (False, self._old.get(name)))
            if fingerprint(value) != fingerprint(_contents(new.get(name)) if in_place else new.get(name)):
                return name
        return None

    def _changes(self) -> _Changes:
        not_assigned, changes = self.not_assigned(), {}
        for name, value in values_of(self._owner, self._names).items():
            if name not in not_assigned:
                changes[name] = (False, value)
            elif (contents := _contents(value)) is not None:
                changes[name] = (True, contents)
        return changes


def _contents(value: object) -> object:
    """None unless `replay` can refill it."""
    if isinstance(value, dict):
        return dict(value)
    return list(value) if isinstance(value, list | deque | bytearray) else None


def _is_nested(value: object) -> bool:
    """Whether it can change in a way that a refill does not repeat."""
    if (contents := _contents(value)) is None:
        return bool(_parts(value))
    return bool(getattr(value, "__dict__", None)) or len(_parts(contents)) > 1


def _parts(value: object) -> dict[int, object]:
    """The objects in a value that a copy could be told from, by id. A pickler's memo lists them."""
    pickler = Pickler(BytesIO())
    pickler.dump(value)
    return {identity: part for identity, (_, part) in pickler.memo.copy().items() if not isinstance(part, _FIXED)}
