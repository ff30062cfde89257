"""A Tileworld: holes open at weak spots and close again, unless a worker fills them with a tile from the stack."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Any

from agentlang import ActionFailed, Environment, Parameter, Value, action, cached

Place = tuple[int, int]

# A wall is #, a weak spot is a dot, and the stack of tiles is T.
MAP = (
    "###################",
    "#.    #     #    .#",
    "# ### # ### # ### #",
    "#   #    T    #   #",
    "### # ####### # ###",
    "#.    #.   .#    .#",
    "# ### ### ### ### #",
    "#                 #",
    "###################",
)


def places(symbol: str) -> list[Place]:
    return [(x, y) for y, row in enumerate(MAP) for x, cell in enumerate(row) if cell == symbol]


def distance(a: Place, b: Place) -> int:
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


class Yard(Environment):
    holes = Parameter(30, minimum=0)
    """How many open in all."""
    lifetime = Parameter(120, minimum=1)
    """A hole stays open for one to two times this many rounds."""

    def setup(self) -> None:
        self.walls = set(places("#"))
        self.tiles = places("T")[0]
        self.spots = places(".")
        self.workers: dict[str, Place] = {}
        self.carrying: set[str] = set()
        self.rounds_left: dict[Place, int] = {}  # for each open hole
        self.claims: dict[Place, str] = {}
        self.opened = self.filled = self.missed = 0

    def agent_added(self, agent: str) -> None:
        self.workers[agent] = self.tiles

    # The cached block. Its key is its arguments and the walls, so a new wall could never leave a stale route.
    # Where the workers stand is not in the key, so they all share each other's routes.
    @cached(reads=["walls"])
    def shortest_path(self, start: Place, goal: Place) -> list[Place] | None:
        """A*: always extends the path whose length plus distance to the goal is least."""
        frontier: list[tuple[int, Place, list[Place]]] = [(0, start, [])]
        done = set()
        while frontier:
            _, (x, y), path = heappop(frontier)
            if (x, y) == goal:
                return path
            if (x, y) not in done:
                done.add((x, y))
                for near in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
                    if near not in self.walls:
                        heappush(frontier, (len(path) + 1 + distance(near, goal), near, [*path, near]))
        return None

    @action
    def route(self, agent: str, goal: list) -> Value:
        path = self.shortest_path(self.workers[agent], tuple(goal))
        if path is None:
            raise ActionFailed("there is no way there")
        return [list(place) for place in path]

    @action
    def step(self, agent: str, place: list) -> None:
        """Workers can pass each other."""
        if tuple(place) in self.walls or distance(self.workers[agent], tuple(place)) != 1:
            raise ActionFailed("that is not a free place next to the worker")
        self.workers[agent] = tuple(place)

    @action
    def stack(self, agent: str) -> Value:
        return list(self.tiles)

    @action
    def take(self, agent: str) -> None:
        if self.workers[agent] != self.tiles:
            raise ActionFailed("there are no tiles here")
        self.carrying.add(agent)

    @action
    def claim(self, agent: str, place: list) -> str:
        """The first worker to ask gets the hole."""
        is_open = tuple(place) in self.rounds_left
        return "yours" if is_open and self.claims.setdefault(tuple(place), agent) == agent else "taken"

    @action
    def fill(self, agent: str) -> str:
        if agent not in self.carrying:
            raise ActionFailed("the worker has no tile")
        if self.workers[agent] not in self.rounds_left:
            return "late"
        self.carrying.remove(agent)
        self.filled += 1
        self.close(self.workers[agent])
        return "filled"

    def close(self, hole: Place) -> None:
        del self.rounds_left[hole]
        self.claims.pop(hole, None)
        self.emit(("closed", list(hole)))

    def busy(self) -> bool:
        return self.opened < self.holes or bool(self.rounds_left)

    def tick(self) -> None:
        for hole in list(self.rounds_left):
            self.rounds_left[hole] -= 1
            if self.rounds_left[hole] == 0:
                self.missed += 1
                self.close(hole)
        spot = self.random.choice(self.spots)
        if self.opened < self.holes and spot not in self.rounds_left and self.random.random() < 0.05:
            self.opened += 1
            self.rounds_left[spot] = self.random.randint(self.lifetime, 2 * self.lifetime)
            self.emit(("opened", list(spot)))

    def state(self) -> dict[str, Any]:
        return {"opened": self.opened, "filled": self.filled, "missed": self.missed}

    def picture(self) -> str:
        """A worker is its initial, with a square if it carries a tile."""
        cells = dict.fromkeys(self.walls, "▓▓") | dict.fromkeys(self.rounds_left, "()") | {self.tiles: "■■"}
        for name, place in self.workers.items():
            cells[place] = name[0].upper() + ("■" if name in self.carrying else " ")
        rows = ["".join(cells.get((x, y), "  ") for x in range(len(row))) for y, row in enumerate(MAP)]
        return "\n".join([*rows, f"{self.filled} filled, {self.missed} missed, {self.holes - self.opened} to come"])
