"""Finds the environment that a program names: a bundled world or the user's Python file."""

from __future__ import annotations

import os
import traceback
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from agentlang import files
from agentlang.errors import LoadError, Position, did_you_mean
from agentlang.world.actions import declared_actions
from agentlang.world.environment import Environment


class _Bundled(NamedTuple):
    class_name: str
    jar_word: str | None = None
    """What the name of the Java original's jar contains."""
    java_classes: tuple[str, ...] = ()
    """The main classes of the original's versions."""


# The bundled worlds, by package. The first word that fits wins, and a jar of BW4T may have "blocksworld" in its name.
_WORLDS = {
    "bw4t": _Bundled(
        "BW4TWorld",
        "bw4t",
        ("nl.tudelft.bw4t.client.environment.RemoteEnvironment", "nl.tudelft.bw4t.client.BW4TRemoteEnvironment"),
    ),
    "blocks": _Bundled("BlocksWorld", "blocksworld", ("eisinterface.BWEnvironment",)),
    "grid": _Bundled("GridWorld", "blockworld", ("blockworld.Env", "nl.uu.cs.is.apapl.environments.blockworld.Env")),
    "wumpus": _Bundled("WumpusWorld", "wumpus", ("EnvironmentInterface.WumpusEnvironment",)),
    "elevator": _Bundled("ElevatorWorld", "elevator", ("elevatorenv.EnvironmentInterface",)),
    "mars": _Bundled("MarsWorld", "eismassim", ("massim.eismassim.EnvironmentInterface",)),
    "directory": _Bundled("Directory"),
}


def environment_class(name: str, folder: Path, at: Position | None, *, java: bool = False) -> type[Environment]:
    """Finds the class of the named environment. With `java`, a jar is run even if something could stand in for it."""
    path = Path(name.replace("\\", "/"))
    suffix = path.suffix.lower()
    if suffix == ".py":
        return _from_file(files.locate(folder, name, at), at)
    if java and suffix == ".jar":
        return _load("java", "JavaEnvironment")
    stem = str(path.with_suffix("")) if suffix == ".jar" else name
    if own := files.find(folder, stem + ".py"):
        return _from_file(own, at)
    jar = files.find(folder, name) if suffix == ".jar" else None
    if jar and (found := _for_existing_jar(jar)):
        return found
    for world, bundled in _WORLDS.items():
        if stem.lower() == world or (bundled.jar_word and bundled.jar_word in path.name.lower()):
            return _load(world, bundled.class_name)
    if jar:
        raise LoadError(f"{name} is not a jar: it is damaged, or only a placeholder for one", at)
    if suffix == ".jar":
        beside = f"{Path(stem).name}.py"
        raise LoadError(f"{name} is missing, and neither a bundled world nor a file {beside} stands in for it", at)
    worlds = ", ".join(_WORLDS)
    raise LoadError(
        f"{name} is neither a .py file, a .jar nor a bundled world ({worlds}){did_you_mean(name, _WORLDS)}", at
    )


def _for_existing_jar(jar: Path) -> type[Environment] | None:
    from zipfile import is_zipfile

    from agentlang.world import jars  # slow to import, and most programs have no jar

    if not is_zipfile(jar):
        return None
    main = jars.main_class(jar)
    for world, bundled in _WORLDS.items():
        for java_class in bundled.java_classes:
            if main in (None, java_class) and jars.holds(jar, java_class):
                stand_in = _load(world, bundled.class_name)
                if jars.has_only(jar, java_class, declared_actions(stand_in)):
                    return stand_in
    return _load("java", "JavaEnvironment")


def _load(package: str, class_name: str) -> type[Environment]:
    found: type[Environment] = getattr(import_module(f"agentlang.environments.{package}"), class_name)
    return found


_instead_of_files: list[type[Environment]] = []


def class_without_running(
    name: str, folder: Path, at: Position | None, instead: type[Environment]
) -> type[Environment]:
    """Like `environment_class`, but gives `instead` where that would run the user's Python file."""
    _instead_of_files.append(instead)
    try:
        return environment_class(name, folder, at)
    finally:
        _instead_of_files.pop()


def _from_file(path: Path, at: Position | None) -> type[Environment]:
    if _instead_of_files:
        return _instead_of_files[-1]
    from agentlang.world.sibling_modules import SiblingModules  # slow to import

    source = files.read_source(path, at)
    module = ModuleType(f"agentlang_environment_{path.stem}")
    module.__file__ = source.name
    neighbours = SiblingModules(path.parent)
    try:
        neighbours.run_file(module, compile(source.text, source.name, "exec", dont_inherit=True))
    except SyntaxError as error:
        here = error.filename == source.name
        raise LoadError(error.msg, source.at(error.lineno or 1, error.offset or 1) if here else at) from None
    except (Exception, SystemExit) as error:
        raise LoadError(describe_exception(error), at) from None
    classes = [
        value
        for value in vars(module).values()
        if isinstance(value, type) and issubclass(value, Environment) and value.__module__ == module.__name__
    ]
    leaves = [each for each in classes if not each.__subclasses__()]
    if len(leaves) != 1:
        raise LoadError(f"{source.name} must define one subclass of agentlang.Environment; it has {len(leaves)}", at)
    leaves[0]._sibling_modules = neighbours
    return leaves[0]


def describe_exception(error: BaseException) -> str:
    """One line for an exception in an environment, with the innermost place that is not in agentlang itself."""
    package = str(Path(__file__).parent.parent) + os.sep
    frames = [each for each in traceback.extract_tb(error.__traceback__) if not each.filename.startswith(package)]
    where = f" ({frames[-1].filename}:{frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{where}"
