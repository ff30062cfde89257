"""Makes the environments that a system declares, and gives them their parameters."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack
from fnmatch import fnmatchcase
from pathlib import Path

from agentlang.compiler.apl.system import AplSystem
from agentlang.compiler.apl.warnings import parts
from agentlang.compiler.loading import CompiledSystem
from agentlang.errors import LoadError, did_you_mean
from agentlang.runtime.options import Options
from agentlang.runtime.worlds.shared_loop import SharedLoop
from agentlang.runtime.worlds.world import World, starting
from agentlang.syntax.systems import EnvironmentDeclaration
from agentlang.world.catalogue import environment_class
from agentlang.world.environment import Environment
from agentlang.world.host import Host
from agentlang.world.parameters import find_parameter, parameter_names

_ACTION_RESULT = "actionresult"
"""The functor in which 2APL wrapped each result from 2009 to 2012. A program shows that only by matching on it."""


def start_worlds(
    system: CompiledSystem, given: Mapping[str, Environment], parameters: Mapping[str, object], options: Options
) -> dict[str, World]:
    loop = SharedLoop()
    environments = create_environments(system, given, options)
    set_parameters(environments, parameters)
    declared = {each.name: each for each in system.environments}
    with ExitStack() as on_failure:
        worlds = {}
        on_failure.callback(loop.close)
        for name, environment in environments.items():
            on_failure.callback(environment._release)
            worlds[name] = _start(name, environment, declared.get(name), system, options, loop)
        on_failure.pop_all()
    return worlds


def create_environments(
    system: CompiledSystem, given: Mapping[str, Environment], options: Options
) -> dict[str, Environment]:
    """Makes the environments. One that is `given` replaces the declaration of its name, if the program has any."""
    declared = {each.name: each for each in system.environments}
    if declared and (unknown := given.keys() - declared.keys()):
        raise LoadError(f"the program has no environment {min(unknown)}; it has {', '.join(declared)}")
    if len(given) > 1 and system.dialect.name == "GOAL":
        raise LoadError("a GOAL system has at most one environment")
    return {name: given.get(name) or _create(each, system, options) for name, each in declared.items()} | dict(given)


def _start(
    name: str,
    environment: Environment,
    declaration: EnvironmentDeclaration | None,
    system: CompiledSystem,
    options: Options,
    loop: SharedLoop,
) -> World:
    if hasattr(environment, "_host"):
        raise LoadError(f"the environment given for {name} has been used in a system; make a new one")
    if (
        find_parameter(type(environment), _ACTION_RESULT)
        and _ACTION_RESULT not in vars(environment)
        and _expects_action_results(system)
    ):
        setattr(environment, _ACTION_RESULT, True)
    at, file = (declaration.at, declaration.file.replace("\\", "/")) if declaration else (None, "")
    # File parameters lie beside the jar or the Python file, if its folder is there.
    folders = [system.world_folder / Path(file).parent, system.world_folder]
    kind = type(environment)._host_class or Host
    host = starting(name, at, kind, environment, name, options.seed, folders, options.cache, file, loop.complete)
    return World(host, system.dialect.numbers, at, loop)


def _expects_action_results(system: CompiledSystem) -> bool:
    return isinstance(system, AplSystem) and any(part.program.mentions(_ACTION_RESULT) for part in parts(system)[0])


def _create(declaration: EnvironmentDeclaration, system: CompiledSystem, options: Options) -> Environment:
    kind = environment_class(declaration.file, system.world_folder, declaration.at, java=options.java)
    return as_declared(kind, declaration, system)


def as_declared(kind: type[Environment], declaration: EnvironmentDeclaration, system: CompiledSystem) -> Environment:
    """Makes an environment of this class, with the settings that the program gives it."""
    environment = starting(declaration.name, declaration.at, kind)
    for key, value, at in declaration.settings:
        if name := find_parameter(kind, key):
            starting(declaration.name, at, setattr, environment, name, value)
        elif not (
            starting(declaration.name, at, environment._take_undeclared, key, value, isinstance(system, AplSystem))
            or any(fnmatchcase(key.lower(), pattern) for pattern in kind.ignored_parameters)
        ):
            raise LoadError(_no_parameter(key, [environment]), at)
    return environment


def set_parameters(environments: Mapping[str, Environment], parameters: Mapping[str, object]) -> None:
    for qualified, value in parameters.items():
        only, _, key = qualified.rpartition(".")
        chosen = {name: each for name, each in environments.items() if only in ("", name)}
        found = {name: attribute for name, each in chosen.items() if (attribute := find_parameter(type(each), key))}
        others = [each for name, each in chosen.items() if name not in found]
        taken = [starting("--param", None, each._take_undeclared, key, value, True) for each in others]
        if not (found or any(taken)):
            raise LoadError(_no_parameter(qualified, list(chosen.values())))
        for name, attribute in found.items():
            starting(name, None, setattr, environments[name], attribute, value)


def _no_parameter(key: str, environments: list[Environment]) -> str:
    names = [name.rstrip("_") for environment in environments for name in parameter_names(type(environment))]
    if not names:
        return f"there is no environment with parameters to take {key}"
    return f"there is no parameter {key} (there are {', '.join(names)}){did_you_mean(key, names)}"
