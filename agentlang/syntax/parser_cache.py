"""Keeps each parser in the cache folder. It is pickled whole, as Lark's own cache is four times as slow to load."""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import lark
from lark.lark import LarkOptions
from lark.parsers import lalr_analysis

from agentlang import files


class _Pickler(pickle.Pickler):
    def reducer_override(self, part: Any) -> Any:
        if isinstance(part, ModuleType):
            return import_module, (part.__name__,)
        if isinstance(part, lalr_analysis.Action):  # Lark tells Shift from Reduce by identity
            return getattr, (lalr_analysis, part.name)
        if isinstance(part, LarkOptions):
            return LarkOptions, (part.options,)
        return NotImplemented


def cached_parser(grammar: Path, other_inputs: str, build: Callable[[], lark.Lark]) -> lark.Lark:
    def save(path: Path) -> None:
        with path.open("wb") as file:
            _Pickler(file).dump(build())

    grammars = b"".join(each.read_bytes() for each in sorted(grammar.parent.glob("*.lark")))
    version = files.checksum(grammars + f"{other_inputs} {lark.__version__} {sys.version}".encode())
    try:
        path = files.cached_file(f"{grammar.stem}-{version}.table", save)
    except (pickle.PicklingError, TypeError, AttributeError):  # a later Lark may hold more that cannot be pickled
        path = None
    return pickle.loads(path.read_bytes()) if path else build()
