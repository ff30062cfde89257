"""The rich renderables that `run` and the stepper share. Whatever a program wrote is drawn as data, never as markup."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from typing import NamedTuple

from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.pretty import Pretty
from rich.segment import Segment
from rich.text import Text

from agentlang.cli.highlighting import coloured
from agentlang.cli.output import harmless
from agentlang.cli.trace_lines import Span
from agentlang.errors import RunError
from agentlang.runtime.worlds.world import World
from agentlang.world.catalogue import describe_exception
from agentlang.world.environment import Environment
from agentlang.world.pictures import as_drawn


def text_of(spans: Iterable[Span]) -> Text:
    return Text.assemble(*((harmless(text), style) for text, style in coloured(spans)))


def world_picture(world: World) -> RenderableType:
    """A fault shows in place of the picture. It does not stop the world, since looking must not change the run."""
    try:
        if type(world.environment).picture is Environment.picture:  # the state may hold the world's own lists
            return _Picture(world.name, Pretty(world.call(lambda: copy.deepcopy(world.hooks.state()))))
        return _Picture(world.name, world.call(world.hooks.picture))
    except RunError as error:
        return _no_picture(error.message)


def _no_picture(reason: str) -> Text:
    return text_of([(f"No picture: {reason}", "red")])


class _Picture(NamedTuple):
    """An environment's code runs again when its picture is drawn, and may show what agents gave it."""

    world: str
    drawing: RenderableType

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        try:
            segments = list(console.render(as_drawn(self.drawing), options.update(markup=False)))
        except Exception as error:
            yield _no_picture(f"the environment {self.world} raised {describe_exception(error)}")
        else:
            yield from (Segment(harmless(each.text), each.style) for each in segments if not each.control)
