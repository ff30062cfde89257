"""Loads a system for use from Python."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Collection, Mapping
from contextlib import ExitStack
from numbers import Integral
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

from agentlang import files
from agentlang.api.system import System
from agentlang.cache.modes import MODES
from agentlang.cache.settings import CacheSettings
from agentlang.cache.tables import POLICIES
from agentlang.compiler.loading import CompiledSystem, compile_path, compile_source
from agentlang.prolog import engine
from agentlang.runtime.options import LARGEST_COUNT, Options
from agentlang.runtime.run import Run
from agentlang.world.environment import Environment


class RunOptions(TypedDict, total=False):
    """The command line's options, with the same defaults."""

    cache: Literal["off", "single", "flags", "facts", "auto"]
    cache_size: int
    eviction: Literal["lru", "lfu", "fifo", "random", "clru", "dlru"]
    verify_cache: bool
    max_inferences: int
    realtime: bool
    java: bool


class LoadOptions(RunOptions, total=False):
    seed: int
    parameters: Mapping[str, object]
    environments: Mapping[str, Environment]
    """By the name that programs use. Each replaces the declared one; a program that declares none gets them all."""
    keep_prints: bool
    """Whether agents remember their prints. Turn it off for an endless run."""
    keep_origins: bool
    """Whether explanations say in which round each fact came, and why. That traces the run, and so slows it."""


_WHOLE_NUMBERS = ("seed", "cache_size", "max_inferences")


def load(program: str | os.PathLike[str], **options: Unpack[LoadOptions]) -> System:
    """Loads a .2apl, .mas or .mas2g file, or a folder that holds one system. Raises LoadError."""
    with engine.locked():
        return _start(compile_path(Path(program)), options, ExitStack())


def load_text(text: str | Mapping[str, str], **options: Unpack[LoadOptions]) -> System:
    """Loads one 2APL program as the agent `main`, or a system of either language from texts by file name."""
    with engine.locked(), ExitStack() as cleanup:
        if isinstance(text, str):
            return _start(compile_source(files.source_from_text("main.2apl", text), Path()), options, cleanup)
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="agentlang-")))  # modules load later
        for name, content in text.items():
            if not (folder / name).resolve().is_relative_to(folder.resolve()):
                raise ValueError(f"{name} is not a relative file name")
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(content, encoding="utf-8")
        cleanup.enter_context(files.named_relative_to(folder))
        return _start(compile_path(folder), options, cleanup)


def _start(compiled: CompiledSystem, given: LoadOptions, cleanup: ExitStack) -> System:
    options = checked_options(given, LoadOptions.__annotations__)
    environments = given.get("environments", {})
    if wrong := [name for name, each in environments.items() if not isinstance(each, Environment)]:
        raise TypeError(f"the environment {wrong[0]} must be an instance of a subclass of Environment")
    run = Run(compiled, options, given.get("parameters"), environments)
    cleanup.callback(run.close)
    return System(run, cleanup.pop_all(), keep_origins=given.get("keep_origins", False))


def checked_options(given: Mapping[str, Any], allowed: Collection[str]) -> Options:
    if unknown := given.keys() - allowed:
        raise TypeError(f"there is no option {min(unknown)}; there are {', '.join(allowed)}")
    default = Options()
    given = {
        key: int(each) if isinstance(each, Integral) and key in _WHOLE_NUMBERS else each for key, each in given.items()
    }
    cache = CacheSettings(
        given.get("cache", default.cache.mode),
        given.get("cache_size", default.cache.size),
        given.get("eviction", default.cache.eviction),
        given.get("verify_cache", False),
    )
    limit = given.get("max_inferences", default.max_inferences)
    for name, value, choices in (("cache", cache.mode, MODES), ("eviction", cache.eviction, POLICIES)):
        if value not in choices:
            raise ValueError(f"{name} is one of {', '.join(choices)}, not {value!r}")
    for name, number in (("cache_size", cache.size), ("max_inferences", limit)):
        if not isinstance(number, int) or not 1 <= number <= LARGEST_COUNT:
            raise ValueError(f"{name} is a positive whole number, not {number!r}")
    if not isinstance(given.get("seed", 0), int):
        raise TypeError("seed is a whole number")
    return Options(
        cache,
        given.get("seed", 0),
        limit,
        given.get("realtime", False),
        given.get("keep_prints", True),
        given.get("java", False),
    )
