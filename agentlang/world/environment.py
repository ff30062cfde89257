"""The class that every world extends."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Any, ClassVar

from agentlang import files
from agentlang.terms.values import Value
from agentlang.world.parameters import find_parameter, parameter_names
from agentlang.world.services import Services

if TYPE_CHECKING:
    from rich.console import RenderableType

    from agentlang.world.sibling_modules import SiblingModules


class Environment:
    """A world shared by agents of either language.

    A subclass declares `Parameter`s and `@action` methods, and overrides the hooks that it needs.
    Terms are plain values here: `on(a, [1])` is `("on", "a", [1])`.
    """

    ignored_parameters: ClassVar[tuple[str, ...]] = ("gui",)
    """Lower-case patterns of the keys that a program may set to no effect."""

    unknown_action_is_error: ClassVar[bool] = True
    """Whether an undeclared action stops a GOAL agent. If not, it only fails, as it always does in 2APL."""

    random: Random
    """This world's own stream, seeded by the run."""

    _host: Services
    _host_class: ClassVar[Callable[..., Any] | None] = None
    """A subclass of Host, if the environment needs one."""
    _sibling_modules: ClassVar[SiblingModules | None] = None

    def __init__(self, **parameters: object) -> None:
        for key, value in parameters.items():
            if (name := find_parameter(type(self), key)) is None:
                raise TypeError(f"no parameter {key}; there are: {', '.join(parameter_names(type(self)))}")
            setattr(self, name, value)

    # Hooks.

    def setup(self) -> None:
        """Builds the start state from the parameters. A ValueError here is reported as a load error."""

    def entities(self) -> Mapping[str, str]:
        """The name and type of each body that an agent can control. Asked once, after `setup`."""
        return {"entity": "unknown"}

    def agent_added(self, agent: str) -> None:
        """Called for each agent once all are loaded, and for a 2APL module when it is created."""

    def agent_removed(self, agent: str) -> None:
        """Called when a 2APL module is released, or an agent is removed from Python."""

    def agent_ended(self, agent: str) -> None:
        """Called when a GOAL agent has ended, after its shutdown module."""

    def percepts(self, agent: str) -> Iterable[Value]:
        """What the agent perceives for as long as it is true."""
        return ()

    def percepts_on_change(self, agent: str) -> Iterable[Value]:
        """What the agent perceives only the first time that it looks after this became true."""
        return ()

    def percept_version(self, agent: str) -> object:
        """Any value that differs whenever the agent's percepts may, such as a count of moves. None means unknown.

        While it stays equal, the two hooks above are not called. A subclass that overrides one of them must also
        override this, or else it is not used.
        """
        return None

    def tick(self) -> None:
        """Called after every round."""

    def busy(self) -> bool:
        """Whether ticks may still change something. The run goes on while this holds, even if all agents sleep."""
        return False

    def state(self) -> dict[str, Any]:
        """The state for the report, as JSON data."""
        return {}

    def picture(self) -> RenderableType:
        """A snapshot of the world for rich to draw. It must change nothing."""
        from rich.pretty import Pretty

        return Pretty(deepcopy(self.state()))

    def _take_undeclared(self, key: str, value: object, is_text: bool) -> bool:
        """Takes a parameter that the class does not declare, or refuses it."""
        return False

    def _release(self) -> None:
        """Frees what the environment holds outside this process, when its run ends or cannot start."""

    def _repr_html_(self) -> str | None:
        """Gives the picture as HTML, for a notebook. There is no picture before `setup`."""
        from agentlang.world.pictures import as_html

        return as_html(self._host.hooks.picture()) if hasattr(self, "_host") else None

    # Services.

    def emit(self, event: Value, *agents: str) -> None:
        """Sends an event to the named agents, or to all. A GOAL agent gets it as a percept for one cycle."""
        self._host.emit(event, agents)

    def entity_of(self, agent: str) -> str | None:
        """The entity that the agent controls. 2APL agents get one each, in order, while they last."""
        return self._host.entity_of.get(agent)

    def add_entity(self, entity: str, kind: str = "unknown") -> None:
        """Brings in another entity at the end of the round, to which GOAL's launch rules then apply."""
        self._host.add_entity(entity, kind)

    def remove_entity(self, entity: str) -> None:
        """Takes an entity out of the world, which ends the GOAL agents that control it."""
        self._host.removed_entities.add(entity)

    def locate(self, name: str) -> Path:
        """Finds the file that a parameter names: beside the world's file or the program, or in the current folder."""
        folders = self._host.folders
        return next(filter(None, (files.find(folder, name) for folder in folders)), None) or files.locate(
            folders[0], name
        )


class SimultaneousEnvironment(Environment):
    """A world whose percepts change only in `tick`, so that its agents can run in different processes.

    An action gives the agent no result and cannot fail. The round's actions reach the world just before its `tick`, in
    the order of the agents, and their outcomes arrive as percepts or events.
    """
