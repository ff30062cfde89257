"""A map of zones, and the routes through it. South is +y."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush
from math import dist
from typing import Literal, TypeAlias

Point: TypeAlias = tuple[float, float]
Kind: TypeAlias = Literal["room", "hall", "blockade"]

COLOURS = ("Red", "Orange", "Yellow", "Green", "Blue", "Pink", "White")
DROP_ZONE = "DropZone"
_FULL_ROOM = 10


@dataclass(frozen=True, eq=False)
class Zone:
    name: str
    kind: Kind
    centre: Point
    width: float
    height: float
    neighbours: tuple[str, ...]
    blocks: tuple[str, ...] = ()
    """The colours of the blocks that the map itself puts here."""

    @property
    def stores_blocks(self) -> bool:
        return self.kind == "room" and self.name != DROP_ZONE

    @property
    def space(self) -> int:
        """How many random blocks may be put here."""
        return max(0, _FULL_ROOM - len(self.blocks)) if self.stores_blocks else 0

    @cached_property
    def edges(self) -> tuple[float, float, float, float]:
        """West, north, east and south."""
        x, y = self.centre
        return x - self.width / 2, y - self.height / 2, x + self.width / 2, y + self.height / 2

    def touches(self, point: Point, margin: float) -> bool:
        """Whether the zone meets the square that extends so far around the point."""
        west, north, east, south = self.edges
        return west - margin <= point[0] <= east + margin and north - margin <= point[1] <= south + margin


@dataclass(frozen=True)
class Map:
    zones: tuple[Zone, ...]
    starts: tuple[Point, ...]
    sequence: tuple[str, ...] = ()
    """The fixed start of the sequence."""
    random_sequence: int = 0
    random_blocks: int = 0
    loose_blocks: tuple[str, ...] = ()
    """The colours of blocks that go into random rooms."""
    one_robot_per_hall: bool = False
    robot_names: tuple[str, ...] = ()
    """For each start point, in a map of version 2."""

    @cached_property
    def by_name(self) -> dict[str, Zone]:
        return {zone.name: zone for zone in self.zones}

    def covers(self, point: Point) -> bool:
        """Whether the point lies in the smallest rectangle around all zones."""
        west, north, east, south = zip(*(zone.edges for zone in self.zones), strict=True)
        return bool(min(west) <= point[0] <= max(east) and min(north) <= point[1] <= max(south))

    def zone_at(self, point: Point) -> Zone:
        """The zone that contains the point, or else the nearest hall."""
        x, y = point
        for zone in self._halls_last:
            west, north, east, south = zone.edges
            if west <= x < east and north <= y < south:
                return zone
        return min(self.zones, key=lambda zone: (zone.kind != "hall", dist(zone.centre, point)))

    @cached_property
    def _halls_last(self) -> list[Zone]:
        """So that a hall which overlaps a room does not hide the room's blocks."""
        return sorted(self.zones, key=lambda zone: zone.kind == "hall")

    def route(self, start: Zone, end: Zone) -> list[Zone] | None:
        """The shortest by the distance between centres, with both ends."""
        came_from: dict[str, str] = {}
        frontier = [(0.0, start.name, start.name)]
        while frontier and end.name not in came_from:
            length, name, previous = heappop(frontier)
            if name not in came_from:
                came_from[name] = previous
                for near in self._links[name]:
                    heappush(frontier, (length + dist(self.by_name[name].centre, near.centre), near.name, name))
        if end.name not in came_from:
            return None
        route = [end]
        while route[-1] is not start:
            route.append(self.by_name[came_from[route[-1].name]])
        return route[::-1]

    @cached_property
    def _links(self) -> dict[str, list[Zone]]:
        """A link leads both ways, even if only one of its zones lists it, but never into a blockade."""
        links: dict[str, list[Zone]] = {name: [] for name in self.by_name}
        for zone in self.zones:
            for name in zone.neighbours:
                links[zone.name].append(self.by_name[name])
                links[name].append(zone)
        return {name: [zone for zone in dict.fromkeys(near) if zone.kind != "blockade"] for name, near in links.items()}
