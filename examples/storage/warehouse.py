"""Gives each agent a shelf, and hands new items to agents at random."""

from __future__ import annotations

from itertools import count
from typing import Any

from agentlang import ActionFailed, Environment, Parameter, Value, action

KINDS = ("bolt", "gear", "nut", "spring")


class Warehouse(Environment):
    stock = Parameter(8, minimum=0)
    """The items on each shelf at the start."""
    deliveries = Parameter(200, minimum=0)
    """The items that arrive later, one in each round."""

    def setup(self) -> None:
        self.shelves: dict[str, list[Value]] = {}
        self.serial_numbers = count(1)
        self.delivered = 0
        self.shipped = 0

    def agent_added(self, agent: str) -> None:
        self.shelves[agent] = [self.new_item() for _ in range(self.stock)]

    def new_item(self) -> Value:
        return ("item", self.random.choice(KINDS), next(self.serial_numbers))

    @action
    def inventory(self, agent: str) -> Value:
        return self.shelves[agent]

    @action
    def ship(self, agent: str, item: Value) -> None:
        if item not in self.shelves[agent]:
            raise ActionFailed("that item is not on the agent's shelf")
        self.shelves[agent].remove(item)
        self.shipped += 1

    def busy(self) -> bool:
        return self.delivered < self.deliveries

    def tick(self) -> None:
        if self.busy():
            agent, item = self.random.choice(list(self.shelves)), self.new_item()
            self.shelves[agent].append(item)
            self.delivered += 1
            self.emit(("delivered", item), agent)

    def state(self) -> dict[str, Any]:
        return {"delivered": self.delivered, "shipped": self.shipped, "shelves": self.shelves}

    def picture(self) -> str:
        rows = [f"{agent:10}{'■' * len(shelf)}" for agent, shelf in self.shelves.items()]
        return "\n".join([*rows, f"{self.delivered} delivered, {self.shipped} shipped"])
