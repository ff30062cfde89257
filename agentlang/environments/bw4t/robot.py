"""A robot, and how it follows its route."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import dist
from typing import Literal

from agentlang.environments.bw4t.blocks import Block
from agentlang.environments.bw4t.maps import Point, Zone

_STEP = 1.0
_ROUNDING = 1e-9


@dataclass(eq=False)
class Robot:
    name: str
    place_in_team: int
    number: int
    """Its id in percepts, which no zone or block has."""
    position: Point
    zone: Zone
    reach: float
    state: Literal["arrived", "traveling", "collided"] = "arrived"
    block: Block | None = None
    waypoints: list[Point] = field(default_factory=list)
    is_setting_off: bool = False

    def set_off(self, waypoints: list[Point]) -> None:
        self.state, self.waypoints, self.is_setting_off = "traveling", waypoints, True

    def next_step(self) -> tuple[Point, list[Point]]:
        """Where one step ends, and the waypoints that are left then."""
        position, left = self.position, _STEP
        for passed, waypoint in enumerate(self.waypoints):
            distance = dist(position, waypoint)
            if distance > left + _ROUNDING:
                (x, y), (to_x, to_y) = position, waypoint
                return (x + (to_x - x) / distance * left, y + (to_y - y) / distance * left), self.waypoints[passed:]
            position, left = waypoint, max(0.0, left - distance)
        return position, []

    def distance_to(self, block: Block) -> float:
        return dist(self.position, block.spot)
