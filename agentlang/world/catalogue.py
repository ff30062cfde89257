"""Finds the environment that a program names: a bundled world or the user's Python file."""

from __future__ import annotations

import os
import re
import traceback
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from agentlang import files
from agentlang.errors import LoadError, Position, did_you_mean
from agentlang.world.actions import declared_actions
from agentlang.world.environment import Environment
from agentlang.world.services import Services


class _Bundled(NamedTuple):
    class_name: str
    jar_word: str | None = None
    """What the name of the Java original's jar contains."""
    java_classes: tuple[str, ...] = ()
    """The main classes of the original's versions."""
    last_version: tuple[int, ...] = ()
    """How the number of the last version that the world copies begins. Empty if the original has no numbers."""
    copied_classes: tuple[str, ...] = ()
    """If other worlds have the same main class: a jar without a number must hold one of these classes."""
    later_classes: tuple[str, ...] = ()
    """Classes that only later versions hold."""

    def version_in(self, name: str) -> tuple[int, ...]:
        """Reads the version in the name of the original's jar. It is empty if there is none."""
        _, _, rest = name.lower().partition(self.jar_word) if self.jar_word else ("", "", "")
        found = _VERSION.search(rest)
        return tuple(map(int, re.findall("[0-9]+", found[0]))) if found else ()

    def is_later(self, name: str) -> bool:
        return self.version_in(name)[: len(self.last_version)] > self.last_version


# A version has a dot or stands apart, so there is none in blocksworld3d, wumpus2 or wumpus-2apl.
_VERSION = re.compile(r"(?:[-_]v?|(?=[0-9]+\.[0-9]))[0-9]+(?![0-9]*[a-z])(?:\.[0-9]+)*")
_FOLDERS_ABOVE = 3

# The bundled worlds, by package. The first word that fits wins, and a jar of BW4T may have "blocksworld" in its name.
_WORLDS = {
    "bw4t": _Bundled(
        "BW4TWorld",
        "bw4t",
        ("nl.tudelft.bw4t.client.environment.RemoteEnvironment", "nl.tudelft.bw4t.client.BW4TRemoteEnvironment"),
        (3,),
    ),
    "blocks": _Bundled("BlocksWorld", "blocksworld", ("eisinterface.BWEnvironment",), (1,)),
    "grid": _Bundled("GridWorld", "blockworld", ("blockworld.Env", "nl.uu.cs.is.apapl.environments.blockworld.Env")),
    "wumpus": _Bundled("WumpusWorld", "wumpus", ("EnvironmentInterface.WumpusEnvironment",), (1,)),
    "elevator": _Bundled("ElevatorWorld", "elevator", ("elevatorenv.EnvironmentInterface",), (1,)),
    "mars": _Bundled(
        "MarsWorld",
        "eismassim",
        ("massim.eismassim.EnvironmentInterface",),
        (2, 0),
        copied_classes=("massim.eismassim.Mars2011Entity", "massim.eismassim.Mars2012Entity"),
        later_classes=("massim.eismassim.Mars2013Entity",),
    ),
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
    jar = _find_jar(folder, name)
    if own := files.find(folder, stem + ".py") or (jar and files.find(jar.parent, f"{jar.stem}.py")):
        return _from_file(own, at)
    if jar and (found := _for_existing_jar(jar)):
        return found
    lack = f"{name} is not a jar: it is damaged, or only a placeholder for one" if jar else f"{name} is missing"
    for world, bundled in _WORLDS.items():
        if stem.lower() == world or (bundled.jar_word and bundled.jar_word in path.name.lower()):
            if bundled.is_later(path.name):
                given, last = (
                    ".".join(map(str, each)) for each in (bundled.version_in(path.name), bundled.last_version)
                )
                raise LoadError(
                    f"{lack}. It is version {given}, and the bundled world {world} copies only those up to {last}.x. "
                    f"Put the jar there, or name {world} in its place to try the program anyway",
                    at,
                )
            return _load(world, bundled.class_name)
    if jar:
        raise LoadError(lack, at)
    if suffix == ".jar":
        beside = f"{Path(stem).name}.py"
        raise LoadError(f"{lack}, and neither a bundled world nor a file {beside} stands in for it", at)
    if quoted := re.fullmatch(r"(.+)/(py|jar)", name):
        raise LoadError(f'a dot in a name stands for a folder, so write "{quoted[1]}.{quoted[2]}" in quotes', at)
    worlds = ", ".join(_WORLDS)
    raise LoadError(
        f"{name} is neither a .py file, a .jar nor a bundled world ({worlds}){did_you_mean(name, _WORLDS)}", at
    )


def declared_jar(host: Services) -> Path | None:
    """Finds the jar by which a program chose this environment, if it exists."""
    return _find_jar(host.folders[1], host.declared_as) if len(host.folders) > 1 else None


def declared_version(host: Services, world: str) -> tuple[int, ...]:
    """Reads the version in the name of the jar by which a program chose a bundled world."""
    return _WORLDS[world].version_in(Path(host.declared_as).name)


def _find_jar(folder: Path, name: str) -> Path | None:
    """Finds a jar where the program says, or where the 2APL of 2008 had all: in environments, under its own folder."""
    if not name.lower().endswith(".jar"):
        return None
    if (jar := files.find(folder, name)) or re.search(r"[/\\]", name):
        return jar
    homes = [folder, *folder.resolve().parents[:_FOLDERS_ABOVE], Path()]
    return next(filter(None, (files.find(home, f"environments/{name}") for home in homes)), None)


def _for_existing_jar(jar: Path) -> type[Environment] | None:
    from zipfile import is_zipfile

    from agentlang.world import jars  # slow to import, and most programs have no jar

    if not is_zipfile(jar):
        return None
    main, holds = jars.main_class(jar), partial(jars.holds, jar)
    for world, bundled in _WORLDS.items():
        is_told = bundled.version_in(jar.name) or not bundled.copied_classes or any(map(holds, bundled.copied_classes))
        if not is_told or bundled.is_later(jar.name) or any(map(holds, bundled.later_classes)):
            continue
        for java_class in bundled.java_classes:
            if main in (None, java_class) and holds(java_class):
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
