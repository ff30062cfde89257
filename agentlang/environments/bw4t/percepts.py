"""What one robot perceives."""

from __future__ import annotations

from collections.abc import Iterable

from agentlang.environments.bw4t.blocks import Block
from agentlang.environments.bw4t.building import Building
from agentlang.environments.bw4t.maps import Point, Zone
from agentlang.environments.bw4t.robot import Robot
from agentlang.terms.values import Value


class Sensors:
    def __init__(self, building: Building, robot: Robot) -> None:
        self._building = building
        self._robot = robot
        self._version = building.version
        self._facts: dict[Value, None] = {}
        """Those of the kinds that can be negated which hold now."""
        self._have_held: dict[Value, None] = {}
        zones = building.layout.zones
        self._fixed: list[Value] = [
            *(self._of_zone("zone", number, zone) for number, zone in enumerate(zones)),
            *(("place", zone.name) for zone in zones),
            ("sequence", list(building.sequence)),
            ("ownName", robot.name),
            ("robot", robot.number),
        ]
        if self._version.is_2:  # its builds of 2013 say navpoint for zone, and have the same name as the later ones
            self._fixed += [self._of_zone("navpoint", number, zone) for number, zone in enumerate(zones)]
            self._fixed += [_position(number, zone.centre) for number, zone in enumerate(zones) if zone.kind == "room"]
        else:
            self._fixed.append(("gripperCapacity", 1))

    def _of_zone(self, name: str, number: int, zone: Zone) -> Value:
        centre = zone.centre if self._version.locates_zones else ()
        return (name, number, zone.name, *centre, list(zone.neighbours))

    def update(self, players: Iterable[str]) -> None:
        """To be called after every change, since a percept that held only for a moment must be negated too."""
        robot, building = self._robot, self._building
        facts: list[Value] = [("in", robot.zone.name)] if robot.zone.kind == "room" else []
        near = building.within_reach(robot)
        if not self._version.is_2:
            near.sort(key=robot.distance_to)
        facts += [("atBlock", block.number) for block in (near[:1] if self._version.senses_one_block else near)]
        facts += [("holding", robot.block.number)] if robot.block else []
        facts += [("occupied", room.name) for room in building.occupied_rooms()]
        facts += [("player", name) for name in players if name != robot.name]
        self._facts = dict.fromkeys(facts)
        self._have_held |= self._facts

    def _visible_blocks(self) -> list[Block]:
        zone = self._robot.zone
        return [] if self._version.is_2 and zone.kind != "room" else self._building.blocks[zone]

    def always(self) -> list[Value]:
        seen: list[Value] = [("color", block.number, block.colour) for block in self._visible_blocks()]
        return seen if self._version.negates else [*seen, *self._facts]

    def on_change(self) -> list[Value]:
        robot = self._robot
        seen: list[Value] = [
            *self._fixed,
            ("sequenceIndex", self._building.delivered),
            ("state", robot.state),
            ("at", robot.zone.name),
        ]
        if self._version.is_2:
            seen += [_position(block.number, block.spot) for block in self._visible_blocks()]
            seen.append(_position(robot.number, robot.position))
        else:
            seen.append(("holdingblocks", [robot.block.number] if robot.block else []))
        seen.append(("location", *_rounded(robot.position)))
        if self._version.negates:
            seen += self._facts
            seen += [("not", fact) for fact in self._have_held if fact not in self._facts]
        return seen


def _position(number: int, point: Point) -> Value:
    return ("position", number, *_rounded(point))


def _rounded(point: Point) -> Point:
    return round(point[0], 3), round(point[1], 3)
