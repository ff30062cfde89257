"""A mine after the 2006 Multi-Agent Programming Contest, for one team. A miner sees only the cells around it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING, Any

from agentlang import ActionFailed, Environment, Parameter, Value, action

if TYPE_CHECKING:
    from rich.console import RenderableType

Cell = tuple[int, int]

OFFSETS = {"up": (0, -1), "down": (0, 1), "left": (-1, 0), "right": (1, 0)}


class Mine(Environment):
    width = Parameter(16, minimum=3, maximum=100)
    height = Parameter(10, minimum=3, maximum=100)
    miners = Parameter(5, minimum=1)
    gold = Parameter(12, minimum=0)
    obstacles = Parameter(0.15, minimum=0, maximum=0.3)
    """The chance that a cell is rock."""
    slip = Parameter(0.05, minimum=0, maximum=0.9)
    """The chance that a move has no effect."""

    def setup(self) -> None:
        self.cells = list(product(range(self.width), range(self.height)))
        self.depot = (self.width // 2, self.height // 2)
        rock = {cell for cell in self.cells if self.random.random() < self.obstacles} - set(around(self.depot))
        self.floor = reachable(self.depot, set(self.cells) - rock)
        free = sorted(self.floor - {self.depot})
        if self.miners + self.gold > len(free):
            raise ValueError(f"{self.miners} miners and {self.gold} nuggets do not fit on {len(free)} free cells")
        self.random.shuffle(free)
        # The agents are named after their entities, by `name = *` in main.mas2g.
        self.at = {f"miner{number}": free.pop() for number in range(1, self.miners + 1)}
        self.nuggets = set(free[: self.gold])
        self.carrying: set[str] = set()
        self.delivered = dict.fromkeys(self.at, 0)

    def entities(self) -> dict[str, str]:
        return dict.fromkeys(self.at, "miner")

    def percepts(self, agent: str) -> Iterator[Value]:
        if agent not in self.at:
            return
        yield ("at", *self.at[agent])
        for cell in around(self.at[agent]):
            if cell in self.cells:
                yield ("cell", *cell, self.content(cell))
            if cell in self.at.values():
                yield ("occupied", *cell)

    def percepts_on_change(self, agent: str) -> list[Value]:
        """These never change, so a miner perceives them once."""
        return [("size", self.width, self.height), ("depot", *self.depot)]

    def content(self, cell: Cell) -> str:
        return "gold" if cell in self.nuggets else "empty" if cell in self.floor else "rock"

    @action
    def move(self, agent: str, direction: str) -> None:
        if direction not in OFFSETS:
            raise ActionFailed(f"the directions are {', '.join(OFFSETS)}")
        (x, y), (dx, dy) = self.at[agent], OFFSETS[direction]
        target = (x + dx, y + dy)
        if target not in self.floor or target in self.at.values():
            raise ActionFailed("the way is blocked")
        if self.random.random() >= self.slip:
            self.at[agent] = target

    @action
    def pick(self, agent: str) -> None:
        if agent in self.carrying or self.at[agent] not in self.nuggets:
            raise ActionFailed("picking takes empty hands and a nugget")
        self.nuggets.remove(self.at[agent])
        self.carrying.add(agent)

    @action
    def deliver(self, agent: str) -> None:
        if agent not in self.carrying or self.at[agent] != self.depot:
            raise ActionFailed("delivering takes a nugget and the depot")
        self.carrying.remove(agent)
        self.delivered[agent] += 1

    @action
    def leave(self, agent: str) -> None:
        """Takes the miner out of everyone's way, and ends its agent."""
        del self.at[agent]
        self.remove_entity(agent)

    def state(self) -> dict[str, Any]:
        return {"lying": len(self.nuggets), "carried": len(self.carrying), "delivered": self.delivered, "at": self.at}

    def picture(self) -> RenderableType:
        from rich.text import Text

        looks = {"gold": ("$ ", "yellow"), "empty": ("· ", "dim"), "rock": ("▓▓", "")}
        signs = {cell: looks[self.content(cell)] for cell in self.cells} | {self.depot: ("⌂ ", "green")}
        for miner, cell in self.at.items():
            signs[cell] = (miner[-1] + ("$" if miner in self.carrying else " "), "bold cyan")
        rows = [Text.assemble(*(signs[x, y] for x in range(self.width))) for y in range(self.height)]
        return Text("\n").join([*rows, Text(f"{sum(self.delivered.values())} of {self.gold} delivered")])


def around(cell: Cell) -> list[Cell]:
    """The cell and its eight neighbours."""
    return [(cell[0] + dx, cell[1] + dy) for dx, dy in product((-1, 0, 1), repeat=2)]


def reachable(start: Cell, cells: set[Cell]) -> set[Cell]:
    found, pending = {start}, [start]
    while pending:
        x, y = pending.pop()
        new = ({(x + dx, y + dy) for dx, dy in OFFSETS.values()} & cells) - found
        found |= new
        pending += new
    return found
