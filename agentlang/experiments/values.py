"""The values of a sweep: when two are one setting, and how a row shows each."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from agentlang.errors import LoadError
from agentlang.experiments.cells import as_given_cell, from_cell, to_cell


class Swept(NamedTuple):
    """One value of a parameter."""

    given: object
    cell: str
    identity: str
    """Equal only for values that are the same, also in another process."""
    spellings: list[str]
    """Each way in which it was given."""


def digest(*parts: object) -> str:
    """Results files keep it, so it must not change between releases. Its letter keeps it text in a spreadsheet."""
    return "x" + hashlib.sha256(ascii(parts).encode()).hexdigest()[:10]


def distinct(key: str, values: Sequence[object], convert: Callable[[object], object]) -> list[Swept]:
    """Gives each value once. `convert` gives what the world makes of a value, so that 1 and 01 are one."""
    found: dict[str, Swept] = {}
    for given in values:
        used = convert(given)
        try:
            identity = digest(_contents(used, ()))
        except TypeError:
            identity = _identity_of_given(key, given)
        found.setdefault(identity, Swept(given, _cell(given, used, identity), identity, []))
        found[identity].spellings.append(as_given_cell(given))
    counts = Counter(each.cell for each in found.values())
    return [
        each._replace(cell=to_cell(f"{type(each.given).__name__} {each.identity}")) if counts[each.cell] > 1 else each
        for each in found.values()
    ]


def as_typed(value: object) -> object:
    """For a world that is not at hand: text is a number only if that loses nothing, as it would for 3.10."""
    is_number = isinstance(value, str) and to_cell(from_cell(value)) == value and value != ""
    return from_cell(str(value)) if is_number else value


def stable_text(value: object) -> str:
    """Gives `str`, unless that differs between processes, as for an address or a set."""
    text = str(value)
    is_stable = isinstance(value, str) or not (" at 0x" in text or isinstance(value, set | frozenset))
    return text if is_stable else f"{getattr(value, '__name__', type(value).__name__)} {_identity_of_given('', value)}"


def _identity_of_given(key: str, given: object) -> str:
    try:
        return digest(_contents(given, ()))
    except TypeError as error:
        raise LoadError(f"a value of the parameter {key} cannot be told from others: {error}") from None


def _cell(given: object, used: Any, identity: str) -> str:
    plain = used.item() if getattr(used, "shape", None) == () else used
    if type(plain) in (int, float, bool, str):
        return to_cell(plain)
    text = stable_text(given)
    is_abridged = "..." in text and not isinstance(given, str)
    return to_cell(f"{type(given).__name__} {identity}" if is_abridged else as_typed(text))  # type: ignore[arg-type]


def _contents(value: Any, outer: tuple[int, ...]) -> object:
    """Gives nested tuples whose repr says all of a value. Raises TypeError for one that cannot be pickled."""
    inner = partial(_contents, outer=(*outer, id(value)))
    if id(value) in outer:
        return "cycle", outer.index(id(value))
    if value is None or type(value) in (int, float, bool, str, bytes, complex):
        return value
    if hasattr(value, "dtype") and type(value).__module__ == "numpy":
        return inner(value.item()) if value.shape == () else (str(value.dtype), value.shape, inner(value.tolist()))
    if isinstance(value, list | tuple):
        return type(value).__name__, *map(inner, value)
    if isinstance(value, Mapping):
        return "mapping", *map(inner, value.items())
    if isinstance(value, set | frozenset):
        return "set", *sorted(ascii(inner(each)) for each in value)
    if isinstance(value, FunctionType):
        cells = [each.cell_contents for each in value.__closure__ or ()]
        return value.__qualname__, inner([value.__code__, value.__defaults__, value.__kwdefaults__, cells])
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, inner(value.co_consts)
    if isinstance(value, type | ModuleType | PurePath):
        return str(value) if isinstance(value, PurePath) else getattr(value, "__qualname__", value.__name__)
    reduced = value.__reduce_ex__(4)
    return reduced if isinstance(reduced, str) else inner([*reduced[:3], *(list(each or ()) for each in reduced[3:5])])
