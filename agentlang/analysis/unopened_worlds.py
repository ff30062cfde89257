"""Stand-ins for a project's own worlds, so that looking at a program never runs its Python file or jar."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from agentlang.compiler.loading import CompiledSystem
from agentlang.syntax.systems import EnvironmentDeclaration
from agentlang.world.catalogue import class_without_running
from agentlang.world.environment import Environment
from agentlang.world.foreign import ForeignEnvironment


class UnopenedWorld(ForeignEnvironment):
    """A world of which nothing is known: it may have any action, and any entity may yet come."""

    def has_action(self, name: str, arity: int) -> bool:
        return True

    def entities(self) -> Mapping[str, str]:
        return {}

    def busy(self) -> bool:
        return True

    def close(self) -> None:
        pass


def bundled_class(declaration: EnvironmentDeclaration, folder: Path) -> type[Environment] | None:
    """The bundled world that a declaration names, or None if it names code of the project."""
    kind = class_without_running(declaration.file, folder, declaration.at, UnopenedWorld)
    return None if issubclass(kind, ForeignEnvironment) else kind


def stand_ins(system: CompiledSystem) -> dict[str, Environment]:
    return {each.name: UnopenedWorld() for each in system.environments if not bundled_class(each, system.folder)}
