"""Blocks World: one gripper stacks the blocks b1 to bN on a table without limit."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from agentlang import files
from agentlang.characters import without_invisible
from agentlang.terms.values import Value
from agentlang.world.actions import ActionFailed, action
from agentlang.world.environment import Environment
from agentlang.world.parameters import Parameter

if TYPE_CHECKING:
    from rich.console import RenderableType

TABLE = "table"


class BlocksWorld(Environment):
    start = Parameter[Any](None)
    """What each block rests on, 0 being the table: a list, or the name of a file of numbers."""
    blocks = Parameter(0, minimum=1, maximum=100_000)
    """The size of a random start. Of this and `start`, the one set last counts, so the command line wins."""

    def setup(self) -> None:
        chosen = [name for name in vars(self) if name in ("start", "blocks")]
        supports = self._random_supports() if chosen[-1:] == ["blocks"] else self._given_supports()
        _check(supports)
        self._on = {f"b{block}": f"b{below}" if below else TABLE for block, below in enumerate(supports, 1)}
        self._above = {below: block for block, below in self._on.items() if below != TABLE}
        self._moves = 0

    def _random_supports(self) -> list[int]:
        supports, below = [0] * self.blocks, 0
        for block in self.random.sample(range(1, self.blocks + 1), self.blocks):
            # Towers about as high as they are many.
            supports[block - 1] = 0 if self.random.random() < self.blocks**-0.5 else below
            below = block
        return supports

    def _given_supports(self) -> list[int]:
        if self.start is None:
            return [0] * 8
        text = str(self.start)
        if isinstance(self.start, str) and not re.fullmatch(r"[-\d\s,\[\]]*", text):
            text = without_invisible(files.read_source(self.locate(text)).text)
        words = re.findall(r"[^\s,\[\]]+", text)
        if wrong := [word for word in words if not re.fullmatch(r"-?[0-9]+", word)]:
            raise ValueError(f"start must hold whole numbers only, not {wrong[0]}")
        return [int(word) for word in words]

    def entities(self) -> dict[str, str]:
        return {"gripper": "unknown"}

    def percepts(self, agent: str) -> Iterator[Value]:
        return (("on", block, below) for block, below in self._on.items())

    def percept_version(self, agent: str) -> int:
        return self._moves

    @action
    def move(self, agent: str, block: str, target: str) -> None:
        for name in (block,) if target == TABLE else (block, target):
            if name not in self._on:
                raise ActionFailed(f"{name} is not a block")
            if name in self._above:
                raise ActionFailed(f"{self._above[name]} is on {name}")
        if block == target:
            raise ActionFailed(f"{block} cannot go on itself")
        self._above.pop(self._on[block], None)
        self._on[block] = target
        if target != TABLE:
            self._above[target] = block
        self._moves += 1

    def state(self) -> dict[str, Any]:
        return {"on": dict(self._on), "moves": self._moves}

    def picture(self) -> RenderableType:
        from agentlang.environments.blocks.picture import Towers

        towers = [[block] for block, below in self._on.items() if below == TABLE]
        for tower in towers:
            while tower[-1] in self._above:
                tower.append(self._above[tower[-1]])
        return Towers(towers, self._moves)


def _check(supports: list[int]) -> None:
    if not supports:
        raise ValueError("start names no blocks")
    above: dict[int, int] = {}
    for block, below in enumerate(supports, 1):
        if not 0 <= below <= len(supports):
            raise ValueError(f"start puts b{block} on {below}, which is outside 0 to {len(supports)}")
        if below and above.setdefault(below, block) != block:
            raise ValueError(f"start puts both b{above[below]} and b{block} on b{below}")
    standing = [block for block, below in enumerate(supports, 1) if not below]
    for block in standing:
        if block in above:
            standing.append(above[block])
    if floating := set(range(1, len(supports) + 1)).difference(standing):
        raise ValueError(f"start has a cycle: b{min(floating)} does not rest on the table")
