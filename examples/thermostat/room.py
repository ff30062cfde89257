"""A room that loses heat, with a heater and a thermometer. One round is one minute."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from agentlang import ActionFailed, Environment, Parameter, Value, action

if TYPE_CHECKING:
    from rich.console import RenderableType


class Room(Environment):
    # Set these in main.mas, with --param start=25, or as Room(start=25).
    start = Parameter(16.0)
    outside = Parameter(10.0)
    minutes = Parameter(60, minimum=0)

    def setup(self) -> None:
        """Runs once, when the parameters have their values."""
        self.temperature = self.start
        self.heating = False
        self.minute = 0

    @action
    def switch(self, agent: str, position: str) -> None:
        """The program's @room(switch(on)). ActionFailed fails that step, and the agent goes on."""
        if position not in ("on", "off"):
            raise ActionFailed("the heater is either on or off")
        self.heating = position == "on"

    def percepts(self, agent: str) -> list[Value]:
        """What @room(percepts(), List) gives. The tuple ("heater", "on") is the term heater(on)."""
        return [("temperature", round(self.temperature)), ("heater", "on" if self.heating else "off")]

    def busy(self) -> bool:
        """Keeps the run going while the agent sleeps."""
        return self.minute < self.minutes

    def tick(self) -> None:
        """Runs after every round. Chance comes from self.random, so that --seed repeats a run."""
        if not self.busy():
            return
        self.minute += 1
        before = round(self.temperature)
        self.temperature += (self.outside - self.temperature) * self.random.uniform(0.01, 0.03)
        if self.heating:
            self.temperature += 0.5
        if round(self.temperature) != before:
            self.emit(("temperature", round(self.temperature)))  # an event, which wakes the agent

    def state(self) -> dict[str, Any]:
        """What --json reports."""
        return {"minute": self.minute, "temperature": round(self.temperature, 1), "heating": self.heating}

    def picture(self) -> RenderableType:
        """What a person who watches the run sees."""
        from rich.text import Text

        bar = ("█" * round(self.temperature), "red" if self.heating else "blue")
        return Text.assemble(bar, f" {self.temperature:.1f} °C, heater {'on' if self.heating else 'off'}")
