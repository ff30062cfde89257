"""The actions that an environment declares."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, overload

from agentlang.terms.values import Value
from agentlang.world.environment import Environment

Method = TypeVar("Method", bound=Callable[..., Any])

RESERVED_METHODS = [name for name, member in vars(Environment).items() if callable(member) and name != "add_entity"]
"""The methods that a world must not hide. It may have an add_entity of its own, since nothing else calls it."""
_NAME = "_agentlang_action"
_TYPES: dict[str, tuple[type, ...]] = {
    "int": (int,),
    "float": (int, float),
    "str": (str,),
    "list": (list,),
    "tuple": (tuple,),
}


class ActionFailed(Exception):
    """Raised by an action that cannot be done now. The agent goes on."""


class UnknownAction(ActionFailed):
    """The environment has no such action."""


@overload
def action(method: Method, /) -> Method: ...
@overload
def action(name: str, /) -> Callable[[Method], Method]: ...
def action(method_or_name: Method | str, /) -> Method | Callable[[Method], Method]:
    """Makes a method `(self, agent, *arguments)` an action, under its own name or the one given.

    An argument annotated as int, float, str, list or tuple makes the action fail for any other value.
    """

    def declare(method: Method) -> Method:
        setattr(method, _NAME, method_or_name if isinstance(method_or_name, str) else method.__name__)
        return method

    return declare if isinstance(method_or_name, str) else declare(method_or_name)


class Signature:
    """What one action accepts."""

    def __init__(self, attribute: str, method: Callable[..., Any]) -> None:
        self.attribute = attribute
        self.is_slow = inspect.iscoroutinefunction(method)
        declared = list(inspect.signature(method).parameters.values())
        self.takes_agent = len(declared) >= 2 or any(each.kind is each.VAR_POSITIONAL for each in declared)
        self.agent_parameter = declared[1].name if len(declared) >= 2 else "agent"
        parameters = [each for place, each in enumerate(declared) if place >= 2 or each.kind is each.VAR_POSITIONAL]
        named = [each for each in parameters if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)]
        self._names = [each.name for each in named]
        self._types = [_accepted_types(each.annotation) for each in named]
        self.fewest = sum(each.default is each.empty for each in named)
        self._open_ended = any(each.kind is each.VAR_POSITIONAL for each in parameters)

    def usage(self, name: str) -> str:
        """Gives the action as an agent writes it, with square brackets around what the agent may leave out."""
        words = [word.title().replace("_", "") for word in self._names]
        words = [word if place < self.fewest else f"[{word}]" for place, word in enumerate(words)]
        return f"{name}({', '.join(words + ['...'] * self._open_ended)})"

    def takes(self, count: int) -> bool:
        return self.fewest <= count and (self._open_ended or count <= len(self._types))

    def check(self, arguments: Sequence[Value]) -> None:
        for number, (argument, types) in enumerate(zip(arguments, self._types, strict=False), 1):
            if argument is None:
                raise ActionFailed(f"argument {number} has no value")
            if not isinstance(argument, types):
                raise ActionFailed(f"argument {number} must be of type {types[-1].__name__}")


def _accepted_types(annotation: object) -> tuple[type, ...]:
    name = annotation if isinstance(annotation, str) else getattr(annotation, "__name__", "")
    return (object,) if "|" in name else _TYPES.get(name.partition("[")[0], (object,))


def declared_actions(environment: type) -> dict[str, Signature]:
    actions = {
        getattr(member, _NAME): Signature(attribute, getattr(environment, attribute))
        for base in reversed(environment.__mro__)
        for attribute, member in vars(base).items()
        if hasattr(member, _NAME)
    }
    for name, signature in actions.items():
        if signature.attribute in RESERVED_METHODS:
            raise ValueError(
                f'{signature.attribute} is a method of Environment; name yours otherwise, with @action("{name}")'
            )
    return actions
